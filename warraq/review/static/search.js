// Searching the document, and the list of what was found.

import { call, ServiceError } from "./api.js";
import { byId, element, passage } from "./dom.js";
import { t } from "./language.js";

const HITS_AT_A_TIME = 200;

export class Search {
  #field = byId("search").firstElementChild;
  #panel = byId("results");
  #status = this.#panel.querySelector("[role=status]");
  #list = this.#panel.querySelector("ol");
  #hits = [];
  #workspace;

  constructor(workspace) {
    this.#workspace = workspace;
    this.#field.form.onsubmit = (event) => {
      event.preventDefault();
      this.#start(this.#field.value.trim());
    };
    this.#field.addEventListener("keydown", (event) => event.key === "Escape" && this.#close());
    this.#panel.querySelector("button").onclick = () => this.#close();
    this.#list.onkeydown = (event) => {
      const sibling = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
      if (!sibling) return;
      event.preventDefault();
      event.target.closest("li")[sibling]?.firstElementChild.focus();
    };
  }

  focus() {
    this.#field.focus();
    this.#field.select();
  }

  /** Marks the hits of the page in view. */
  highlight() {
    const { desk, number } = this.#workspace;
    const places = this.#hits.filter((hit) => hit.page === number).flatMap((hit) => hit.places);
    desk.text.highlight(places.flatMap(([id, index]) => desk.draft?.line(id)?.words[index] ?? []));
  }

  #clear() {
    this.#hits = [];
    this.#list.replaceChildren();
    this.highlight();
  }

  #close() {
    this.#clear();
    this.#panel.hidden = true;
    this.#workspace.desk.text.focus();
  }

  async #start(query) {
    if (!query) return this.#close();
    await this.#workspace.flush();
    this.#clear();
    this.#panel.hidden = false;
    await this.#continue(query, 1);
  }

  async #continue(query, start) {
    const hits = this.#hits;
    const known = hits.length;
    this.#status.textContent = t("searching");
    while (start !== null && hits.length < known + HITS_AT_A_TIME) {
      const url = `review/${this.#workspace.id}/search?${new URLSearchParams({ q: query, start })}`;
      const found = await call("GET", url).catch((error) => (error instanceof ServiceError ? error : Promise.reject(error)));
      if (hits !== this.#hits || !this.#panel.isConnected) return;
      if (found instanceof ServiceError) return void (this.#status.textContent = t("searchFailed", { cause: found.message }));
      hits.push(...found.hits);
      this.#list.append(...found.hits.map((hit) => this.#item(hit)));
      start = found.next;
    }
    this.#status.textContent = t("hits", { count: hits.length }) + (start === null ? "" : "+");
    this.highlight();
    this.#list.children[known]?.firstElementChild.focus();
    if (start === null) return;
    const goOn = () => {
      more.remove();
      this.#continue(query, start);
    };
    const more = element("li", {}, element("button", { class: "more", click: goOn }, t("moreHits")));
    this.#list.append(more);
  }

  #item(hit) {
    const visit = ({ currentTarget }) => {
      this.#list.querySelector("[aria-current]")?.removeAttribute("aria-current");
      currentTarget.ariaCurrent = "true";
      this.#workspace.visit(hit.page, hit.places[0]);
    };
    const notes = [t("pageNumber", { number: hit.page }), hit.alternative && t("byAlternative", { text: hit.alternative })];
    return element(
      "li",
      {},
      element(
        "button",
        { click: visit },
        element("small", {}, notes.filter(Boolean).join(" · ")),
        passage(hit.before, hit.text, hit.after),
      ),
    );
  }
}
