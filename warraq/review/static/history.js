// A page's history, and the name that goes into it.

import { call, ServiceError } from "./api.js";
import { asPrinted } from "./direction.js";
import { ask, element, toast } from "./dom.js";
import { isKnown, moment, t } from "./language.js";
import { recall, remember } from "./preferences.js";

const DIFFERENCES_SHOWN = 8;

export async function showHistory(workspace) {
  if (!(await workspace.flush())) return toast(t("unsavedTitle"));
  const { draft } = workspace.desk;
  const url = `review/${workspace.id}/pages/${workspace.number}`;
  const revisions = await call("GET", `${url}/history`);
  const accounts = revisions.map(() => element("div", { class: "differences", lang: "ar", dir: "rtl" }));
  const name = element("input", { value: recall("name", ""), dir: "auto", maxlength: 100, autocomplete: "name" });
  name.oninput = () => remember("name", name.value.trim());
  const rows = revisions.map(({ revision, time, by, action }, at) => {
    const what = revision ? `history.${action}` : "history.read";
    const goBack = ({ target }) => {
      target.closest("dialog").close();
      draft.request({ restore: revision });
    };
    const details = [time > 0 && moment(time / 1000), by].filter(Boolean).map((text) => element("bdi", {}, text));
    return element(
      "li",
      {},
      element("span", {}, t(isKnown(what) ? what : "history.typing"), element("small", {}, details)),
      at ? element("button", { "data-edits": true, click: goBack }, t("goBack")) : element("span", { class: "badge done" }, t("current")),
      accounts[at],
    );
  });
  const fields = element("div", { class: "fields", "data-edits": true }, element("label", {}, t("yourName"), name));
  const closed = ask(t("history"), [fields, element("ol", { class: "rows history" }, rows)], ["close"]);
  fillAccounts(url, revisions, accounts);
  await closed;
  workspace.desk.text.focus();
}

/** One at a time and from the newest, since each costs the service two layings of the page. */
async function fillAccounts(url, revisions, accounts) {
  for (let at = 0; at + 1 < revisions.length && accounts[at].isConnected; at++) {
    try {
      const found = await call("GET", `${url}/differences?old=${revisions[at + 1].revision}&new=${revisions[at].revision}`);
      accounts[at].append(...found.slice(0, DIFFERENCES_SHOWN).map(difference));
      const count = found.length - DIFFERENCES_SHOWN;
      if (count > 0) accounts[at].append(element("small", { dir: "auto" }, t("moreDifferences", { count })));
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      accounts[at].append(element("small", { dir: "auto" }, error.message));
    }
  }
}

function difference({ before, removed, added, after }) {
  const part = (tag, pieces) => {
    const texts = asPrinted(pieces.map(({ text }) => text.replaceAll(" ", "\u00a0")).join(" ")).split(" ");
    const shown = pieces.flatMap((piece, at) => [element("span", { class: piece.marks.join(" ") || null }, texts[at] + kindOf(piece)), " "]);
    return pieces.length ? [element(tag, {}, shown.slice(0, -1)), " "] : [];
  };
  return element("p", {}, ...part("span", before), ...part("del", removed), ...part("ins", added), ...part("span", after));
}

function kindOf({ kind, level }) {
  if (kind === "heading") return ` ${t("headingLevel", { level: level ?? 1 })}`;
  return isKnown(`kind.${kind}`) ? ` ${t(`kind.${kind}`)}` : "";
}
