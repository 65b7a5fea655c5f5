// The list of documents.

import { call, ServiceError } from "./api.js";
import { ask, byId, element, fill, icon, menu, toast } from "./dom.js";
import { downloadMenu } from "./downloads.js";
import { moment, number, percent, t } from "./language.js";
import { bindLibrarySearch } from "./library-search.js";
import { poll } from "./polling.js";
import { recall, remember } from "./preferences.js";
import { showTraining } from "./training.js";
import { showUploads, submit } from "./uploads.js";
import { showWordList } from "./word-list.js";

const PAGE_SIZE = 50;
const FAILURES_SHOWN = 100;
const CHECKED_EVERY = 30_000;

export class Library {
  hasUnsavedWork = false;
  #closing = new AbortController();
  #cursors = [""];
  #rows = new Map();
  #checked = { ids: "", at: 0, pages: {} };
  #latest = 0;

  constructor() {
    const { signal } = this.#closing;
    document.title = t("brand");
    byId("bar-slot").replaceChildren();
    fill(byId("screen"), "library");
    showUploads();
    byId("profile").value = recall("profile", "");
    byId("profile").onchange = (event) => remember("profile", event.target.value);
    byId("choose").onclick = () => byId("files").click();
    byId("files").onchange = (event) => {
      submit([...event.target.files]);
      event.target.value = "";
    };
    byId("filter").onchange = () => this.#turnTo([""]);
    byId("newer").onclick = () => this.#turnTo(this.#cursors.slice(0, -1));
    document.querySelector(".heading a").onclick = exportChecked;
    byId("train").onclick = () => showTraining();
    byId("word-list").onclick = showWordList;
    bindLibrarySearch();
    addEventListener("uploaded", () => this.#refresh(), { signal });
    this.#refresh();
    poll(() => this.#refresh(), () => 2000, signal);
  }

  async mayLeave() {
    return true;
  }

  close() {
    this.#closing.abort();
  }

  #turnTo(cursors) {
    this.#cursors = cursors;
    this.#refresh();
  }

  async #refresh() {
    const ticket = ++this.#latest;
    const isCurrent = () => ticket === this.#latest && !this.#closing.signal.aborted;
    if (!isCurrent()) return;
    const status = byId("filter").value;
    const query = new URLSearchParams({ limit: PAGE_SIZE, cursor: this.#cursors.at(-1), ...(status && { status }) });
    try {
      const { documents, next } = await call("GET", `v1/documents?${query}`);
      const checked = await this.#checkedPages(documents);
      if (isCurrent()) this.#show(documents, checked, next);
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      if (isCurrent()) byId("trouble").textContent = error.message;
    }
  }

  /** Counting them reads every edited page, so it is done less often than the listing. */
  async #checkedPages(records) {
    const ids = String(new URLSearchParams(records.map((record) => ["id", record.id])));
    if (ids && (ids !== this.#checked.ids || Date.now() > this.#checked.at + CHECKED_EVERY)) {
      this.#checked = { ids, pages: await call("GET", `review/checked?${ids}`), at: Date.now() };
    }
    return this.#checked.pages;
  }

  /** Rows that have not changed stay in place, with their focus and open menus. */
  #show(records, checked, next) {
    const body = document.querySelector("tbody");
    const rows = new Map();
    for (const record of records) {
      const count = checked[record.id]?.length ?? 0;
      const key = JSON.stringify([record, count]);
      rows.set(key, this.#rows.get(key) ?? this.#row(record, count));
    }
    for (const [key, row] of this.#rows) if (!rows.has(key)) row.remove();
    [...rows.values()].forEach((row, at) => row.isConnected || body.insertBefore(row, body.children[at] ?? null));
    this.#rows = rows;
    byId("trouble").textContent = "";
    byId("none").hidden = records.length > 0;
    byId("newer").hidden = this.#cursors.length === 1;
    byId("older").hidden = next === null;
    byId("older").onclick = () => this.#turnTo([...this.#cursors, next]);
  }

  #row(record, checked) {
    const cell = (kind, ...content) => element("td", { class: kind }, ...content);
    const link = element("a", { href: `#/${record.id}` }, element("bdi", {}, record.name));
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, link, failures(record)),
      cell(null, progress(record)),
      cell("number medium", number(record.pages)),
      cell("number wide", record.words ? number(record.words) : "–"),
      cell("medium", record.confidence === null ? "–" : quality(record.confidence)),
      cell("number medium", checked ? t("countOf", { count: checked, total: record.pages }) : "–"),
      cell("muted wide", moment(record.created)),
      cell(null, element("div", { class: "buttons" }, downloadMenu(record, checked > 0), this.#actions(record))),
    );
  }

  #actions(record) {
    const url = `v1/documents/${record.id}`;
    const action = (key, run) => element("button", { click: () => run().then(() => this.#refresh()) }, t(key));
    const remove = async () => {
      const warning = element("p", {}, t("deleteWarning", { name: record.name }));
      if ((await ask(t("deleteTitle"), warning, ["cancel", "delete"])) === "delete") await call("DELETE", url);
    };
    const isFinished = record.finished !== null;
    return menu(element("summary", { class: "button icon", "aria-label": t("actions") }, icon("more")), [
      isFinished && record.failures.length > 0 && action("retry", () => call("POST", `${url}/retry`)),
      isFinished && action("readAgain", () => call("POST", `${url}/retry?everything=true`)),
      !isFinished && action("stopReading", () => call("POST", `${url}/cancel`)),
      action("delete", remove),
    ]);
  }
}

/** Asks first, since a link that fails gives no reason. */
async function exportChecked(event) {
  event.preventDefault();
  const { href } = event.currentTarget;
  if (await call("GET", "review/any-checked")) element("a", { href, download: true }).click();
  else toast(t("noneChecked"));
}

function progress({ status, pages, pages_finished: count }) {
  const badge = element("span", { class: `badge ${status}` }, t(`status.${status}`));
  if (status !== "running") return badge;
  const bar = element("progress", { max: pages, value: count, "aria-label": t("status.running") });
  return [badge, bar, element("span", { class: "muted" }, t("countOf", { count, total: pages }))];
}

function quality(confidence) {
  const bands = { value: confidence, min: 0.5, low: 0.85, high: 0.93, optimum: 1, "aria-hidden": "true" };
  return [element("meter", bands), percent(confidence)];
}

function failures({ failures: failed, pages }) {
  const cause = (failure) => element("bdi", {}, failure.cause);
  if (!failed.length) return null;
  if (pages === 1) return element("p", { class: "error" }, cause(failed[0]));
  return element(
    "details",
    { class: "error", open: failed.length <= 3 },
    element("summary", {}, t("failedPages", { count: failed.length })),
    failed
      .slice(0, FAILURES_SHOWN)
      .map((failure) => element("p", {}, `${t("pageNumber", { number: failure.page })}: `, cause(failure))),
  );
}
