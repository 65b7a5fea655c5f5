// The page view: a document, the page of it that is open, and the bar above them.

import { learnAccess, mayEdit } from "./access.js";
import { call, ServiceError } from "./api.js";
import { bindCommands } from "./commands.js";
import { keepsMine } from "./conflict.js";
import { Desk } from "./desk.js";
import { ask, byId, element, fill, toast } from "./dom.js";
import { downloadMenu } from "./downloads.js";
import { Draft } from "./draft.js";
import { sides } from "./editing.js";
import { t } from "./language.js";
import { showLayoutMenu } from "./layout.js";
import { poll } from "./polling.js";
import { recall, remember } from "./preferences.js";
import { Search } from "./search.js";
import { Thumbnails } from "./thumbnails.js";
import { showTraining } from "./training.js";

const REMEMBERED = 200;

export class Workspace {
  number = 0;
  #closing = new AbortController();
  #record = null;
  #checked = new Set();
  #edited = new Set();
  #unread = new Set();
  #lastEdited = null;
  #lastDraft = null;
  #shownInBar = "";
  #wantedPlace = null;
  #isOpening = false;

  constructor(id) {
    const { signal } = this.#closing;
    this.id = id;
    fill(byId("bar-slot"), "workspace-bar");
    fill(byId("screen"), "workspace");
    this.desk = new Desk(this, signal);
    this.thumbnails = new Thumbnails(id, signal);
    showLayoutMenu(this.desk);
    this.search = new Search(this);
    bindCommands(this, signal);
    byId("page-number").onchange = ({ target }) => this.#goTo(Number(target.value));
    this.desk.inspector.field.addEventListener("change", () => this.#showSaving());
    addEventListener("pagehide", () => this.#rememberPlace(), { signal });
    poll(() => this.#look(), () => (this.desk.draft ? 5000 : 1500), signal);
  }

  get hasUnsavedWork() {
    return this.desk.inspector.isDirty || !(this.desk.draft?.isStored ?? true);
  }

  async flush() {
    return this.desk.commit() && (await (this.desk.draft?.flush() ?? true));
  }

  async mayLeave() {
    if (await this.flush()) return true;
    const answer = await ask(t("unsavedTitle"), element("p", {}, t("unsavedWarning")), ["stay", "leave"]);
    byId("page-number").value = this.number;
    return answer === "leave";
  }

  close() {
    this.#rememberPlace();
    this.desk.draft?.abandon();
    this.#closing.abort();
  }

  /** Without a number, where the person stopped. */
  async open(number, box) {
    this.#rememberPlace();
    const stopped = recall("places", {})[this.id];
    this.number = number ?? stopped?.number ?? 0;
    box ??= this.number === stopped?.number && !this.#record ? stopped.box : null;
    if (box) {
      const [left, top, right, bottom] = box.split(",").map(Number);
      this.#wantedPlace = () => this.desk.wordAt({ left, top, right, bottom });
    }
    this.desk.draft?.abandon();
    this.desk.lay(null);
    this.#showState();
    this.#notify(t("loading"));
    await this.#load();
  }

  turn(step) {
    const number = this.#numbers[this.#numbers.indexOf(this.number) + step];
    if (number) this.#goTo(number);
  }

  hasPage(step) {
    return Boolean(this.#numbers[this.#numbers.indexOf(this.number) + step]);
  }

  /** Resolves to whether a page with a marked word lies that way. */
  async turnToMarked(step) {
    const { desk, number } = this;
    const marks = [...desk.stops].map((mark) => ["mark", mark]);
    for (let start = number + step; marks.length && start !== null; ) {
      const { hits, next } = await call("GET", `review/${this.id}/marked?${new URLSearchParams([...marks, ["start", start], ["step", step]])}`);
      if (number !== this.number || this.#closing.signal.aborted) return true;
      start = next;
      if (!hits.length) continue;
      this.#wantedPlace = () => desk.wordsToReview.at(step > 0 ? 0 : -1);
      this.#goTo(hits[0]);
      return true;
    }
    return false;
  }

  async train() {
    await this.flush();
    await showTraining(this.id);
    await this.refreshPages();
  }

  async refreshPages() {
    await this.#loadRecord(true);
  }

  get #numbers() {
    return this.#record?.page_numbers ?? Array.from({ length: this.#record?.pages ?? 0 }, (_, index) => index + 1);
  }

  visit(number, [id, index]) {
    this.#wantedPlace = () => {
      const words = this.desk.draft.line(id)?.words;
      return words?.[index] ?? words?.at(-1);
    };
    if (number === this.number) this.#goToWantedPlace();
    else this.#goTo(number);
  }

  async toggleChecked() {
    const { desk } = this;
    if (!desk.commit()) return;
    const { draft } = desk;
    const count = desk.wordsToReview.length;
    const warning = element("p", {}, t("checkWarning", { count }));
    if (count && (await ask(t("checkTitle"), warning, ["cancel", "checkAnyway"])) === "cancel") return;
    draft.check(!draft.isChecked);
    desk.text.focus();
  }

  #goTo(number) {
    location.hash = `#/${this.id}/${number}`;
  }

  #goToWantedPlace() {
    const word = this.desk.draft && this.#wantedPlace?.();
    this.#wantedPlace = null;
    if (word) this.desk.point(word);
  }

  #rememberPlace() {
    const { draft, chosen } = this.desk;
    if (!draft) return;
    const others = Object.entries(recall("places", {})).filter(([id]) => id !== this.id);
    const place = { number: this.number, box: chosen && sides(chosen.entry.box) };
    remember("places", Object.fromEntries([...others.slice(-REMEMBERED), [this.id, place]]));
  }

