// Proofreading one page: which word is chosen, and what each command does to it.

import { byId, toast } from "./dom.js";
import { confirm, join, LONGEST_WORD, MOST_WORDS, retype, textOf, wordsIn } from "./editing.js";
import { centre, clamp, nearest, sharedWidth } from "./geometry.js";
import { Inspector } from "./inspector.js";
import { t } from "./language.js";
import { STOPS } from "./line.js";
import { recall, remember } from "./preferences.js";
import { TextPane } from "./text-pane.js";
import { Tiles } from "./tiles.js";
import { Viewer } from "./viewer.js";

export class Desk {
  draft = null;
  chosen = null;
  stops = new Set(recall("stops", STOPS));

  constructor(signal) {
    this.viewer = new Viewer(this, signal);
    this.text = new TextPane(this);
    this.inspector = new Inspector(this);
  }

  /** Takes null while there is no page to show. */
  lay(draft, url) {
    this.draft = draft;
    const layScan = () => this.viewer.show(draft?.scan.width ? new Tiles(`${url}/tiles`, draft.scan) : null);
    let scan = JSON.stringify(draft?.scan);
    draft?.addEventListener("line", ({ detail: line }) => {
      this.text.update(line);
      if (this.chosen?.line === line) this.#show(this.#again(this.chosen));
    });
    draft?.addEventListener("reset", () => {
      if (scan !== (scan = JSON.stringify(draft.scan))) layScan();
      this.#showAnew();
    });
    layScan();
    this.text.show();
    this.#show(null);
    byId("text").scrollTop = 0;
  }

  get chosenRect() {
    return this.inspector.isWholeLine ? this.chosen.line.rect : this.chosen.rect;
  }

  /** The mark that a word shows: doubts only while they are asked for and the page is unchecked. */
  markOf({ marks }) {
    return marks.find((mark) => !STOPS.includes(mark) || (this.stops.has(mark) && !this.draft.isChecked)) ?? null;
  }

  get wordsToReview() {
    return this.draft.words.filter((word) => STOPS.includes(this.markOf(word)));
  }

  tell(key, values) {
    toast(t(key, values));
  }

  toggleStop(mark) {
    if (!this.stops.delete(mark)) this.stops.add(mark);
    remember("stops", [...this.stops]);
    this.#showAnew();
  }

  /** Chooses a word. What was typed for the last one is kept, as in any editor. */
  choose(word) {
    const [line, count] = [word.line, word.line.words.length];
    const isAfter = this.chosen?.line === line && word.index > this.chosen.index;
    if (!this.commit()) return;
    this.#show(this.#again({ line, index: word.index + (isAfter ? line.words.length - count : 0) }));
    this.viewer.reveal(this.chosen);
  }

  point(word) {
    this.choose(word);
    if (!this.inspector.isDirty) this.text.focus();
  }

  /** Applies what was typed, and says whether it could. */
  commit() {
    return !this.inspector.isDirty || this.#retype(this.inspector.field.value);
  }

