// Asking which version stands, when two people have changed the same word.

import { asPrinted } from "./direction.js";
import { askDeliberately, element } from "./dom.js";
import { commonPlaces } from "./editing.js";
import { t } from "./language.js";

/** `theirs` is null if the line is gone. Resolves to whether mine is kept. */
export async function keepsMine(mine, theirs, isLeftToRight) {
  const line = (own, other) => element("dd", { lang: "ar", dir: isLeftToRight ? "ltr" : "rtl" }, marked(own, other ?? own));
  const versions = element(
    "dl",
    { class: "versions" },
    element("dt", {}, t("theirs")),
    theirs ? line(theirs, mine) : element("dd", {}, t("lineGone")),
    element("dt", {}, t("mine")),
    line(mine, theirs),
  );
  const body = [versions, element("p", { class: "muted" }, t("bothKept"))];
  return (await askDeliberately(t("conflictTitle"), body, ["keepTheirs", "keepMine"])) === "keepMine";
}

/** The words of one version, with a mark on those that the other lacks. A deleted word is a dash. */
function marked(own, other) {
  const keys = (entries) => entries.map(({ text, style }) => `${text} ${style ?? ""}`);
  const shared = new Set(commonPlaces(keys(own), keys(other)).map(([at]) => at));
  const shown = own.map((entry, at) => ({ ...entry, differs: !shared.has(at) })).filter(({ text, differs }) => text || differs);
  const texts = asPrinted(shown.map(({ text }) => text || "—").join(" ")).split(" ");
  return shown.flatMap(({ differs, style }, at) => [element(differs ? "mark" : "span", { class: style?.join(" ") ?? null }, texts[at]), " "]);
}
