// The strip of a document's pages with the state of each, and how far the checking has come.

import { byId, element } from "./dom.js";
import { number, t } from "./language.js";
import { Pictures } from "./pictures.js";
import { recall, remember } from "./preferences.js";

const SIGNS = { checked: "✓", edited: "✎", failed: "✗", unread: "!", unchecked: "" };
const STEPS = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -1, ArrowRight: 1 };

export class Thumbnails {
  #strip = byId("thumbnails");
  #toggle = byId("show-pages");
  #links = new Map();
  #pictures = new Pictures();
  #id;

  constructor(id, signal) {
    this.#id = id;
    this.#toggle.onclick = () => {
      remember("thumbnails", this.#strip.hidden);
      this.#setShown(this.#strip.hidden);
    };
    this.#strip.onkeydown = (event) => {
      const links = [...this.#links.values()];
      const at = { Home: 0, End: links.length - 1 }[event.key] ?? links.indexOf(event.target) + STEPS[event.key];
      if (!links[at]) return;
      event.preventDefault();
      links[at].focus();
    };
    signal.addEventListener("abort", () => this.#pictures.close());
  }

  /** `stateOf` gives one of the keys of SIGNS for a page. */
  show(numbers, current, stateOf) {
    this.#toggle.hidden = byId("progress").hidden = numbers.length < 2;
    if (numbers.length < 2) return;
    if (!this.#links.size) this.#fill(numbers);
    for (const [page, link] of this.#links) {
      const state = stateOf(page);
      link.className = `page-${state}`;
      link.title = link.ariaLabel = `${t("pageNumber", { number: page })}: ${t(`page.${state}`)}`;
      link.ariaCurrent = page === current ? "page" : null;
      link.tabIndex = page === current ? 0 : -1;
      link.lastElementChild.textContent = `${number(page)} ${SIGNS[state]}`;
    }
    const count = numbers.filter((page) => stateOf(page) === "checked").length;
    const [bar, words] = byId("progress").children;
    Object.assign(bar, { max: numbers.length, value: count });
    words.textContent = t("checkedOf", { count, total: numbers.length });
    this.#reveal();
  }

  focus() {
    if (!this.#links.size) return;
    this.#setShown(true);
    this.#strip.querySelector("[aria-current]")?.focus();
  }

  #fill(numbers) {
    for (const page of numbers) {
      const picture = this.#pictures.canvasFor(`review/${this.#id}/pages/${page}/thumbnail`);
      this.#links.set(page, element("a", { href: `#/${this.#id}/${page}` }, picture, element("span")));
    }
    this.#strip.replaceChildren(...this.#links.values());
    this.#setShown(recall("thumbnails", matchMedia("(width >= 1200px)").matches));
  }

  #setShown(isShown) {
    this.#strip.hidden = !isShown;
    this.#toggle.ariaPressed = isShown;
    this.#reveal();
  }

  #reveal() {
    this.#strip.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}