  accept(movesOn) {
    if (!this.chosen) return this.nextStop(1);
    const { line, index } = this.chosen;
    const following = this.inspector.isWholeLine ? 0 : line.words.length - index - 1;
    if (!this.#retype(this.inspector.field.value, true)) return;
    this.#show(this.#again({ line, index: movesOn ? line.words.length - following - 1 : index }));
    this.text.focus();
    if (movesOn) this.nextStop(1);
  }

  cancel() {
    this.viewer.isDrawing = false;
    this.#show(this.chosen);
    this.text.focus();
  }

  pick(index) {
    const choice = this.inspector.choices[index];
    if (!choice || this.inspector.isWholeLine) return;
    this.inspector.field.value = choice.text;
    this.accept(true);
  }

  remove() {
    const { line, index } = this.chosen;
    const isWholeLine = this.inspector.isWholeLine;
    this.#retype("");
    this.point(line.words[isWholeLine ? 0 : index + 1] ?? this.chosen);
  }

  split() {
    if (this.inspector.splitAtCursor()) return this.accept(false);
    this.inspector.edit();
    this.tell("splitHint");
  }

  join() {
    const joined = this.commit() && join(this.chosen.line.entries, this.chosen.index);
    if (joined) this.#change(joined);
    this.text.focus();
  }

  editLine() {
    const wasWholeLine = this.inspector.isWholeLine;
    if (this.commit()) this.inspector.edit(!wasWholeLine);
    this.viewer.redraw();
  }

  restoreLine() {
    this.#change(this.chosen.line.asRead);
    this.text.focus();
  }

  async addLine(box) {
    const draft = this.draft;
    const line = await draft.addLine(box);
    if (!line || draft !== this.draft) return;
    this.choose(line.words[0]);
    this.inspector.edit();
  }

  undo() {
    if (this.inspector.isDirty) return this.cancel();
    const word = this.draft.undo();
    if (word) this.point(word);
  }

  redo() {
    const word = this.commit() && this.draft.redo();
    if (word) this.point(word);
  }

  nextStop(step) {
    if (!this.commit()) return;
    const { words } = this.draft;
    const here = words.indexOf(this.chosen);
    const others = this.wordsToReview.filter((word) => word !== this.chosen);
    if (step < 0) others.reverse();
    const passed = new Set(step > 0 ? words.slice(0, here + 1) : words.slice(here < 0 ? words.length : here));
    const ahead = others.find((word) => !passed.has(word));
    if (!others.length) return this.tell("noStops");
    if (!ahead) this.tell("wrapped");
    this.point(ahead ?? others[0]);
  }

  /** Arabic runs leftwards, so left is onwards, except in a Latin line. */
  moveLeft(step) {
    const { words } = this.draft;
    const onwards = this.chosen?.line.isLeftToRight ? -step : step;
    if (words.length) this.choose(words[clamp(words.indexOf(this.chosen) + onwards, 0, words.length - 1)]);
  }

  moveDown(step) {
    if (!this.chosen) return this.moveLeft(1);
    const { line, rect } = this.chosen;
    const next = this.draft.lines[this.draft.lines.indexOf(line) + step];
    if (!next) return;
    // In another column, the place is measured from the line's start.
    const x = centre(rect).x + (sharedWidth(line.rect, next.rect) > 0 ? 0 : next.rect.right - line.rect.right);
    this.choose(nearest(next.words, (word) => Math.abs(centre(word.rect).x - x)));
  }

  #retype(text, confirms = false) {
    const { line, index } = this.chosen;
    const entries = line.words.map((word) => word.entry);
    const [from, to] = this.inspector.isWholeLine ? [0, entries.length] : [index, index + 1];
    const words = wordsIn(text);
    const count = entries.length - (to - from) + words.length;
    if (count > MOST_WORDS || words.some((word) => word.length > LONGEST_WORD)) {
      this.tell("tooLong", { letters: LONGEST_WORD, words: MOST_WORDS });
      this.inspector.edit();
      return false;
    }
    const isSame = text === textOf(entries.slice(from, to)) && confirms;
    const changed = isSame ? line.entries : retype(entries, from, to, words, this.draft.frame);
    this.#change(confirms ? confirm(changed, from, changed.length - (entries.length - to)) : changed);
    return true;
  }

  #change(entries) {
    this.draft.change(this.chosen.line, entries, this.chosen.index);
    this.#show(this.#again(this.chosen));
  }

  /** The word that now stands at a word's place. */
  #again({ line, index }) {
    const words = this.draft.line(line.id)?.words;
    return words ? (words[index] ?? words.at(-1)) : null;
  }

  #showAnew() {
    this.text.show();
    this.#show(this.chosen && this.#again(this.chosen), true);
  }

  #show(word, keepsTyping = false) {
    this.chosen = word;
    this.inspector.show(word, keepsTyping);
    this.text.select(word);
    this.viewer.redraw();
  }
}
