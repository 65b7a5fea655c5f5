// Proofreading one page: which word is chosen, and what each command does to it.

import { mayEdit } from "./access.js";
import { byId, toast } from "./dom.js";
import { confirm, join, LONGEST_WORD, MOST_WORDS, retype, shared, sides, textOf, wordsIn } from "./editing.js";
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
    return !this.inspector.isDirty || this.#retype(this.inspector.field.text);
  }

  accept(movesOn) {
    if (!this.chosen || !mayEdit) return this.nextStop(1);
    const { word, field, isDirty } = this.inspector;
    const { line, index } = this.chosen;
    const following = line.words.length - index - (this.#span(field.text)[1] - word.index);
    const wasOpen = isDirty || word.entry.state === "read";
    const isWholeLine = this.inspector.isWholeLine;
    if (!this.#retype(field.text, true)) return;
    const last = line.words.length - 1 - (isWholeLine ? 0 : following);
    this.#show(this.#again({ line, index: movesOn ? last : index }) ?? this.chosen);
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
    if (!choice || this.inspector.isWholeLine || !mayEdit) return;
    this.inspector.offer(choice.text);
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

  /** `name` is "bold", "underlined" or "raised". In the line's editor it is for all of the line. */
  toggleStyle(name) {
    const { isWholeLine } = this.inspector;
    if (!this.commit()) return;
    const { line, style } = this.chosen;
    const restyled = (word) => {
      if (!word.entry.text || !(isWholeLine || word === this.chosen)) return word.entry;
      const own = [...word.style.filter((other) => other !== name), ...(style.includes(name) ? [] : [name])].sort();
      return { ...word.entry, style: String(own) === String(line.styleAt(word.entry.box).toSorted()) ? null : own };
    };
    if (line.text) this.#change(line.words.map(restyled));
    this.text.focus();
  }

  /** Whether the line starts a paragraph in the downloads. Null where text does not flow. */
  opensParagraph(line, section = this.draft.sections.find(({ lines }) => lines.includes(line))) {
    if (["table", "heading", "verse", "picture"].includes(section.kind)) return null;
    return line === section.lines[0] || line.opens !== null;
  }

  toggleParagraph() {
    const opens = this.opensParagraph(this.chosen.line);
    return opens === null ? this.tell("noParagraphs") : this.arrange({ action: opens ? "run-on" : "open-paragraph" });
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
    if (!mayEdit || !this.commit()) return;
    const { draft, chosen } = this;
    this.text.focus();
    await draft.request({ arrangement: { line: chosen.line.id, word: chosen.index, ...change } });
    if (draft === this.draft && this.chosen) this.viewer.reveal(this.chosen);
  }

  resize(action, box) {
    const { line } = this.chosen;
    this.viewer.reveal(this.chosen);
    this.viewer.shape(this.draft.frame.rect(box), (drawn) => this.draft.line(line.id) && this.arrange({ action, line: line.id, word: 0, box: drawn }));
    this.tell("resizeHint");
  }

  async addLine(box) {
    if (!mayEdit || !this.commit()) return;
    const { draft } = this;
    await draft.request({ arrangement: { action: "read", box } });
    // The answer may take long, and must not pull the person away from what they are typing.
    if (draft !== this.draft || this.inspector.isDirty) return;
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
    const { line } = this.chosen ?? {};
    const isNumberInGroups = line && line.pairs.size > 0 && !/\p{L}/u.test(line.text);
    const onwards = line?.isLeftToRight || isNumberInGroups ? -step : step;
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
    const { line, index } = this.inspector.word;
    if (this.inspector.isWholeLine) return [0, line.words.length];
    return this.inspector.choices.some((choice) => choice.text === text) ? spanOf(this.inspector.word) : [index, index + 1];
  }

  #retype(text, confirms = false) {
    const { line } = this.inspector.word;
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
    // In a line that now runs the other way, the old boxes are in the wrong order.
    const hasTurned = this.inspector.isWholeLine && words.length > 1 && line.runsLeftToRight(text) !== line.isLeftToRight;
    const { frame } = this.draft;
    const changed = isSame ? line.entries : hasTurned ? shared(line.rect, words, frame) : retype(entries, from, to, words, frame);
    this.#change(confirms ? confirm(changed, from, changed.length - (entries.length - to)) : changed, line);
    return true;
  }

  #change(entries, line = this.chosen.line) {
    this.draft.change(line, entries, this.chosen.index);
    this.#show(this.#again(this.chosen));
  }

  /** The word that now stands at a word's place. */
  #again({ line, index }) {
    const words = this.draft.line(line.id)?.words;
    return words ? (words[index] ?? words.at(-1)) : null;
  }

  #showAnew() {
    this.text.show();
    const { line, entry } = this.chosen ?? {};
    const same = line && this.draft.line(line.id)?.words.find((word) => sides(word.entry.box) === sides(entry.box));
    this.#show(line ? (same ?? this.wordAt(entry.box)) : null, true);
  }

  #show(word, keepsTyping = false) {
    this.chosen = word;
    this.inspector.show(word, keepsTyping);
    this.text.select(word);
    this.viewer.redraw();
  }
}
