// The page's text, line for line as it is printed, and the legend that counts its marks.

import { byId, element } from "./dom.js";
import { isKnown, number, t } from "./language.js";
import { STOPS } from "./line.js";

export class TextPane {
  #box = byId("text");
  #desk;
  #rows = new Map();
  #wordOf = new WeakMap();
  #highlighted = [];

  constructor(desk) {
    this.#desk = desk;
    this.#box.onclick = ({ target }) => {
      const span = target.matches("td, td .line") ? target.querySelector("span") : target;
      if (this.#wordOf.has(span)) desk.point(this.#wordOf.get(span));
    };
    this.#box.ondblclick = ({ target }) => this.#wordOf.has(target) && desk.inspector.edit();
    byId("legend").append(
      ...STOPS.map((mark) =>
        element(
          "button",
          { class: "chip", value: mark, title: t("legend"), click: () => desk.toggleStop(mark) },
          element("span", { class: mark }, t(`mark.${mark}`)),
          element("b"),
        ),
      ),
    );
  }

  focus() {
    this.#box.focus({ preventScroll: true });
  }

  show() {
    const { scrollTop } = this.#box;
    this.#rows.clear();
    const sections = (this.#desk.draft?.sections ?? []).filter(({ lines }) => lines.length);
    this.#box.replaceChildren(...sections.map((section) => this.#section(section)));
    this.#box.scrollTop = scrollTop;
    this.#count();
  }

  update(line) {
    this.#fill(this.#rows.get(line.id), line);
    this.#count();
  }

  select(word) {
    const old = byId("chosen");
    old?.parentElement.classList.remove("current");
    for (const name of ["id", "aria-selected"]) old?.removeAttribute(name);
    this.#box.removeAttribute("aria-activedescendant");
    if (!word) return;
    const span = Object.assign(this.#spanOf(word), { id: "chosen", ariaSelected: "true" });
    span.parentElement.classList.add("current");
    this.#box.ariaActiveDescendantElement = span;
    span.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  highlight(words) {
    for (const span of this.#highlighted) span.classList.remove("found");
    this.#highlighted = words.map((word) => this.#spanOf(word));
    for (const span of this.#highlighted) span.classList.add("found");
  }

  #spanOf(word) {
    return this.#rows.get(word.line.id).children[word.index];
  }

  #section({ kind, table, lines }) {
    const label = isKnown(`kind.${kind}`) ? t(`kind.${kind}`) : null;
    const rows = lines.map((line) => {
      const row = element("div", { class: "line", role: "none", "data-number": this.#rows.size + 1 });
      this.#rows.set(line.id, this.#fill(row, line));
      return row;
    });
    const section = element("div", { class: `section ${kind}-section`, role: "group", "aria-label": label }, table ? grid(table, lines, rows) : rows);
    section.style.setProperty("--lines", lines.length);
    return section;
  }

  #fill(row, line) {
    row.dir = line.isLeftToRight ? "ltr" : "rtl";
    row.replaceChildren(...line.words.flatMap((word) => [this.#span(word), " "]));
    return row;
  }

  #span(word) {
    const mark = this.#desk.markOf(word);
    const text = word.entry.text || ({ empty: t("emptyLine"), blank: "\u00a0" }[word.mark] ?? (word.sources[0]?.text || "—"));
    const description = mark && t(`mark.${mark}`);
    const span = element("span", { role: "option", class: mark, "aria-description": description }, text);
    if (word.mark === "empty") span.classList.add("placeholder");
    this.#wordOf.set(span, word);
    return span;
  }

  #count() {
    const { draft, stops } = this.#desk;
    const words = draft && !draft.isChecked ? draft.words : [];
    for (const chip of byId("legend").children) {
      chip.ariaPressed = stops.has(chip.value);
      chip.lastChild.textContent = number(words.filter((word) => word.marks.includes(chip.value)).length);
    }
  }
}

function grid(table, lines, rows) {
  const held = Map.groupBy(rows, (_, at) => lines[at].cell);
  const body = Array.from({ length: table.rows }, () => element("tr"));
  table.cells.forEach((cell, number) => {
    const shape = { rowspan: cell.row_span, colspan: cell.column_span, class: cell.is_header ? "header" : null };
    body[cell.row].append(element("td", shape, held.get(number) ?? []));
  });
  return element("div", { class: "grid", role: "none", dir: table.direction }, element("table", { role: "none" }, body));
}
