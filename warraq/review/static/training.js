// Training a reader on the checked pages, and taking it into use.

import { call, ServiceError } from "./api.js";
import { ask, element } from "./dom.js";
import { t } from "./language.js";
import { poll } from "./polling.js";

const share = (value) => `${(100 * value).toFixed(1)}%`;

/** `id` is the open document's, if any. Resolves when the dialog is closed; the training goes on. */
export async function showTraining(id = null) {
  const body = element("div", { class: "training" });
  const note = element("p", { role: "status", dir: "auto" });
  const closing = new AbortController();
  let shown = "";

  const action = (label, run, isPrimary = true) => {
    const click = async () => {
      try {
        note.textContent = (await run()) ?? "";
        await refresh();
      } catch (error) {
        if (!(error instanceof ServiceError)) throw error;
        note.textContent = error.message;
      }
    };
    return element("button", { class: isPrimary ? "primary" : null, click }, t(label));
  };

  async function readAgain(documents) {
    for (const one of documents) {
      await call("POST", `review/${one}/read-unchecked`).catch((error) => error.status === 404 || Promise.reject(error));
    }
    return t("readingAgain");
  }

  function buttons({ state, reader, inUse, canTrain, documents }) {
    if (state === "running") return [action("stopTraining", () => call("DELETE", "review/training"), false)];
    const isOffered = state === "done" && reader !== inUse;
    const again = id ? [id] : documents;
    return [
      isOffered && action("useModel", () => call("PUT", `review/reader?digest=${reader}`)),
      inUse !== "" && again.length > 0 && action("readUnchecked", () => readAgain(again), !isOffered),
      canTrain && action(state === "done" ? "trainAgain" : "train", () => call("POST", "review/training"), state !== "done"),
      inUse !== "" && action("dropModel", () => call("PUT", "review/reader"), false),
    ];
  }

  async function refresh() {
    const run = await call("GET", "review/training");
    const bar = body.querySelector("progress");
    if (bar && run.steps) Object.assign(bar, { max: run.steps, value: run.step });
    if (shown === (shown = JSON.stringify({ ...run, step: 0, reported: 0 }))) return;
    body.replaceChildren(...account(run), element("div", { class: "buttons" }, buttons(run)));
    body.querySelector("button")?.focus();
  }

  const closed = ask(t("trainTitle"), [element("p", { class: "muted" }, t("trainHint")), body, note], ["close"]);
  poll(() => refresh().catch((error) => error instanceof ServiceError || Promise.reject(error)), () => 1000, closing.signal);
  await Promise.all([refresh(), closed.then(() => closing.abort())]);
}

function account(run) {
  const line = (text, kind = null) => element("p", { class: kind, dir: "auto" }, text);
  const figure = (label, value) => element("div", {}, element("dt", {}, t(label)), element("dd", {}, share(value)));
  return [
    !run.canTrain && element("p", {}, t("noExtra"), " ", element("code", { dir: "ltr" }, 'pip install ".[train]"')),
    run.state === "failed" && line(run.error, "error"),
    run.steps > 0 && line(t("trainedOn", { taught: run.taught_pages, kept: run.kept_pages })),
    run.state === "running" && element("progress", { "aria-label": t("trainTitle") }),
    run.state === "done" && element("dl", {}, figure("errorBefore", run.before), figure("errorAfter", run.after)),
    run.state === "done" && run.after >= run.before && line(t("noGain"), "error"),
    run.inUse !== "" && line(t(run.inUse === run.reader ? "modelInUse" : "earlierModelInUse")),
  ].filter(Boolean);
}
