// A page being edited. Changes show at once and are saved in the background, in order.
// Events: "line" (detail: the line), "reset" (all lines are new), "state", "news" (detail: a key of the strings
// and its values), "replaced" (other pages have changed too).

import { call, ServiceError } from "./api.js";
import { pause } from "./dom.js";
import { coreOf, sides, signature } from "./editing.js";
import { Frame, meets } from "./geometry.js";
import { t } from "./language.js";
import { Line } from "./line.js";
import { merge, relocate } from "./merge.js";
import { recall } from "./preferences.js";

const RETRY_PAUSE = 2000;

const isOfLayout = (step) => "from" in step;
const outlineOf = (sections) =>
  JSON.stringify(sections.map(({ kind, level, table, lines }) => [kind, level, table, lines.map(({ id, opens, depth }) => [id, opens, depth])]));

export class Draft extends EventTarget {
  lines = [];
  sections = [];
  #url;
  #stamp;
  /** The last revision that this draft made. */
  #made = null;
  #legend;
  #keepsMine;
  #byId = new Map();
  /**
   * By line: {id, box, words, base, clash}. `base` holds the stored entries that `words` come from.
   * While a choice is due, `clash` is {theirs}: the line with the other's words, or null if it is gone.
   */
  #unsaved = new Map();
  #unsavedCheck = null;
  #isStoredAsChecked = false;
  #setAside = [];
  /** The ids of the lines that went through no change of this draft's. */
  #goneElsewhere = new Set();
  #saving = null;
  #turn = Promise.resolve();
  #waiting = 0;
  #trouble = null;
  #isAbandoned = false;
  /** A step is a line's {id, before, after}, the revisions {from, to} of a layout, or a replacement's {swaps}. */
  #done;
  #undone;

  /** `keepsMine` is asked about words that were changed here and elsewhere. `earlier` is the last page's draft. */
  constructor(url, view, keepsMine, earlier = null) {
    super();
    this.#url = url;
    this.#keepsMine = keepsMine;
    [this.#done, this.#undone] = earlier ? [earlier.#done, earlier.#undone].map((steps) => steps.filter(({ swaps }) => swaps)) : [[], []];
    this.#takeIn(view, false);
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

  get isChecked() {
    return this.#unsavedCheck ?? this.#isStoredAsChecked;
  }

  get isStored() {
    return !this.#hasUnsent && !this.#waiting;
  }

  /** "saved", "saving", "retrying" or "refused". */
  get state() {
    return this.#trouble?.state ?? (this.isStored ? "saved" : "saving");
  }

  get problem() {
    return this.#trouble?.problem ?? "";
  }

  /** `line` is as the person saw it, and may be from before the page was last loaded. */
  change(line, entries, index) {
    if (signature(entries) === signature(line.entries)) return;
    const { id, box } = line;
    const current = this.line(id);
    this.#undone = [];
    if (current) {
      const { mine, theirs, hasClash } = merge(line.entries, entries, current.entries);
      this.#done.push({ id, box, index, before: current.entries, after: mine });
      this.#put(current, mine, hasClash ? { theirs } : null);
    } else {
      this.#putInGoneLine(line, line.entries, entries);
    }
  }

  /** A change that the service works out, such as one of layout. It is undone by going back in the history. */
  request(change) {
    const { arrangement } = change;
    const box = arrangement?.line && this.line(arrangement.line).words[arrangement.word ?? 0].entry.box;
    return this.#inTurn(() =>
      this.#alone(async () => {
        let [from, place] = [];
        const { made, revision } = await this.#ask(() => {
          [from, place] = [this.revision, this.#done.length];
          return box ? { arrangement: { ...arrangement, ...this.#placeOf(box, arrangement.line) } } : change;
        });
        if (made === revision) this.#done.splice(place, 0, { from, to: made, keepsCheck: Boolean(arrangement) });
        this.#undone = [];
      }),
    );
  }

