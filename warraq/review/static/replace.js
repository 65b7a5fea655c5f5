// Replacing a word throughout a document, after a look at each occurrence's image.

import { call } from "./api.js";
import { ask, element, toast } from "./dom.js";
import { coreOf, retype, textOf, wordsIn } from "./editing.js";
import { t } from "./language.js";
import { Pictures } from "./pictures.js";
import { recall } from "./preferences.js";

const CONTEXT = 3;

export async function replaceEverywhere(workspace) {
  const { desk, id } = workspace;
  const chosen = desk.chosen && { was: desk.chosen.sources[0]?.text ?? "", is: desk.inspector.field.value };
  if (!(await workspace.flush())) return toast(t("unsavedTitle"));
  const field = (name, text) =>
    element("input", { name, value: coreOf(text ?? ""), lang: "ar", dir: "auto", maxlength: 200, autocomplete: "off" });
  const [wanted, replacement] = [field("wanted", chosen?.was || chosen?.is), field("replacement", chosen?.is)];
  const [status, list] = [element("p", { role: "status", class: "muted" }), element("ul", { class: "occurrences" })];
  const pictures = new Pictures();
  let found = new Map();

  async function find() {
    const own = (found = new Map());
    const word = wordsIn(wanted.value).join("");
    list.replaceChildren();
    status.textContent = t("searching");
    for (let start = 1; word && start !== null; ) {
      const part = await call("GET", `review/${id}/occurrences?${new URLSearchParams({ word, start })}`);
      if (own !== found || !list.isConnected) return;
      for (const hit of part.hits) {
        // What somebody has settled is not overruled unasked.
        const isOpen = !hit.checked && hit.line.words[hit.index].state === "read";
        const box = element("input", { type: "checkbox", checked: isOpen });
        own.set(box, { ...hit, word });
        list.append(item(id, hit, box, pictures));
      }
      start = part.next;
    }
    status.textContent = t("hits", { count: own.size });
  }

  wanted.onchange = find;
  const labelled = (label, input) => element("label", {}, t(label), input);
  const fields = element("div", { class: "fields" }, labelled("findWord", wanted), labelled("replaceWith", replacement));
  const answer = ask(t("replaceEverywhere"), [fields, status, list], ["cancel", "replaceTicked"]);
  (wanted.value ? replacement : wanted).focus();
  find();
  const isAgreed = (await answer) === "replaceTicked";
  pictures.close();
  const ticked = [...found].filter(([box]) => box.checked).map(([, hit]) => hit);
  if (isAgreed) await replaceAll(workspace, ticked, wordsIn(replacement.value).join(" "));
  desk.text.focus();
}

function item(id, { page, line, index }, box, pictures) {
  const picture = pictures.canvasFor(`review/${id}/pages/${page}/clipping?${new URLSearchParams(line.words[index].box)}`);
  const [before, after] = [line.words.slice(Math.max(0, index - CONTEXT), index), line.words.slice(index + 1, index + 1 + CONTEXT)];
  const passage = [`${textOf(before)} `, element("mark", {}, line.words[index].text), ` ${textOf(after)}`];
  const parts = [element("span", { lang: "ar", dir: "auto" }, passage), element("small", {}, t("pageNumber", { number: page }))];
  return element("li", {}, element("label", {}, box, picture, parts));
}

async function replaceAll(workspace, hits, text) {
  let count = 0;
  for (const [page, own] of Map.groupBy(hits, (hit) => hit.page)) {
    const url = `review/${workspace.id}/pages/${page}`;
    const frame = await workspace.frameOf(page);
    const lines = [...Map.groupBy(own, (hit) => hit.line.id).values()].map((inLine) => {
      // From the end, since a replacement may be several words.
      const words = inLine.reduceRight((entries, { index, word }) => {
        const typed = wordsIn(entries[index].text.replace(word, () => text));
        return retype(entries, index, index + 1, typed, frame);
      }, inLine[0].line.words);
      return { ...inLine[0].line, words };
    });
    const change = { stamp: own[0].stamp, lines, is_replacement: true };
    try {
      if (page === workspace.number) await workspace.desk.draft.request(change);
      else await call("PATCH", url, { ...change, by: recall("name", "") });
      count += own.length;
    } catch (error) {
      if (error.status !== 409) throw error;
    }
  }
  toast(t(count === hits.length ? "replaced" : "replacedSome", { count, total: hits.length }));
  await workspace.refreshPages();
}
