// The collection's word list.

import { call } from "./api.js";
import { ask, element, icon, toast } from "./dom.js";
import { t } from "./language.js";

const address = (word) => `review/words?${new URLSearchParams({ word })}`;

export async function listWord(desk) {
  if (!desk.commit()) return;
  const { draft } = desk;
  const word = await call("POST", address(desk.chosen.entry.text));
  draft.list(word);
  toast(t("listed", { word }));
}

export async function showWordList() {
  const rows = (await call("GET", "review/words")).map((word) => {
    const remove = () => call("DELETE", address(word)).then(() => row.remove());
    const button = element("button", { class: "icon", "data-edits": true, "aria-label": t("delete"), click: remove }, icon("close"));
    const row = element("li", {}, element("bdi", { lang: "ar" }, word), button);
    return row;
  });
  const body = [element("p", { class: "muted" }, t("wordListHint")), element("ul", { class: "rows" }, rows)];
  await ask(t("wordList"), body, ["close"]);
}
