// A line as it is shown: its entries, each with what the machine knew of the same ink.

import { hasArabic, runsLeftToRight } from "./direction.js";
import { likestRun, sides, textOf } from "./editing.js";
import { around, centre, meets, nearest, sharedHeight, sharedWidth, width } from "./geometry.js";

export const STOPS = ["doubtful", "unknown", "corrected", "empty"];

export class Line {
  #row;
  #frame;
  #legend;

  constructor(row, frame, legend) {
    const { id, box, machine, edited, cell, opens, depth } = row;
    Object.assign(this, { id, box, machine, cell, opens, depth });
    [this.#row, this.#frame, this.#legend] = [row, frame, legend];
    this.entries = edited ?? this.asRead;
  }

  having(entries) {
    return new Line({ ...this.#row, edited: entries }, this.#frame, this.#legend);
  }

  get asRead() {
    return (this.machine ?? []).map(({ text, box }) => ({ text, box, state: "read" }));
  }

  get entries() {
    return this.words.filter((word) => word.entry.text || word.entry.state !== "read").map((word) => word.entry);
  }

  /** A line without entries shows one empty word, to be typed over. */
  set entries(entries) {
    const shown = entries.length ? entries : [{ text: "", box: this.box, state: "read" }];
    const rects = shown.map((entry) => this.#frame.rect(entry.box));
    const allSources = withoutAdded(shown, shown.map((entry, index) => this.#sources(entry, rects[index])));
    this.words = shown.map((entry, index) => {
      const sources = allSources[index];
      const marks = entries.length || this.cell === null ? marksOf(entry, sources, this.#legend) : ["blank"];
      const style = entry.style ?? this.styleAt(entry.box);
      return { line: this, index, entry, rect: rects[index], sources, marks, mark: marks[0] ?? null, style };
    });
    this.rect = around(this.words.map((word) => word.rect));
  }

  get text() {
    return textOf(this.entries);
  }

  get isLeftToRight() {
    return this.runsLeftToRight(this.text);
  }

  runsLeftToRight(text) {
    return runsLeftToRight(text, textOf(this.machine ?? []), this.#row.direction);
  }

  /** The neighbours without Arabic letters that stand from left to right on the scan, each as "first second". */
  get pairs() {
    const words = this.words.filter((word) => word.entry.text);
    const pairs = words.slice(1).map((word, at) => [words[at], word]);
    const texts = pairs.filter(([one, other]) => centre(one.rect).x < centre(other.rect).x).map((pair) => textOf(pair.map((word) => word.entry)));
    return new Set(texts.filter((text) => !hasArabic(text) && (!this.isLeftToRight || /[٠-٩۰-۹]/.test(text))));
  }

  /** That of the machine's word with this box, or else of the one that covers most of it. See also proof.py. */
  styleAt(box) {
    if (!this.machine?.some((word) => word.style.length)) return [];
    const covering = this.machine.filter((word) => meets(word.box, box));
    const same = covering.find((word) => sides(word.box) === sides(box));
    return (same ?? nearest(covering, (word) => -sharedWidth(word.box, box) * sharedHeight(word.box, box)))?.style ?? [];
  }

  #sources(entry, rect) {
    const machine = this.machine ?? [];
    const same = machine.find((word) => word.box.left === entry.box.left && sides(word.box) === sides(entry.box));
    if (same) return [same];
    return machine.filter((word) => {
      const other = this.#frame.rect(word.box);
      return sharedWidth(rect, other) > Math.min(width(rect), width(other)) / 2;
    });
  }
}

/** A word that a person added may have been given a part of its neighbour's box, but it is no part of that word. */
function withoutAdded(entries, sources) {
  const kept = [...sources];
  for (const [word, places] of Map.groupBy(entries.keys(), (at) => (sources[at].length === 1 ? sources[at][0] : null))) {
    if (!word || places.length < 2) continue;
    const written = places.filter((at) => entries[at].text);
    const [from, to] = likestRun(written.map((at) => entries[at].text), word.text);
    for (const at of written.toSpliced(from, to - from)) kept[at] = [];
  }
  return kept;
}

/** The machine's word, if the entry is still just that. */
export function readWord({ entry, sources }) {
  return sources.length === 1 && sources[0].text === entry.text ? sources[0] : null;
}

/** The weightiest first. */
function marksOf(entry, sources, { doubtfulBelow, listed }) {
  if (!entry.text) return [entry.state === "read" ? "empty" : "deleted"];
  if (entry.state !== "read") return [entry.state];
  const word = readWord({ entry, sources });
  if (!word) return ["doubtful"];
  const has = (flag) => word.flags.includes(flag) && !(flag === "unknown" && listed.has(word.text));
  const isDoubtful = has("doubtful") || has("suspect") || word.confidence < doubtfulBelow;
  return [...(isDoubtful ? ["doubtful"] : []), ...["corrected", "unknown"].filter(has)];
}

/** The first and, exclusive, the last of the entries into which a person split one word of the machine's. */
export function spanOf({ line, index, sources }) {
  const isPart = (other) => sources.length === 1 && other?.sources.length === 1 && other.sources[0] === sources[0];
  let [from, to] = [index, index + 1];
  while (isPart(line.words[from - 1])) from--;
  while (isPart(line.words[to])) to++;
  return [from, to];
}

/** What else the word might be, likeliest first. A reading of the whole slot is no choice for half of it. */
export function choicesFor({ line, entry, sources }, most) {
  if (sources.length !== 1) return sources.length ? [{ text: textOf(sources), confidence: null }] : [];
  const [word] = sources;
  const sharesSlot = (other) => other && other.text !== word.text && JSON.stringify(other.readings) === JSON.stringify(word.readings);
  const isHalf = word.reason === "split" || [-1, 1].some((step) => sharesSlot(line.machine[line.machine.indexOf(word) + step]));
  const readings = isHalf ? [] : word.readings.map(({ text }) => ({ text, confidence: null }));
  const choices = new Map();
  for (const choice of [word, ...word.alternatives, ...readings]) {
    if (choice.text && choice.text !== entry.text && !choices.has(choice.text)) choices.set(choice.text, choice);
  }
  return [...choices.values()].slice(0, most);
}
