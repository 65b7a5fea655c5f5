// Proofreading one page: which word is chosen, and what each command does to it.

import { byId, toast } from "./dom.js";
import { confirm, join, LONGEST_WORD, MOST_WORDS, retype, textOf, wordsIn } from "./editing.js";
import { centre, clamp, distance, height, nearest, rectAt, sharedWidth, width } from "./geometry.js";
import { Inspector } from "./inspector.js";
import { t } from "./language.js";
import { spanOf, STOPS } from "./line.js";
import { recall, remember } from "./preferences.js";
import { TextPane } from "./text-pane.js";
import { Tiles } from "./tiles.js";
import { Viewer } from "./viewer.js";

export class Desk {
  draft = null;
  chosen = null;
  stops = new Set(recall("stops", STOPS));
  #book;

  /** The `book` is asked for the way on from a page's last marked word. */
  constructor(book, signal) {
    this.#book = book;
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
    const following = line.words.length - this.#span(this.inspector.field.value)[1];
    const wasOpen = this.inspector.isDirty || this.chosen.entry.state === "read";
    if (!this.#retype(this.inspector.field.value, true)) return;
    this.#show(this.#again({ line, index: movesOn ? line.words.length - following - 1 : index }));
    this.text.focus();
    if (movesOn) this.nextStop(1, wasOpen);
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

  get chosenSection() {
    return this.draft?.sections.find(({ lines }) => lines.includes(this.chosen?.line)) ?? null;
  }

  /** The word that lies nearest to a box of the scan. */
  wordAt(box) {
    const spot = rectAt(centre(this.draft.frame.rect(box)));
    return nearest(this.draft.words, (word) => distance(word.rect, spot));
  }

  /** Changes the layout at the chosen word, and stays with that word. */
  async arrange(change) {
    if (!this.commit()) return;
    const { draft, chosen } = this;
    await draft.request({ arrangement: { line: chosen.line.id, word: chosen.index, ...change } });
    if (draft === this.draft) this.point(this.wordAt(chosen.entry.box));
  }

  resize(action, box) {
    const { line } = this.chosen;
    this.viewer.reveal(this.chosen);
    this.viewer.shape(this.draft.frame.rect(box), (drawn) => this.draft.line(line.id) && this.arrange({ action, line: line.id, box: drawn }));
    this.tell("resizeHint");
  }

  async addLine(box) {
    if (!this.commit()) return;
    const { draft } = this;
    await draft.request({ arrangement: { action: "read", box } });
    if (draft !== this.draft) return;
    this.point(this.wordAt(box).line.words[0]);
    if (!this.chosen.entry.text) this.inspector.edit();
  }

  /** The box is the letters' band, which leaves out their dots and tails. */
  readPlace(rect) {
    const room = Math.min(width(rect), height(rect)) / 3;
    const { left, top, right, bottom } = rect;
    return this.addLine(this.draft.frame.box({ left: left - room, top: top - room, right: right + room, bottom: bottom + room }));
  }

  async undo() {
    if (this.inspector.isDirty) return this.cancel();
    const word = await this.draft.undo();
    if (word) this.point(word);
  }

  async redo() {
    const word = this.commit() && (await this.draft.redo());
    if (word) this.point(word);
  }

  /** `pausesAtEnd` leaves time to mark the page as checked. */
  async nextStop(step, pausesAtEnd = false) {
    if (!this.commit()) return;
    const { draft } = this;
    const { words } = draft;
    const here = words.indexOf(this.chosen);
    const others = this.wordsToReview.filter((word) => word !== this.chosen);
    if (step < 0) others.reverse();
    const passed = new Set(step > 0 ? words.slice(0, here + 1) : words.slice(here < 0 ? words.length : here));
    const ahead = others.find((word) => !passed.has(word));
    if (ahead) return this.point(ahead);
    if (this.#book.hasPage(step)) {
      if (pausesAtEnd) return this.tell("pageEnd");
      if ((await this.#book.turnToMarked(step)) || draft !== this.draft) return;
    }
    if (!others.length) return this.tell("noStops");
    this.tell("wrapped");
    this.point(this.#again(others[0]) ?? this.chosen);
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
    const { lines } = this.draft;
    const onward = step > 0 ? lines.slice(lines.indexOf(line) + 1) : lines.slice(0, lines.indexOf(line)).reverse();
    const { table, lines: own } = this.chosenSection;
    const cell = table?.cells[line.cell];
    const isInColumn = ({ column, column_span: span }) => column <= cell.column && cell.column < column + span;
    const next = onward.find((other) => !table || !own.includes(other) || isInColumn(table.cells[other.cell]));
    if (!next) return;
    // In another column, the place is measured from the line's start.
    const x = centre(rect).x + (sharedWidth(line.rect, next.rect) > 0 ? 0 : next.rect.right - line.rect.right);
    this.choose(nearest(next.words, (word) => Math.abs(centre(word.rect).x - x)));
  }

  /** The entries that a text replaces. One of the choices stands for all of the machine's word. */
  #span(text) {
    const { line, index } = this.chosen;
    if (this.inspector.isWholeLine) return [0, line.words.length];
    return this.inspector.choices.some((choice) => choice.text === text) ? spanOf(this.chosen) : [index, index + 1];
  }

  #retype(text, confirms = false) {
    const { line } = this.chosen;
    const entries = line.words.map((word) => word.entry);
    const [from, to] = this.#span(text);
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
    this.#show(this.chosen && (this.#again(this.chosen) ?? this.wordAt(this.chosen.entry.box)), true);
  }

  #show(word, keepsTyping = false) {
    this.chosen = word;
    this.inspector.show(word, keepsTyping);
    this.text.select(word);
    this.viewer.redraw();
  }
}