  /** Swaps words throughout the document. Each swap is {page, old, new}, with lists of entries. Resolves as `#swap`. */
  replace(swaps) {
    return this.#inTurn(() =>
      this.#alone(async () => {
        const steps = new Set(this.#done);
        const spared = await this.#swap(swaps, false);
        this.#done.splice(this.#done.filter((step) => steps.has(step)).length, 0, { swaps });
        this.#undone = [];
        return spared;
      }),
    );
  }

  /** Resolves to the word that changed back, if there is one. */
  undo() {
    return this.#inTurn(() => this.#replay(true));
  }

  redo() {
    return this.#inTurn(() => this.#replay(false));
  }

  list(word) {
    for (const { entry } of this.words) if (coreOf(entry.text) === word) this.#legend.listed.add(entry.text);
    this.#show(this.sections);
  }

  check(isChecked) {
    this.#unsavedCheck = isChecked;
    this.#emit("reset");
    this.#save();
  }

  /** Resolves to whether everything is stored, as soon as that is known or saving runs into trouble. */
  async flush() {
    while (this.state === "saving") {
      await new Promise((resolve) => this.addEventListener("state", resolve, { once: true }));
    }
    return this.isStored;
  }

  abandon() {
    this.#isAbandoned = true;
  }

  /** Takes in what changed elsewhere, unless the person is in the middle of something. */
  async refresh(isBusy) {
    const stamp = this.#stamp;
    const isIdle = () => this.isStored && stamp === this.#stamp && !isBusy();
    const view = isIdle() && (await call("GET", `${this.#url}?unless=${stamp}`));
    if (view && isIdle()) this.#takeIn(view, true);
  }

  get #hasUnsent() {
    return this.#unsaved.size > 0 || this.#unsavedCheck !== null;
  }

  /** A request may have waited, so its word is found again by its ink. */
  #placeOf(box, id) {
    const candidates = [...(this.line(id)?.words ?? []), ...this.words];
    const word = candidates.find(({ entry }) => sides(entry.box) === sides(box)) ?? candidates.find(({ entry }) => meets(entry.box, box));
    if (!word) throw new ServiceError(409, t("wordGone"));
    return { line: word.line.id, word: word.index };
  }

  /** Requests, undoing and redoing follow each other, and the page is not saved until the last is through. */
  #inTurn(work) {
    this.#waiting += 1;
    this.#emit("state");
    const result = this.#turn.then(work).finally(() => {
      this.#waiting -= 1;
      this.#emit("state");
    });
    this.#turn = result.catch(() => {});
    return result;
  }

  /** The work starts once all that was typed is stored, and what is typed meanwhile waits for it. */
  async #alone(work) {
    while (this.#saving) await this.#saving;
    if (this.#hasUnsent) throw new ServiceError(400, this.problem);
    const result = work();
    this.#saving = result.catch(() => {});
    try {
      return await result;
    } finally {
      this.#saving = null;
      this.#save();
    }
  }

  /** `describe` gives the change, and is asked again if somebody else has saved first. */
  async #ask(describe) {
    let answer = null;
    while (!answer) answer = await this.#patch(describe(), false);
    this.#takeIn(answer, answer.made !== answer.revision);
    return answer;
  }

  /** Resolves to how many words were left alone because somebody has changed them. */
  async #swap(swaps, sparesChanged) {
    const body = { swaps, spares_changed: sparesChanged, by: recall("name", "") };
    const { pages, spared } = await this.#persist(() => call("POST", this.#url.replace(/pages\/\d+$/, "replace"), body), true);
    const view = await this.#load();
    this.#takeIn(view, view.revision !== this.revision + pages.includes(view.number));
    this.#emit("replaced");
    return spared;
  }

  async #replay(isUndoing) {
    const stacks = () => (isUndoing ? [this.#done, this.#undone] : [this.#undone, this.#done]);
    const step = stacks()[0].at(-1);
    if (!step) return null;
    let word = null;
    if (step.swaps) {
      const swaps = isUndoing ? step.swaps.map(({ page, old, new: made }) => ({ page, old: made, new: old })) : step.swaps;
      const spared = await this.#alone(() => this.#swap(swaps, true));
      this.#emit("news", [spared ? "replacementSpared" : isUndoing ? "replacementUndone" : "replacementRedone", { count: spared }]);
    } else if (isOfLayout(step)) {
      const describe = () => {
        if (!stacks()[0].includes(step)) throw new ServiceError(409, t("changedSince"));
        return { restore: isUndoing ? step.from : step.to, checked: step.keepsCheck ? this.isChecked : null };
      };
      await this.#alone(() => this.#ask(describe));
    } else {
      word = this.#replayTyping(step, ...(isUndoing ? [step.after, step.before] : [step.before, step.after]));
    }
    const [from, to] = stacks();
    if (from.includes(step)) to.push(...from.splice(from.indexOf(step), 1));
    return word;
  }

  /** Other people's words in the line stay. A step that they have typed over is dropped. */
  #replayTyping(step, from, to) {
    const line = this.line(step.id);
    if (!line) {
      this.#putInGoneLine(step, from, to);
      return null;
    }
    const { mine, hasClash } = merge(from, to, line.entries);
    if (hasClash) {
      this.#keepSteps((other) => other !== step);
      this.#emit("news", ["changedSince"]);
      return null;
    }
    this.#put(line, mine);
    return line.words[step.index] ?? line.words.at(-1);
  }

  #keepSteps(isKept) {
    this.#done = this.#done.filter(isKept);
    this.#undone = this.#undone.filter(isKept);
  }

  #put(line, words, clash = null) {
    this.#note(line, words, clash);
    line.entries = words;
    this.#emit("line", line);
    this.#save();
  }

  #note({ id, box, entries }, words, clash) {
    const old = this.#unsaved.get(id);
    this.#unsaved.set(id, { id, box, words, base: old?.base ?? entries, clash: clash ?? carried(old?.clash, old?.words, words) });
  }

  #putInGoneLine({ id, box }, base, words) {
    this.#rehouse({ id, box, words, base: this.#unsaved.get(id)?.base ?? base, clash: null }, this.lines);
    this.#show(this.sections);
    this.#save();
  }

  /** A change to a line that is gone follows its words. If they are gone too, the service lays it on the same ink. */
  #rehouse(item, lines) {
    const shown = lines.map(({ id, box, entries }) => ({ id, box, stored: entries, entries: this.#unsaved.get(id)?.words ?? entries }));
    const moved = item.clash ? null : relocate(item.base, item.words, shown);
    this.#unsaved.delete(item.id);
    if (!moved) this.#unsaved.set(item.id, { ...item, clash: this.#goneElsewhere.has(item.id) ? { theirs: null } : null });
    for (const { line, base, words } of moved ?? []) {
      const { mine, theirs, hasClash } = merge(base, words, line.entries);
      this.#note({ ...line, entries: line.stored }, mine, hasClash ? { theirs } : null);
    }
  }

  #save() {
    if (this.#hasUnsent && !this.#saving) {
      this.#trouble = null;
      this.#saving = this.#saveAll();
    }
    this.#emit("state");
  }

  async #saveAll() {
    try {
      do await this.#send();
      while (this.#hasUnsent && !this.#isAbandoned);
    } catch (error) {
      if (!(error instanceof ServiceError)) reportError(error);
      this.#trouble = { state: "refused", problem: error.message };
      // Typed words stay on the screen, to be rescued. A check that was refused must not look made.
      this.#unsavedCheck = null;
      this.#emit("reset");
    }
    this.#saving = null;
    this.#emit("state");
  }

  async #send() {
    await this.#settleClashes();
    // A line that is gone goes alone, since it may land on the others, which must then be merged with it.
    const gone = [...this.#unsaved.values()].find(({ id }) => !this.line(id));
    const [sent, checked] = gone ? [[gone], null] : [[...this.#unsaved.values()], this.#unsavedCheck];
    const lines = sent.map((item) => this.#asSent(item)).filter(({ id, words }) => words.length || this.line(id));
    const answer = await this.#patch({ lines, checked, set_aside: this.#setAside }, true);
    if (!answer) return;
    this.#setAside = [];
    this.#isStoredAsChecked = checked ?? this.#isStoredAsChecked;
    for (const item of sent) {
      if (this.#unsaved.get(item.id) === item) this.#unsaved.delete(item.id);
      else if (this.#unsaved.has(item.id)) this.#unsaved.get(item.id).base = item.words;
    }
    if (this.#unsavedCheck === checked) this.#unsavedCheck = null;
    if (answer.sections) return this.#takeIn(answer, answer.made !== answer.revision);
    [this.#stamp, this.revision] = [answer.stamp, answer.revision];
    const wasUnread = this.unread.length;
    this.unread = answer.unread.map((box) => this.frame.rect(box));
    if (this.unread.length !== wasUnread) this.#emit("reset");
  }

  /** The service lays a line that is gone on the same ink. Only what was changed here may overrule the words there. */
  #asSent({ id, box, words, base }) {
    const old = new Set(this.line(id) ? [] : base.map((entry) => signature([entry])));
    const own = (entry) => (old.has(signature([entry])) ? (entry.text ? [{ text: entry.text, box: entry.box }] : []) : [entry]);
    return { id, box, words: words.flatMap(own) };
  }

  async #settleClashes() {
    for (let item; (item = [...this.#unsaved.values()].find(({ clash }) => clash)); ) {
      const { id, words, clash } = item;
      const isMine = await this.#keepsMine(words, clash.theirs, this.line(id)?.isLeftToRight);
      if (!isMine) this.#setAside.push(this.#asSent(item));
      this.#unsaved.set(id, { ...item, words: isMine ? words : (clash.theirs ?? item.base), clash: null });
      if (isMine) continue;
      this.#keepSteps((step) => step.id !== id);
      this.#show(this.sections);
    }
  }

  /** Resolves to null if the page has changed elsewhere, once that is taken in. */
  async #patch(change, isTyping) {
    // A change whose answer was lost goes again under the same name, and the service applies it once.
    const request = crypto.getRandomValues(new Uint32Array(3)).join("-");
    const body = { ...change, stamp: this.#stamp, request, continues: this.#made === this.revision, by: recall("name", "") };
    try {
      const answer = await this.#persist(() => call("PATCH", this.#url, body), isTyping);
      this.#made = answer.made;
      return answer;
    } catch (error) {
      if (error.status !== 409) throw error;
      this.#takeIn(await this.#load(), true);
      return null;
    }
  }

  #load() {
    return this.#persist(() => call("GET", this.#url), true);
  }

  /** Tries until the service answers. A request that it fails on is given up, or it would hold up all typing. */
  async #persist(attempt, outlastsFaults) {
    try {
      for (;;) {
        try {
          return await attempt();
        } catch (error) {
          if (!error.mayPass || (error.status === 500 && !outlastsFaults) || this.#isAbandoned) throw error;
          this.#trouble = { state: "retrying", problem: error.message };
          this.#emit("state");
          await pause(RETRY_PAUSE);
        }
      }
    } finally {
      this.#trouble = null;
    }
  }

  /** Shows the stored page with what is unsaved merged into it. `isForeign` if others may have changed it. */
  #takeIn(view, isForeign) {
    const frame = new Frame(view.scan);
    const legend = { doubtfulBelow: view.doubtfulBelow, listed: new Set(view.listed) };
    const sections = view.sections.map(({ rows, ...section }) => ({ ...section, lines: rows.map((row) => new Line(row, frame, legend)) }));
    const lines = sections.flatMap((section) => section.lines);
    const stored = new Map(lines.map((line) => [line.id, line.entries]));
    const differs = ({ id, entries }) => signature(stored.get(id)) !== signature(this.#unsaved.get(id)?.base ?? entries);
    const isNews = isForeign && (outlineOf(sections) !== outlineOf(this.sections) || this.lines.some(differs));
    const gone = new Set(this.lines.map(({ id }) => id).filter((id) => !stored.has(id)));
    for (const id of gone) this.#goneElsewhere[isForeign ? "add" : "delete"](id);
    const items = [...this.#unsaved.values()];
    for (const item of items) if (stored.has(item.id)) this.#rebase(item, stored.get(item.id));
    for (const item of items) if (gone.has(item.id)) this.#rehouse(item, lines);
    const mustLookAgain = isNews && this.#unsavedCheck === true;
    if (mustLookAgain) this.#unsavedCheck = null;
    // Going back to an earlier revision would wipe out the other's change unseen.
    if (isNews) this.#keepSteps((step) => !isOfLayout(step) && (step.swaps || stored.has(step.id)));
    [this.#stamp, this.#legend, this.#isStoredAsChecked] = [view.stamp, legend, view.checked];
    Object.assign(this, { revision: view.revision, error: view.error, scan: view.scan, frame });
    this.unread = view.unread.map((box) => frame.rect(box));
    this.#show(sections);
    if (isNews) this.#emit("news", [mustLookAgain ? "checkAgain" : "updated"]);
  }

  #rebase(item, base) {
    const { mine, theirs, hasClash } = merge(item.base, item.words, base);
    this.#unsaved.set(item.id, { ...item, base, words: mine, clash: hasClash ? { theirs } : carried(item.clash, item.words, mine) });
  }

  /** The old lines stay as they were, since a person may be typing in one. */
  #show(sections) {
    const shown = (line) => {
      const words = this.#unsaved.get(line.id)?.words;
      return words || line === this.line(line.id) ? line.having(words ?? line.entries) : line;
    };
    this.sections = sections.map((section) => ({ ...section, lines: section.lines.map(shown) }));
    this.lines = this.sections.flatMap((section) => section.lines);
    this.#byId = new Map(this.lines.map((line) => [line.id, line]));
    this.#emit("reset");
  }

  #emit(name, detail) {
    if (!this.#isAbandoned) this.dispatchEvent(new CustomEvent(name, { detail }));
  }
}

/** A clash that is still to be settled, after my version of its line has changed again. */
function carried(clash, before, after) {
  return clash?.theirs ? { theirs: merge(before, after, clash.theirs).theirs } : (clash ?? null);
}
