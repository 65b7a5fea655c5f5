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
  const pages = await call("GET", "review/training/pages");
  let shown = "";

  const action = (label, run, isPrimary = true, isDisabled = false) => {
    const click = async () => {
      try {
        note.textContent = (await run()) ?? "";
        await refresh();
      } catch (error) {
        if (!(error instanceof ServiceError)) throw error;
        note.textContent = error.message;
      }
    };
    return element("button", { class: isPrimary ? "primary" : null, disabled: isDisabled, click }, t(label));
  };

  async function readAgain(documents) {
    let [count, isBusy] = [0, false];
    for (const one of documents) {
      const answer = await call("POST", `review/${one}/read-unchecked`).catch((error) => (error.status === 404 ? null : Promise.reject(error)));
      count += answer?.requeued ?? 0;
      isBusy ||= answer?.requeued === 0 && answer.finished === null;
    }
    const parts = [count > 0 && t("readingAgain", { count }), isBusy && t("stillReading")];
    return parts.filter(Boolean).join(" ") || t("noneUnchecked");
  }

  function buttons({ state, finished, inUse, canTrain }) {
    if (state === "running") return [action("stopTraining", () => call("DELETE", "review/training"), false)];
    const isOffered = finished !== null && finished.reader !== inUse;
    const isAdvised = isOffered && finished.after < finished.before;
    const again = id ? [id] : (finished?.documents ?? []);
    const train = () => call("POST", "review/training");
    return [
      isOffered && action("useModel", () => call("PUT", `review/reader?digest=${finished.reader}`), isAdvised),
      inUse !== "" && again.length > 0 && action("readUnchecked", () => readAgain(again), !isOffered),
      canTrain && action(finished ? "trainAgain" : "train", train, !finished, pages.checked < pages.needed),
      inUse !== "" && action("dropModel", () => call("PUT", "review/reader"), false),
    ];
  }

  async function refresh() {
    const run = await call("GET", "review/training");
    const bar = body.querySelector("progress");
    if (bar && run.steps) Object.assign(bar, { max: run.steps, value: run.step });
    if (shown === (shown = JSON.stringify({ ...run, step: 0, reported: 0 }))) return;
    body.replaceChildren(...account(run, pages), element("div", { class: "buttons" }, buttons(run)));
    (body.querySelector(".primary:enabled") ?? body.parentElement?.querySelector("form button"))?.focus();
  }

  const closed = ask(t("trainTitle"), [element("p", { class: "muted" }, t("trainHint")), body, note], ["close"]);
  poll(() => refresh().catch((error) => error instanceof ServiceError || Promise.reject(error)), () => 1000, closing.signal);
  await Promise.all([refresh(), closed.then(() => closing.abort())]);
}

function account(run, pages) {
  const finished = run.state !== "running" && run.finished;
  const counted = finished || run;
  const line = (text, kind = null) => element("p", { class: kind, dir: "auto" }, text);
  const figure = (label, value) => element("div", {}, element("dt", {}, t(label)), element("dd", {}, share(value)));
  return [
    !run.canTrain && element("p", {}, t("noExtra"), " ", element("code", { dir: "ltr" }, 'pip install ".[train]"')),
    run.state === "failed" && line(run.error, "error"),
    run.canTrain && pages.checked < pages.needed && line(t("tooFewPages", pages)),
    counted.steps > 0 && line(t("trainedOn", { taught: counted.taught_pages, kept: counted.kept_pages })),
    run.state === "running" && element("progress", { "aria-label": t("trainTitle") }),
    finished && element("dl", {}, figure("errorBefore", finished.before), figure("errorAfter", finished.after)),
    finished && finished.after >= finished.before && line(t("noGain"), "error"),
    run.inUse !== "" && line(t(run.inUse === run.finished?.reader ? "modelInUse" : "earlierModelInUse")),
  ].filter(Boolean);
}
