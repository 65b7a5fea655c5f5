// The page's text, line for line as it is printed, and the legend that counts its marks.

import { asPrinted, digitsOf, withMarksApart } from "./direction.js";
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
      if (!this.#wordOf.has(span)) return;
      desk.point(this.#wordOf.get(span));
      if (target.matches(".break")) desk.toggleParagraph();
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
    this.#linkNotes();
    this.#count();
  }

  update(line) {
    this.#fill(this.#rows.get(line.id), line);
    this.#linkNotes();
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

  #section(shown) {
    const { kind, level, table, lines } = shown;
    const name = isKnown(`kind.${kind}`) ? t(`kind.${kind}`) : null;
    const label = kind === "heading" ? t("headingLevel", { level: level ?? 1 }) : name;
    let depth = 0;
    const rows = lines.map((line) => {
      const opens = this.#desk.opensParagraph(line, shown);
      const row = element("div", { class: "line", role: "none", "data-number": this.#rows.size + 1, "data-opens": opens === null ? null : String(opens) });
      if (opens) depth = line.opens === "item" ? line.depth + 1 : 0;
      if (depth) row.style.setProperty("--depth", depth);
      this.#rows.set(line.id, this.#fill(row, line));
      return row;
    });
    const section = element("div", { class: `section ${kind}-section`, role: "group", "aria-label": label }, table ? grid(table, lines, rows) : rows);
    section.style.setProperty("--lines", lines.length);
    return section;
  }

  #fill(row, line) {
    row.dir = line.isLeftToRight ? "ltr" : "rtl";
    // Deleted words are laid out apart, so that the others stand as they will in a download.
    const texts = asPrinted(line.text, line.pairs).split(" ");
    const nodesFor = (word) => {
      // A mark inside the word's span would be laid out elsewhere, and take a piece of its outline along.
      const [before, text, after] = withMarksApart(word.entry.text && texts.splice(0, word.entry.text.split(" ").length).join(" "));
      return [before, this.#span(word, text), `${after} `].filter(Boolean);
    };
    row.replaceChildren(...line.words.flatMap(nodesFor));
    if (row.dataset.opens) {
      row.append(element("i", { class: "break", title: t(row.dataset.opens === "true" ? "runOn" : "opensParagraph") }));
      this.#wordOf.set(row.lastChild, line.words[0]);
    }
    return row;
  }

  /** A raised number is a footnote's mark, and downloads link it to the note that starts with that number. */
  #linkNotes() {
    const notes = (this.#desk.draft?.sections ?? []).filter(({ kind }) => kind === "footnote").flatMap(({ lines }) => lines);
    const numberOf = (text) => digitsOf(text.match(/^[^\p{L}\p{N}]*\p{Nd}+/u)?.[0] ?? "") || text.match(/^[([]?([*†‡]+)/)?.[1];
    const numbers = new Set(notes.map((line) => numberOf(line.text)));
    for (const span of this.#box.querySelectorAll(".raised")) {
      const mark = numberOf(this.#wordOf.get(span).entry.text);
      const isLinked = Boolean(mark) && numbers.has(mark);
      span.classList.toggle("linked", isLinked);
      span.title = t(isLinked ? "noteLinked" : "noteMissing");
    }
  }

  #span(word, printed) {
    const mark = this.#desk.markOf(word);
    const text = printed || ({ empty: t("emptyLine"), blank: "\u00a0" }[word.mark] ?? (word.sources[0]?.text || "—"));
    const description = [mark && t(`mark.${mark}`), ...word.style.map((name) => t(`style.${name}`))].filter(Boolean).join(", ");
    const span = element("span", { role: "option", class: mark, "aria-description": description || null }, text);
    span.classList.add(...word.style);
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
