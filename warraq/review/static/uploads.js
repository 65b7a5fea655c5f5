// Files go up one at a time, in the order given, and go on while the person reads a page.

import { mayEdit } from "./access.js";
import { call, ServiceError, upload } from "./api.js";
import { byId, element, icon, pause, toast } from "./dom.js";
import { t } from "./language.js";
import { recall } from "./preferences.js";

const [BACKLOG_PAUSE, AWAY_PAUSE] = [10_000, 2000];
const MOST_CUTS = 3;

/** Each upload's row, with how it stands: "waiting", "refused" or "known". */
const rows = new Map();
let queue = Promise.resolve();

const rowsThatAre = (outcome) => [...rows.keys()].filter((row) => rows.get(row) === outcome);

export const isUploading = () => rowsThatAre("waiting").length > 0;

export function showUploads() {
  byId("uploads")?.replaceChildren(...rows.keys());
  showTally();
}

/** The counts tell of what is scrolled out of view. */
function showTally() {
  const tally = byId("upload-tally");
  if (!tally) return;
  const outcomes = ["refused", "known", "waiting"].filter((outcome) => rowsThatAre(outcome).length);
  const [counts, dismiss] = tally.children;
  counts.textContent = outcomes.map((outcome) => t(`uploads.${outcome}`, { count: rowsThatAre(outcome).length })).join(" · ");
  tally.hidden = !rows.size;
  dismiss.hidden = outcomes.every((outcome) => outcome === "waiting");
  dismiss.onclick = () => forget(...rowsThatAre("refused"), ...rowsThatAre("known"));
}

export function submit(files, profile = recall("profile", "")) {
  if (!mayEdit) return toast(t("readOnlyHint"));
  for (const file of files) {
    const close = element("button", { class: "icon", "aria-label": t("close"), click: () => forget(row) }, icon("close"));
    const row = element("li", {}, element("bdi", {}, file.name), element("span", {}, bar()), close);
    rows.set(row, "waiting");
    queue = queue.then(() => send(file, profile, row)).catch(reportError);
  }
  showUploads();
}

const bar = () => element("progress", { value: 0, "aria-label": t("uploading") });

function forget(...gone) {
  for (const row of gone) {
    rows.delete(row);
    row.remove();
  }
  showTally();
}

async function send(file, profile, row) {
  const [, state] = row.children;
  const end = (outcome, ...note) => {
    state.replaceChildren(...note);
    rows.set(row, outcome);
    showTally();
  };
  const again = (run) => element("button", { click: () => Promise.resolve(run()).then(() => forget(row)) }, t("tryAgain"));
  try {
    const stored = await sendUntilAnswered(file, profile, row);
    const open = (text) => element("a", { href: `#/${stored.id}`, click: () => forget(row) }, t(text));
    const readAgain = () => call("POST", `v1/documents/${stored.id}/retry`);
    if (!stored?.isDuplicate) forget(row);
    else if (stored.status === "failed") end("refused", `${t("failedBefore")} `, cause(stored.error), again(readAgain));
    else end("known", open(stored.finished ? "duplicate" : "duplicateQueued"));
    dispatchEvent(new Event("uploaded"));
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    const message = error.status ? cause(error.message, file.name) : element("span", { class: "error" }, t("uploadCut"));
    end("refused", message, ...(error.mayPass ? [again(() => submit([file], profile))] : []));
  }
}

/** The service's messages are in English and start with the file's name, which the row shows already. */
function cause(message, name = "") {
  const lead = message.startsWith(`${name}: `) ? `${name}: ` : "";
  return element("span", { class: "error", dir: "ltr" }, element("span", { class: "unseen" }, lead), message.slice(lead.length));
}

/** Waits while the service is away or busy. Resolves to null if the person gives the file up meanwhile. */
async function sendUntilAnswered(file, profile, row) {
  const [, state] = row.children;
  const url = `v1/documents?${new URLSearchParams({ name: file.name, ...(profile && { profile }) })}`;
  for (let [cuts, wait] = [0, 0]; rows.has(row); await pause(wait)) {
    try {
      state.replaceChildren(bar());
      row.lastChild.disabled = true;
      return await upload(url, file, (share) => (state.firstChild.value = share));
    } catch (error) {
      // If the service answers all else, it is this file that cannot be sent, and the others must not wait for it.
      if (error.status === 0 && (await fetch("healthz").catch(() => null))?.ok) cuts += 1;
      if (![0, 429, 502, 503, 504].includes(error.status) || cuts === MOST_CUTS) throw error;
      state.replaceChildren(t("uploadWaits"), " ", ...(error.status ? [cause(error.message)] : []));
      wait = error.status === 429 ? BACKLOG_PAUSE : AWAY_PAUSE;
    } finally {
      row.lastChild.disabled = false;
    }
  }
  return null;
}

/** Anywhere in the window: a browser would otherwise replace the page with the file. */
export function acceptDrops() {
  const holdsFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", async (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    const found = [...event.dataTransfer.items].map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesIn(entry) : (item.getAsFile() ?? []);
    });
    submit((await Promise.all(found)).flat());
    location.hash = "#/";
  });
}

async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const reader = entry.createReader();
  const children = [];
  for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    children.push(...batch);
  }
  children.sort((one, other) => one.name.localeCompare(other.name, undefined, { numeric: true }));
  return (await Promise.all(children.map(filesIn))).flat();
}