  async #load() {
    let { number } = this;
    const isCurrent = () => number === this.number && !this.desk.draft && !this.#closing.signal.aborted;
    this.#isOpening = true;
    try {
      if (!this.#record) await learnAccess().then(() => this.#loadRecord());
      if (!number && !this.number) number = this.number = this.#lastEdited ?? this.#numbers[0];
      const url = `review/${this.id}/pages/${number}`;
      if (!number) return;
      if (number < this.#numbers[0]) return location.replace(`#/${this.id}/${this.#numbers[0]}`);
      const view = await call("GET", url);
      if (isCurrent()) this.#lay(new Draft(url, view, keepsMine, this.#lastDraft), url);
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      if (isCurrent()) this.#notify(error.status === 409 ? t("notReadYet") : element("bdi", {}, error.message));
    } finally {
      this.#isOpening = false;
    }
  }

  async #loadRecord(withStates = !this.#record) {
    // The overview brings the record's count of unread places up to date.
    const states = withStates && (await call("GET", `review/${this.id}/overview`));
    this.#record = await call("GET", `v1/documents/${this.id}`);
    this.#unread = new Set(this.#record.unread.map(({ page }) => page));
    if (states) [this.#checked, this.#edited, this.#lastEdited] = [new Set(states.checked), new Set(states.edited), states.last];
    if (!this.#closing.signal.aborted) this.#showDocument();
  }

  #lay(draft, url) {
    const readButton = () => element("button", { "data-edits": true, click: () => this.desk.readPlace(draft.unread[0]) }, t("readPlace"));
    const showAll = () => {
      this.#checked[draft.isChecked ? "add" : "delete"](this.number);
      this.#unread[draft.unread.length ? "add" : "delete"](this.number);
      if (draft.error) this.#notify(t("pageFailed"), element("bdi", { class: "error" }, draft.error));
      else if (draft.unread.length) this.#notify(t("unread", { count: draft.unread.length }), readButton());
      else this.#notify(...(draft.lines.length ? [] : [t("noText")]));
      this.#showState();
      this.search.highlight();
    };
    this.#lastDraft = draft;
    this.desk.lay(draft, url);
    draft.addEventListener("reset", showAll);
    draft.addEventListener("news", ({ detail }) => toast(t(...detail)));
    draft.addEventListener("replaced", () => this.refreshPages());
    draft.addEventListener("state", () => this.#showState());
    showAll();
    if (!document.activeElement.matches("input, select")) this.desk.text.focus();
    this.#goToWantedPlace();
  }

  /** Failures are left to the next look; saving reports its own. */
  async #look() {
    const { draft, inspector } = this.desk;
    try {
      if (this.#record && !this.#record.finished) await this.#loadRecord();
      if (draft) await draft.refresh(() => inspector.isDirty || document.querySelector("dialog[open]"));
      else if (!this.#isOpening) await this.#load();
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
    }
  }

  #notify(...content) {
    byId("notice").replaceChildren(...content.map((part) => element("p", {}, part)));
    byId("notice").hidden = !content.length;
    byId("notice").classList.toggle("slim", Boolean(this.desk.draft?.lines.length));
  }

  /** "Saved" is for when the service has all that is on the screen, the field included. */
  #showSaving() {
    const { draft, inspector } = this.desk;
    const saving = byId("saving");
    const own = draft?.state === "saved" && inspector.isDirty ? "typing" : draft?.state;
    const state = draft && !draft.error && (own !== "saved" || saving.className) ? own : "";
    if (draft?.problem && state !== saving.className) toast(draft.problem);
    Object.assign(saving, { className: state, textContent: state && t(`saving.${state}`), title: draft?.problem ?? "" });
  }

  #showState() {
    const { draft } = this.desk;
    const isOpen = Boolean(draft && !draft.error);
    this.#showSaving();
    for (const id of ["check", "add-line"]) byId(id).disabled = !isOpen || !mayEdit;
    byId("start").disabled = !isOpen;
    byId("check").ariaPressed = draft?.isChecked ?? false;
    byId("undo").disabled = !draft?.canUndo;
    byId("redo").disabled = !draft?.canRedo;
    if (draft?.revision) this.#edited.add(this.number);
    if (this.#record) this.#showDocument();
  }

  #showDocument() {
    const record = this.#record;
    const shown = JSON.stringify([record.finished, record.failures.length, this.number, [...this.#checked], this.#edited.size, [...this.#unread]]);
    if (shown === this.#shownInBar) return;
    this.#shownInBar = shown;
    document.title = `${record.name} · ${t("brand")}`;
    byId("name").replaceChildren(element("bdi", { title: record.name }, record.name));
    const failed = new Set(record.failures.map((failure) => failure.page));
    const states = { checked: this.#checked, failed, edited: this.#edited, unread: this.#unread };
    this.thumbnails.show(this.#numbers, this.number, (page) => Object.keys(states).find((state) => states[state].has(page)) ?? "unchecked");
    const options = this.#numbers.map((count) => {
      const sign = this.#checked.has(count) ? " ✓" : failed.has(count) ? " ✗" : "";
      const label = record.page_numbers ? String(count) : t("countOf", { count, total: record.pages });
      return new Option(label + sign, count, false, count === this.number);
    });
    byId("page-number").replaceChildren(...options);
    byId("previous-page").disabled = this.number <= this.#numbers[0];
    byId("next-page").disabled = this.number >= this.#numbers.at(-1);
    // A download must hold the word that was typed a moment ago.
    const downloads = downloadMenu(record, this.#checked.size > 0, this.number, () => this.flush());
    downloads.open = Boolean(byId("downloads").firstChild?.open);
    byId("downloads").replaceChildren(downloads);
  }
}
