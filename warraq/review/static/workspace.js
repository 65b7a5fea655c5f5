// The page view: a document, the page of it that is open, and the bar above them.

import { call, ServiceError } from "./api.js";
import { bindCommands } from "./commands.js";
import { Desk } from "./desk.js";
import { ask, byId, element, fill, toast } from "./dom.js";
import { downloadMenu } from "./downloads.js";
import { Draft } from "./draft.js";
import { textOf } from "./editing.js";
import { t } from "./language.js";
import { poll } from "./polling.js";
import { Search } from "./search.js";

export class Workspace {
  number = 0;
  #closing = new AbortController();
  #record = null;
  #checked = new Set();
  #shownInBar = "";
  #wantedPlace = null;
  #isOpening = false;

  constructor(id) {
    const { signal } = this.#closing;
    this.id = id;
    fill(byId("bar-slot"), "workspace-bar");
    fill(byId("screen"), "workspace");
    this.desk = new Desk(signal);
    this.search = new Search(this);
    bindCommands(this, signal);
    byId("page-number").onchange = ({ target }) => this.#goTo(Number(target.value));
    byId("downloads").onclick = (event) => this.#download(event);
    poll(() => this.#look(), () => (this.desk.draft ? 5000 : 1500), signal);
  }

  get hasUnsavedWork() {
    return this.desk.inspector.isDirty || (this.desk.draft?.state ?? "saved") !== "saved";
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
    this.desk.draft?.abandon();
    this.#closing.abort();
  }

  async open(number) {
    this.number = number;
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

  get #numbers() {
    return this.#record?.page_numbers ?? Array.from({ length: this.#record?.pages ?? 0 }, (_, index) => index + 1);
  }

  visit(number, place) {
    this.#wantedPlace = place;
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
    const [id, index] = this.#wantedPlace ?? [];
    const words = this.desk.draft?.line(id)?.words;
    this.#wantedPlace = null;
    if (words) this.desk.point(words[index] ?? words.at(-1));
  }

  async #load() {
    const { number } = this;
    const url = `review/${this.id}/pages/${number}`;
    const isCurrent = () => number === this.number && !this.desk.draft && !this.#closing.signal.aborted;
    this.#isOpening = true;
    try {
      if (!this.#record) await this.#loadRecord();
      if (number < this.#numbers[0]) return location.replace(`#/${this.id}/${this.#numbers[0]}`);
      const view = await call("GET", url);
      if (isCurrent()) this.#lay(new Draft(url, view, keepsMine), url);
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      if (isCurrent()) this.#notify(error.status === 409 ? t("notReadYet") : element("bdi", {}, error.message));
    } finally {
      this.#isOpening = false;
    }
  }

  async #loadRecord() {
    const [record, checked] = await Promise.all([
      call("GET", `v1/documents/${this.id}`),
      this.#record ? null : call("GET", `review/checked?id=${this.id}`),
    ]);
    this.#record = record;
    if (checked) this.#checked = new Set(checked[this.id]);
    if (!this.#closing.signal.aborted) this.#showDocument();
  }

  #lay(draft, url) {
    const showAll = () => {
      this.#checked[draft.isChecked ? "add" : "delete"](this.number);
      if (draft.error) this.#notify(t("pageFailed"), element("bdi", { class: "error" }, draft.error));
      else if (draft.unread.length) this.#notify(t("unread", { count: draft.unread.length }));
      else this.#notify(...(draft.lines.length ? [] : [t("noText")]));
      this.#showState();
      this.search.highlight();
    };
    this.desk.lay(draft, url);
    draft.addEventListener("reset", showAll);
    draft.addEventListener("news", ({ detail }) => toast(t(detail)));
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
  }

  #showState() {
    const { draft } = this.desk;
    const isEditable = Boolean(draft && !draft.error);
    const saving = byId("saving");
    const state = isEditable && (draft.state !== "saved" || saving.className) ? draft.state : "";
    if (draft?.problem && state !== saving.className) toast(draft.problem);
    Object.assign(saving, { className: state, textContent: state && t(`saving.${state}`), title: draft?.problem ?? "" });
    for (const id of ["check", "add-line", "start"]) byId(id).disabled = !isEditable;
    byId("check").ariaPressed = draft?.isChecked ?? false;
    byId("undo").disabled = !draft?.canUndo;
    byId("redo").disabled = !draft?.canRedo;
    if (this.#record) this.#showDocument();
  }

  #showDocument() {
    const record = this.#record;
    const shown = JSON.stringify([record.finished, record.failures.length, this.number, [...this.#checked]]);
    if (shown === this.#shownInBar) return;
    this.#shownInBar = shown;
    document.title = `${record.name} · ${t("brand")}`;
    byId("name").replaceChildren(element("bdi", { title: record.name }, record.name));
    const failed = new Set(record.failures.map((failure) => failure.page));
    const options = this.#numbers.map((count) => {
      const sign = this.#checked.has(count) ? " ✓" : failed.has(count) ? " ✗" : "";
      const label = record.page_numbers ? String(count) : t("countOf", { count, total: record.pages });
      return new Option(label + sign, count, false, count === this.number);
    });
    byId("page-number").replaceChildren(...options);
    byId("previous-page").disabled = this.number <= this.#numbers[0];
    byId("next-page").disabled = this.number >= this.#numbers.at(-1);
    byId("downloads").replaceChildren(downloadMenu(record, this.#checked.size > 0, this.number));
  }

  /** A download must hold the word that was typed a moment ago. */
  async #download(event) {
    const link = event.target.closest("a");
    if (!link || !this.hasUnsavedWork) return;
    event.preventDefault();
    if (await this.flush()) element("a", { href: link.href, download: true }).click();
    else toast(t("unsavedTitle"));
  }
}

async function keepsMine(versions) {
  const line = (entries) => element("dd", { lang: "ar", dir: "rtl" }, textOf(entries) || "—");
  const lists = versions.map(({ mine, theirs }) =>
    element(
      "dl",
      { class: "versions" },
      element("dt", {}, t("theirs")),
      theirs ? line(theirs) : element("dd", {}, t("lineGone")),
      element("dt", {}, t("mine")),
      line(mine),
    ),
  );
  return (await ask(t("conflictTitle"), lists, ["keepTheirs", "keepMine"])) === "keepMine";
}
