// Searching all documents from the list. A hit opens its page at the word.

import { call, ServiceError } from "./api.js";
import { byId, element, passage } from "./dom.js";
import { sides } from "./editing.js";
import { t } from "./language.js";
import { recall, remember } from "./preferences.js";

/**
 * The query, and how many hits were shown, are kept while one of them is visited.
 * Gives a promise that they are `shown` again, and `searchAgain`, for the ids of documents that may have gone.
 */
export function bindLibrarySearch() {
  const [form, panel] = [byId("search-all"), byId("found")];
  const [field, [status, list, more]] = [form.firstElementChild, panel.children];
  const kept = recall("search", { query: "", count: 0 }, "sessionStorage");
  let [found, latest] = [[], 0];

  /** Goes on from `cursor` until more than `count` hits are known. */
  async function search(count = 0, cursor = "") {
    const ticket = ++latest;
    const hits = cursor ? [...found] : [];
    panel.hidden = !kept.query;
    more.hidden = true;
    status.textContent = t("searching");
    let answer = { next: cursor };
    try {
      while (kept.query && answer.next !== null && hits.length <= count) {
        answer = await call("GET", `v1/search?${new URLSearchParams({ q: kept.query, cursor: answer.next })}`);
        if (ticket !== latest) return;
        hits.push(...answer.hits);
      }
      const total = t("pagesFound", { count: hits.length }) + (answer.next ? "+" : "");
      status.textContent = answer.complete ? total : `${total} · ${t("indexBehind")}`;
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      if (ticket !== latest) return;
      status.textContent = t("searchFailed", { cause: error.message });
    }
    found = hits;
    list.replaceChildren(...hits.map(item));
    more.hidden = !answer.next;
    more.onclick = () => search(hits.length, answer.next);
    remember("search", Object.assign(kept, { count: hits.length }), "sessionStorage");
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    kept.query = field.value.trim();
    list.replaceChildren();
    search();
  };
  field.oninput = () => field.value || form.requestSubmit();
  field.value = kept.query;
  const searchAgain = (ids) => found.some(({ id }) => ids.includes(id)) && search(found.length - 1);
  return { shown: search(Math.max(kept.count - 1, 0)), searchAgain };
}

function item({ id, name, page, start, text, snippet, alternative }) {
  const at = ` ${snippet} `.indexOf(` ${text} `);
  const notes = [t("pageNumber", { number: page }), alternative && t("byAlternative", { text: alternative })];
  const source = element("small", {}, element("bdi", {}, name), ` · ${notes.filter(Boolean).join(" · ")}`);
  const words = passage(snippet.slice(0, at).trim(), text, snippet.slice(at + text.length).trim());
  return element("li", {}, element("a", { href: `#/${id}/${page}@${sides(start)}` }, source, words));
}
