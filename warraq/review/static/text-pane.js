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
    this.#box.onclick = ({ target }) => this.#wordOf.has(target) && desk.point(this.#wordOf.get(target));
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
    span.scrollIntoView({ block: "nearest" });
  }

  highlight(words) {
    for (const span of this.#highlighted) span.classList.remove("found");
    this.#highlighted = words.map((word) => this.#spanOf(word));
    for (const span of this.#highlighted) span.classList.add("found");
  }

  #spanOf(word) {
    return this.#rows.get(word.line.id).children[word.index];
  }

  #section({ kind, lines }) {
    const label = isKnown(`kind.${kind}`) ? t(`kind.${kind}`) : null;
    const rows = lines.map((line) => {
      const row = element("div", { class: "line", role: "none", "data-number": this.#rows.size + 1 });
      this.#rows.set(line.id, this.#fill(row, line));
      return row;
    });
    const section = element("div", { class: `section ${kind}-section`, role: "group", "aria-label": label }, rows);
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
    const text = word.entry.text || (word.mark === "empty" ? t("emptyLine") : word.sources[0]?.text || "—");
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
