// A page's history, and the name that goes into it.

import { call } from "./api.js";
import { ask, element, toast } from "./dom.js";
import { isKnown, moment, t } from "./language.js";
import { recall, remember } from "./preferences.js";

export async function showHistory(workspace) {
  if (!(await workspace.flush())) return toast(t("unsavedTitle"));
  const { draft } = workspace.desk;
  const revisions = await call("GET", `review/${workspace.id}/pages/${workspace.number}/history`);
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
      at ? element("button", { click: goBack }, t("goBack")) : element("span", { class: "badge done" }, t("current")),
    );
  });
  const fields = element("div", { class: "fields" }, element("label", {}, t("yourName"), name));
  await ask(t("history"), [fields, element("ol", { class: "rows" }, rows)], ["close"]);
  workspace.desk.text.focus();
}
