// A page being edited. Changes show at once and are saved in the background, in order.
// Events: "line" (detail: the line), "reset" (all lines are new), "state", "news" (detail: a key of the strings).

import { call, ServiceError } from "./api.js";
import { pause } from "./dom.js";
import { signature } from "./editing.js";
import { Frame } from "./geometry.js";
import { Line } from "./line.js";

const RETRY_PAUSE = 2000;

export class Draft extends EventTarget {
  state = "saved";
  problem = "";
  #url;
  #stamp;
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

  /** The service finds the new line's place in the reading order. */
  async addLine(box) {
    const id = crypto.getRandomValues(new BigUint64Array(1))[0].toString(16);
    this.#put({ id, box }, []);
    await this.#saving;
    return this.line(id);
  }

  /** Returns the word that changed back. */
  undo() {
    return this.#replay(this.#done, this.#undone, "before");
  }

  redo() {
    return this.#replay(this.#undone, this.#done, "after");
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

  #replay(from, to, side) {
    const step = from.pop();
    if (!step) return null;
    to.push(step);
    this.#put(step, step[side]);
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
      answer = await call("PATCH", this.#url, { stamp: this.#stamp, lines, checked });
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
    else this.#stamp = answer.stamp;
  }

  /** Changes to different lines merge. Where both changed one line, the person decides. */
  async #reconcile(view) {
    const frame = new Frame(view.scan);
    const rows = view.sections.flatMap((section) => section.rows);
    const stored = new Map(rows.map((row) => [row.id, new Line(row, frame).entries]));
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
    this.#done = this.#done.filter(({ id }) => !changed.has(id));
    this.#undone = this.#undone.filter(({ id }) => !changed.has(id));
    const mustLookAgain = changed.size > 0 && this.#unsavedCheck === true;
    if (mustLookAgain) this.#unsavedCheck = null;
    this.#adopt(view);
    if (changed.size) this.#emit("news", mustLookAgain ? "checkAgain" : "updated");
  }

  #adopt(view) {
    this.#stamp = view.stamp;
    this.isChecked = this.#unsavedCheck ?? view.checked;
    this.error = view.error;
    this.scan = view.scan;
    this.frame = new Frame(view.scan);
    this.unread = view.unread.map((box) => this.frame.rect(box));
    const lineOf = (row) =>
      new Line({ ...row, edited: this.#unsaved.get(row.id)?.words ?? row.edited }, this.frame, view.doubtfulBelow);
    this.sections = view.sections.map(({ kind, rows }) => ({ kind, lines: rows.map(lineOf) }));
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
