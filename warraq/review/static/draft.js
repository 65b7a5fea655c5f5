// A page being edited. Changes show at once and are saved in the background, in order.
// Events: "line" (detail: the line), "reset" (all lines are new), "state", "news" (detail: a key of the strings).

import { call, ServiceError } from "./api.js";
import { pause } from "./dom.js";
import { coreOf, signature } from "./editing.js";
import { Frame } from "./geometry.js";
import { Line } from "./line.js";
import { recall } from "./preferences.js";

const RETRY_PAUSE = 2000;

export class Draft extends EventTarget {
  state = "saved";
  problem = "";
  #url;
  #stamp;
  #revision;
  #listed;
  #turn = Promise.resolve();
  #keepsMine;
  #byId;
  /** By line: {id, box, words, base}, where base is the signature of the stored line, or null without one. */
  #unsaved = new Map();
  #unsavedCheck = null;
  #saving = null;
  #isAbandoned = false;
  #done = [];
  #undone = [];

  /** `keepsMine` is asked about lines that were changed here and elsewhere. */
  constructor(url, view, keepsMine) {
    super();
    this.#url = url;
    this.#keepsMine = keepsMine;
    this.#adopt(view);
  }

  line(id) {
    return this.#byId.get(id);
  }

  get words() {
    return this.lines.flatMap((line) => line.words);
  }

  get canUndo() {
    return this.#done.length > 0;
  }

  get canRedo() {
    return this.#undone.length > 0;
  }

  change(line, entries, index) {
    if (signature(entries) === signature(line.entries)) return;
    this.#done.push({ id: line.id, box: line.box, index, before: line.entries, after: entries });
    this.#undone = [];
    this.#put(line, entries);
  }

