// The list of documents.

import { learnAccess, mayEdit } from "./access.js";
import { call, ServiceError } from "./api.js";
import { ask, byId, element, fill, icon, menu, toast } from "./dom.js";
import { download, downloadMenu } from "./downloads.js";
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
  /** Where the person is in the list. It outlasts a visit to a document, and a reload. */
  #view = recall("list", { cursors: [""], status: "", name: "", scroll: 0 }, "sessionStorage");
  #isPlaced = false;
  #knowsAccess = false;
  #searchAgain;
  #rows = new Map();
  #checked = { ids: "", at: 0, pages: {} };
  #latest = 0;

  constructor() {
    const { signal } = this.#closing;
    document.title = t("brand");
    byId("bar-slot").replaceChildren();
    fill(byId("screen"), "library");
    byId("screen").scrollTop = 0;
    showUploads();
    byId("profile").value = recall("profile", "");
    byId("profile").onchange = (event) => remember("profile", event.target.value);
    byId("choose").onclick = () => byId("files").click();
    byId("files").onchange = (event) => {
      submit([...event.target.files]);
      event.target.value = "";
    };
    [byId("filter").value, byId("by-name").value] = [this.#view.status, this.#view.name];
    byId("filter").onchange = ({ target }) => this.#turnTo([""], { status: target.value });
    byId("by-name").oninput = ({ target }) => this.#turnTo([""], { name: target.value });
    byId("newer").onclick = () => this.#turnTo(this.#view.cursors.slice(0, -1));
    byId("screen").addEventListener("scroll", () => this.#isPlaced && this.#keep({ scroll: byId("screen").scrollTop }), { signal });
    document.querySelector(".heading a").onclick = exportChecked;
    byId("train").onclick = () => showTraining();
    byId("word-list").onclick = showWordList;
    const { searchAgain, shown } = bindLibrarySearch();
    this.#searchAgain = searchAgain;
    addEventListener("uploaded", () => this.#refresh(), { signal });
    Promise.all([shown, this.#refresh()]).then(() => {
      if (!signal.aborted) byId("screen").scrollTop ||= this.#view.scroll;
      this.#isPlaced = true;
    });
    poll(() => this.#refresh(), () => 2000, signal);
  }

  async mayLeave() {
    return true;
  }

  close() {
    this.#closing.abort();
  }

  #keep(changes) {
    remember("list", Object.assign(this.#view, changes), "sessionStorage");
  }

  #turnTo(cursors, filters = {}) {
    this.#keep({ cursors, ...filters });
    this.#refresh();
  }

  /** In a large store, an answer may end before it has found anything. */
  async #list(isCurrent) {
    const { cursors, status, name } = this.#view;
    const listing = { documents: [], next: cursors.at(-1) };
    while (!listing.documents.length && listing.next !== null && isCurrent()) {
      const query = new URLSearchParams({ limit: PAGE_SIZE, cursor: listing.next, name: name.trim(), ...(status && { status }) });
      Object.assign(listing, await call("GET", `v1/documents?${query}`));
    }
    return listing;
  }

  async #refresh() {
    const ticket = ++this.#latest;
    const isCurrent = () => ticket === this.#latest && !this.#closing.signal.aborted;
    if (!isCurrent()) return;
    try {
      if (!this.#knowsAccess) await learnAccess();
      this.#knowsAccess = true;
      const { documents, next } = await this.#list(isCurrent);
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

  #show(records, checked, next) {
    const body = document.querySelector("tbody");
    const rows = new Map(records.map(({ id }) => [id, this.#rows.get(id) ?? element("tr")]));
    for (const record of records) this.#update(rows.get(record.id), record, checked[record.id]?.length ?? 0);
    const gone = [...this.#rows.keys()].filter((id) => !rows.has(id));
    for (const id of gone) this.#rows.get(id).remove();
    this.#searchAgain(gone);
    [...rows.values()].forEach((row, at) => row.isConnected || body.insertBefore(row, body.children[at] ?? null));
    this.#rows = rows;
    byId("trouble").textContent = "";
    byId("none").hidden = records.length > 0;
    byId("newer").hidden = this.#view.cursors.length === 1;
    byId("older").hidden = next === null;
    byId("older").onclick = () => this.#turnTo([...this.#view.cursors, next]);
  }

  /** Only the cells that have changed are replaced, and none while its menu is open. */
  #update(row, record, checked) {
    const cells = [...this.#row(record, checked).children];
    const markup = (cell) => cell.outerHTML.replaceAll(' open=""', "");
    cells.forEach((cell, at) => {
      const old = row.children[at];
      if (!old) row.append(cell);
      else if (markup(old) !== markup(cell) && !old.querySelector(".menu[open]")) old.replaceWith(cell);
    });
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
      cell(null, element("div", { class: "buttons" }, downloadMenu(record, checked > 0), mayEdit && this.#actions(record))),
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

async function exportChecked(event) {
  event.preventDefault();
  const { href } = event.currentTarget;
  if (await call("GET", "review/any-checked")) await download(href);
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
