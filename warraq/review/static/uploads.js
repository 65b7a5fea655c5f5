// Files go up one at a time, in the order given, and go on while the person reads a page.

import { ServiceError, upload } from "./api.js";
import { byId, element, icon, pause } from "./dom.js";
import { t } from "./language.js";
import { recall } from "./preferences.js";

const BACKLOG_PAUSE = 10_000;

const rows = new Set();
let queue = Promise.resolve();
let unsent = 0;

export const isUploading = () => unsent > 0;

export function showUploads() {
  byId("uploads")?.replaceChildren(...rows);
}

export function submit(files) {
  const profile = recall("profile", "");
  for (const file of files) {
    const state = element("span", {}, element("progress", { value: 0, "aria-label": t("uploading") }));
    const row = element("li", {}, element("bdi", {}, file.name), state);
    rows.add(row);
    unsent += 1;
    queue = queue.then(() => send(file, profile, row, state)).catch(reportError).finally(() => (unsent -= 1));
  }
  showUploads();
}

async function send(file, profile, row, state) {
  const forget = () => rows.delete(row) && row.remove();
  const leaveNote = (note) => {
    state.replaceChildren(note);
    row.append(element("button", { class: "icon", "aria-label": t("close"), click: forget }, icon("close")));
  };
  const url = `v1/documents?${new URLSearchParams({ name: file.name, ...(profile && { profile }) })}`;
  try {
    const stored = await upload(url, file, (share) => (state.firstChild.value = share));
    if (stored.finished) leaveNote(element("a", { href: `#/${stored.id}`, click: forget }, t("duplicate")));
    else forget();
    dispatchEvent(new Event("uploaded"));
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    if (error.status !== 429) return leaveNote(element("span", { class: "error", dir: "auto" }, error.message));
    await pause(BACKLOG_PAUSE);
    await send(file, profile, row, state);
  }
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