  /** A change that the service works out, such as one of layout. It is undone by going back in the history. */
  request(change) {
    return this.#inTurn(async () => {
      if (!(await this.flush())) throw new ServiceError(0, this.problem);
      const step = { from: this.#revision };
      this.#done.push(step);
      try {
        step.to = await this.#ask(change);
        this.#undone = [];
      } finally {
        if (!step.to) this.#done = this.#done.filter((other) => other !== step);
        this.#emit("state");
      }
    });
  }

  /** Resolves to the word that changed back, if there is one. */
  undo() {
    return this.#inTurn(() => this.#replay(true));
  }

  redo() {
    return this.#inTurn(() => this.#replay(false));
  }

  list(word) {
    for (const { entry } of this.words) if (coreOf(entry.text) === word) this.#listed.add(entry.text);
    for (const line of this.lines) line.entries = [...line.entries];
    this.#emit("reset");
  }

  check(isChecked) {
    this.isChecked = this.#unsavedCheck = isChecked;
    this.#emit("reset");
    this.#save();
  }

  /** Resolves to whether everything is stored, as soon as that is known or saving runs into trouble. */
  async flush() {
    while (this.state === "saving") {
      await new Promise((resolve) => this.addEventListener("state", resolve, { once: true }));
    }
    return this.state === "saved";
  }

  abandon() {
    this.#isAbandoned = true;
  }

  /** Takes in what changed elsewhere, unless the person is in the middle of something. */
  async refresh(isBusy) {
    const stamp = this.#stamp;
    const isIdle = () => this.state === "saved" && stamp === this.#stamp && !isBusy();
    const view = isIdle() && (await call("GET", `${this.#url}?unless=${stamp}`));
    if (view && isIdle()) await this.#reconcile(view);
  }

  #inTurn(work) {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  /** What is typed meanwhile waits for the answer. Resolves to the new revision. */
  async #ask(change) {
    this.#setState("saving");
    this.#saving = call("PATCH", this.#url, { stamp: this.#stamp, ...change, by: recall("name", "") });
    try {
      const answer = await this.#saving;
      this.#adopt(answer.sections ? answer : await call("GET", this.#url));
      return answer.revision;
    } catch (error) {
      if (error.status === 409) await this.#reconcile(await call("GET", this.#url));
      throw error;
    } finally {
      this.#saving = null;
      if (this.#unsaved.size || this.#unsavedCheck !== null) this.#save();
      else this.#setState("saved");
    }
  }

  async #replay(isUndoing) {
    const stacks = () => (isUndoing ? [this.#done, this.#undone] : [this.#undone, this.#done]);
    const step = stacks()[0].at(-1);
    if (step && !step.id) {
      if (!(await this.flush()) || stacks()[0].at(-1) !== step) return null;
      await this.#ask({ restore: isUndoing ? step.from : step.to });
    }
    const [from, to] = stacks();
    if (from.includes(step)) to.push(...from.splice(from.indexOf(step), 1));
    this.#emit("state");
    if (!step?.id) return null;
    this.#put(step, isUndoing ? step.before : step.after);
    const words = this.line(step.id)?.words;
    return words ? (words[step.index] ?? words.at(-1)) : null;
  }

  #put({ id, box }, words) {
    const line = this.line(id);
    this.#unsaved.set(id, { id, box, words, base: this.#storedSignature(id) });
    if (line) {
      line.entries = words;
      this.#emit("line", line);
    }
    this.#save();
  }

  #storedSignature(id) {
    if (this.#unsaved.has(id)) return this.#unsaved.get(id).base;
    return this.line(id) ? signature(this.line(id).entries) : null;
  }

  #save() {
    this.#setState(this.state === "retrying" ? "retrying" : "saving", this.problem);
    this.#saving ??= this.#saveAll();
  }

  async #saveAll() {
    let outcome = ["saved"];
    while ((this.#unsaved.size || this.#unsavedCheck !== null) && !this.#isAbandoned) {
      try {
        await this.#send();
      } catch (error) {
        if (!error.mayPass) {
          if (!(error instanceof ServiceError)) reportError(error);
          outcome = ["refused", error.message];
          break;
        }
        this.#setState("retrying", error.message);
        await pause(RETRY_PAUSE);
      }
    }
    this.#saving = null;
    this.#setState(...outcome);
  }

  async #send() {
    const [sent, checked] = [[...this.#unsaved.values()], this.#unsavedCheck];
    const lines = sent.map(({ id, box, words }) => ({ id, box, words }));
    let answer;
    try {
      answer = await call("PATCH", this.#url, { stamp: this.#stamp, lines, checked, by: recall("name", "") });
    } catch (error) {
      if (error.status !== 409) throw error;
      return this.#reconcile(await call("GET", this.#url));
    }
    for (const item of sent) {
      if (this.#unsaved.get(item.id) === item) this.#unsaved.delete(item.id);
      else this.#unsaved.get(item.id).base = signature(item.words);
    }
    if (this.#unsavedCheck === checked) this.#unsavedCheck = null;
    if (answer.sections) this.#adopt(answer);
    else [this.#stamp, this.#revision] = [answer.stamp, answer.revision];
  }

  /** Changes to different lines merge. Where both changed one line, the person decides. */
  async #reconcile(view) {
    const frame = new Frame(view.scan);
    const rows = view.sections.flatMap((section) => section.rows);
    const legend = { doubtfulBelow: view.doubtfulBelow, listed: new Set() };
    const stored = new Map(rows.map((row) => [row.id, new Line(row, frame, legend).entries]));
    const now = (id) => (stored.has(id) ? signature(stored.get(id)) : null);
    for (const { id, words } of this.#unsaved.values()) {
      if (now(id) === signature(words)) this.#unsaved.delete(id); // Saved, but the answer was lost.
    }
    const ids = [...new Set([...stored.keys(), ...this.#byId.keys()])];
    const changed = new Set(ids.filter((id) => now(id) !== this.#storedSignature(id)));
    const clashes = [...this.#unsaved.values()].filter(({ id }) => changed.has(id));
    const versions = clashes.map(({ id, words }) => ({ mine: words, theirs: stored.get(id) }));
    const keepsMine = clashes.length > 0 && (await this.#keepsMine(versions));
    for (const clash of clashes) {
      if (keepsMine) clash.base = now(clash.id);
      else this.#unsaved.delete(clash.id);
    }
    // Undoing past another person's change would wipe it out unseen.
    const isSafe = ({ id }) => stored.has(id) && !changed.has(id);
    this.#done = this.#done.filter(isSafe);
    this.#undone = this.#undone.filter(isSafe);
    const mustLookAgain = changed.size > 0 && this.#unsavedCheck === true;
    if (mustLookAgain) this.#unsavedCheck = null;
    this.#adopt(view);
    if (changed.size) this.#emit("news", mustLookAgain ? "checkAgain" : "updated");
  }

  #adopt(view) {
    [this.#stamp, this.#revision, this.#listed] = [view.stamp, view.revision, new Set(view.listed)];
    this.isChecked = this.#unsavedCheck ?? view.checked;
    this.error = view.error;
    this.scan = view.scan;
    this.frame = new Frame(view.scan);
    this.unread = view.unread.map((box) => this.frame.rect(box));
    const legend = { doubtfulBelow: view.doubtfulBelow, listed: this.#listed };
    const lineOf = (row) =>
      new Line({ ...row, edited: this.#unsaved.get(row.id)?.words ?? row.edited }, this.frame, legend);
    this.sections = view.sections.map(({ kind, box, table, rows }) => ({ kind, box, table, lines: rows.map(lineOf) }));
    this.lines = this.sections.flatMap((section) => section.lines);
    this.#byId = new Map(this.lines.map((line) => [line.id, line]));
    this.#emit("reset");
  }

  #setState(state, problem = "") {
    Object.assign(this, { state, problem });
    this.#emit("state");
  }

  #emit(name, detail) {
    if (!this.#isAbandoned) this.dispatchEvent(new CustomEvent(name, { detail }));
  }
}
