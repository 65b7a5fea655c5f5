// A line as it is shown: its entries, each with what the machine knew of the same ink.

import { isLatin, sides, textOf } from "./editing.js";
import { around, sharedWidth, width } from "./geometry.js";

export const STOPS = ["doubtful", "unknown", "corrected", "empty"];

export class Line {
  #frame;
  #direction;
  #legend;

  constructor({ id, box, machine, edited, direction, cell }, frame, legend) {
    Object.assign(this, { id, box, machine, cell });
    this.#frame = frame;
    this.#direction = direction;
    this.#legend = legend;
    this.entries = edited ?? this.asRead;
  }

  get asRead() {
    return (this.machine ?? []).map(({ text, box }) => ({ text, box, state: "read" }));
  }

  get entries() {
    return this.words.filter((word) => word.entry.text || word.entry.state !== "read").map((word) => word.entry);
  }

  /** A line without entries shows one empty word, to be typed over. */
  set entries(entries) {
    this.words = (entries.length ? entries : [{ text: "", box: this.box, state: "read" }]).map((entry, index) => {
      const rect = this.#frame.rect(entry.box);
      const sources = this.#sources(entry, rect);
      const marks = entries.length || this.cell === null ? marksOf(entry, sources, this.#legend) : ["blank"];
      return { line: this, index, entry, rect, sources, marks, mark: marks[0] ?? null };
    });
    this.rect = around(this.words.map((word) => word.rect));
  }

  get text() {
    return textOf(this.entries);
  }

  get isLeftToRight() {
    // The groups of a number stand in their order on the scan.
    if (this.cell !== null && !/\p{L}/u.test(this.text)) return this.words[0].rect.left < this.words.at(-1).rect.left;
    if (!/\p{Script=Latin}/u.test(this.text) && /[ء-ي]/.test(this.text)) return false;
    return this.#direction === "ltr" || isLatin(this.text);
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
