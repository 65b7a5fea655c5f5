// Searching all documents from the list. A hit opens its page at the word.

import { call } from "./api.js";
import { byId, element } from "./dom.js";
import { sides } from "./editing.js";
import { t } from "./language.js";

/** Kept while a hit is visited, so that coming back shows the others. */
let query = "";

export function bindLibrarySearch() {
  const [form, panel] = [byId("search-all"), byId("found")];
  const [field, [status, list, more]] = [form.firstElementChild, panel.children];
  let latest = 0;

  async function search(cursor = "") {
    const ticket = ++latest;
    panel.hidden = !query;
    if (!cursor) list.replaceChildren();
    if (!query) return;
    status.textContent = t("searching");
    const { hits, next, complete } = await call("GET", `v1/search?${new URLSearchParams({ q: query, cursor })}`);
    if (ticket !== latest) return;
    list.append(...hits.map(item));
    const count = t("pagesFound", { count: list.children.length }) + (next ? "+" : "");
    status.textContent = complete ? count : `${count} · ${t("indexBehind")}`;
    more.hidden = !next;
    more.onclick = () => search(next);
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    query = field.value.trim();
    search();
  };
  field.oninput = () => field.value || form.requestSubmit();
  field.value = query;
  search();
}

function item({ id, name, page, box, text, snippet, alternative }) {
  const at = ` ${snippet} `.indexOf(` ${text} `);
  const passage = [snippet.slice(0, at), element("mark", {}, text), snippet.slice(at + text.length)];
  const notes = [t("pageNumber", { number: page }), alternative && t("byAlternative", { text: alternative })];
  const source = element("small", {}, element("bdi", {}, name), ` · ${notes.filter(Boolean).join(" · ")}`);
  const link = element("a", { href: `#/${id}/${page}@${sides(box)}` }, source, element("span", { lang: "ar", dir: "auto" }, passage));
  return element("li", {}, link);
}
