// Replacing a word throughout a document, after a look at each occurrence's image.

import { call, ServiceError } from "./api.js";
import { ask, element, passage, toast } from "./dom.js";
import { coreOf, replaced, textOf, wordsIn } from "./editing.js";
import { Frame } from "./geometry.js";
import { t } from "./language.js";
import { Pictures } from "./pictures.js";

const CONTEXT = 3;

export async function replaceEverywhere(workspace) {
  const { desk, id } = workspace;
  const chosen = desk.chosen && { was: desk.chosen.sources[0]?.text ?? "", is: desk.inspector.field.text };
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
    // Until the whole document has been gone through, "everywhere" would be untrue.
    agree.disabled = true;
    status.textContent = t("searching");
    try {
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
      agree.disabled = !own.size;
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      if (own === found) status.textContent = t("searchFailed", { cause: error.message });
    }
  }

  wanted.onchange = find;
  const labelled = (label, input) => element("label", {}, t(label), input);
  const fields = element("div", { class: "fields" }, labelled("findWord", wanted), labelled("replaceWith", replacement));
  const answer = ask(t("replaceEverywhere"), [fields, status, list], ["cancel", "replaceTicked"]);
  const agree = list.parentElement.querySelector("[value=replaceTicked]");
  (wanted.value ? replacement : wanted).focus();
  find();
  const isAgreed = (await answer) === "replaceTicked";
  pictures.close();
  const ticked = [...found].filter(([box]) => box.checked).map(([, hit]) => hit);
  desk.text.focus();
  if (isAgreed) await replaceAll(desk, ticked, wordsIn(replacement.value).join(" "));
}

function item(id, { page, line, index }, box, pictures) {
  const picture = pictures.canvasFor(`review/${id}/pages/${page}/clipping?${new URLSearchParams(line.words[index].box)}`);
  const [before, after] = [line.words.slice(Math.max(0, index - CONTEXT), index), line.words.slice(index + 1, index + 1 + CONTEXT)];
  const parts = [passage(textOf(before), line.words[index].text, textOf(after)), element("small", {}, t("pageNumber", { number: page }))];
  return element("li", {}, element("label", {}, box, picture, parts));
}

async function replaceAll(desk, hits, text) {
  const changing = hits.filter(({ word }) => word !== text);
  const count = changing.length;
  if (!count) return toast(t("nothingReplaced"));
  if (!text) {
    const warning = element("p", {}, t("deleteEverywhereWarning", { word: hits[0].word, count }));
    if ((await ask(t("deleteEverywhere"), warning, ["cancel", "delete"])) === "cancel") return;
  }
  const spared = await desk.draft.replace(changing.map((hit) => swapFor(hit, text)));
  toast(spared ? t("replacementSpared", { count: spared }) : t(text ? "replaced" : "deletedEverywhere", { count }));
}

function swapFor({ page, scan, line, index, word }, text) {
  const old = [line.words[index]];
  const words = wordsIn(old[0].text.replace(word, () => text));
  const neighbours = [line.words[index - 1], line.words[index + 1]].filter(Boolean);
  return { page, old, new: replaced(old, words, neighbours, new Frame(scan)) };
}
