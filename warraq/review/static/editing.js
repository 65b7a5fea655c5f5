// Changes to a line's entries: {text, box, state, style}. Each gives a new list; a deleted word keeps its box.

import { followsOnTheRight, isLatin } from "./direction.js";
import { around, clamp, height, width } from "./geometry.js";

export const LONGEST_WORD = 200;
export const MOST_WORDS = 500;
const MOST_PARTS = 8;

const INVISIBLE = /[\p{Cc}\p{Cs}\u061c\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/gu;
const PRESENTATION_FORMS = /[\ufb50-\ufd3d\ufe70-\ufefc]+/g;

export const coreOf = (text) => text.match(/[\p{L}\p{N}](?:.*[\p{L}\p{N}])?\p{Mn}*/u)?.[0] ?? "";
export const textOf = (entries) => entries.flatMap((entry) => entry.text || []).join(" ");
export const signature = (entries) => JSON.stringify(entries.map(({ text, box, state, style }) => [text, sides(box), state, style ?? null]));
export const sides = (box) => [box.left, box.top, box.right, box.bottom].join();

const typed = (text, box, style = null) => ({ text, box, state: "typed", style });

/** A word's leading punctuation, its core and its trailing punctuation. */
export function affixesOf(text) {
  const core = coreOf(text);
  const start = text.indexOf(core);
  return [text.slice(0, start), core, text.slice(start + core.length)];
}

/** Which of `words` stand for `text` when they are joined: from the first up to the last. The others were added. */
export function likestRun(words, text) {
  let best = { cost: Infinity };
  for (let length = 1; length <= Math.min(words.length, MOST_PARTS); length++) {
    for (let from = 0; from + length <= words.length; from++) {
      const letters = [...words.slice(from, from + length).join("")];
      const cost = letters.length + [...text].length - 2 * commonPlaces(letters, [...text]).length;
      if (cost < best.cost) best = { cost, run: [from, from + length] };
    }
  }
  return best.run ?? [0, 0];
}

/** Text pasted from PDFs and word processors brings direction marks and the letters' printed forms. */
export function wordsIn(text) {
  return text
    .replace(PRESENTATION_FORMS, (forms) => forms.normalize("NFKC"))
    .split(/\s+/)
    .map((word) => word.replace(INVISIBLE, "").normalize("NFC"))
    .filter(Boolean);
}

export function confirm(entries, from, to) {
  return entries.map((entry, at) =>
    from <= at && at < to && entry.state === "read" ? { ...entry, state: "confirmed" } : entry,
  );
}

export function join(entries, at) {
  const next = entries.findIndex((entry, index) => index > at && entry.text);
  if (next < 0 || !entries[at].text) return null;
  const joined = typed(wordsIn(entries[at].text + entries[next].text).join(""), around([entries[at].box, entries[next].box]), entries[at].style);
  return entries.toSpliced(at, next - at + 1, joined);
}

/** Entries `from` up to `to` come to say `words`. Those that stay the same keep their boxes. */
export function retype(entries, from, to, words, frame) {
  const old = entries.slice(from, to);
  const result = entries.slice(0, from);
  let [oldAt, newAt] = [0, 0];
  for (const [oldEnd, newEnd] of [...commonPlaces(old.map((entry) => entry.text), words), [old.length, words.length]]) {
    const [gone, come] = [old.slice(oldAt, oldEnd), words.slice(newAt, newEnd)];
    const neighbours = [result.at(-1), entries[from + oldEnd]].filter((entry) => entry?.box);
    if (gone.length) result.push(...replaced(gone, come, neighbours, frame));
    else result.push(...come.map((text) => typed(text, null)));
    result.push(...old.slice(oldEnd, oldEnd + 1));
    [oldAt, newAt] = [oldEnd + 1, newEnd + 1];
  }
  return placed([...result, ...entries.slice(to)], frame);
}

/** The positions of a longest common subsequence. */
export function commonPlaces(entries, words) {
  const lengths = Array.from({ length: entries.length + 1 }, () => new Uint16Array(words.length + 1));
  for (let i = entries.length - 1; i >= 0; i--) {
    for (let j = words.length - 1; j >= 0; j--) {
      const skipping = Math.max(lengths[i + 1][j], lengths[i][j + 1]);
      lengths[i][j] = entries[i] === words[j] ? lengths[i + 1][j + 1] + 1 : skipping;
    }
  }
  const pairs = [];
  for (let i = 0, j = 0; i < entries.length && j < words.length; ) {
    if (entries[i] === words[j]) pairs.push([i++, j++]);
    else if (lengths[i + 1][j] >= lengths[i][j + 1]) i++;
    else j++;
  }
  return pairs;
}

/** The entries that say `words` in the place of these. No other entry changes. */
export function replaced(entries, words, neighbours, frame) {
  const living = entries.filter((entry) => entry.text);
  if (!words.length || words.length === living.length) {
    return entries.map((entry) => typed(words[living.indexOf(entry)] ?? "", entry.box, entry.style));
  }
  if (words.length === entries.length) return entries.map((entry, at) => typed(words[at], entry.box, entry.style));
  const room = around(entries.map((entry) => frame.rect(entry.box)));
  // More letters than were read: a word was missed, and it lies in a gap beside these.
  const growth = living.length ? words.join("").length / textOf(living).replaceAll(" ", "").length - 1 : 0;
  const [space, wanted] = [height(room) / 3, growth * width(room)];
  for (const rect of wanted > 0 ? neighbours.map((entry) => frame.rect(entry.box)) : []) {
    if (rect.left > room.right) room.right += clamp(rect.left - room.right - 2 * space, 0, wanted + space);
    else room.left -= clamp(room.left - rect.right - 2 * space, 0, wanted + space);
  }
  return shared(room, words, frame, entries[0].style);
}

/** Finds room for inserted words: past the line's end, in a gap, or else in the box of the word before. */
function placed(entries, frame) {
  const start = entries.findIndex((entry) => !entry.box);
  if (start < 0) return entries;
  const after = entries.findIndex((entry, at) => at > start && entry.box);
  const end = after < 0 ? entries.length : after;
  const words = entries.slice(start, end).map((entry) => entry.text);
  const rects = [entries[start - 1], entries[end]].flatMap((entry) => (entry ? frame.rect(entry.box) : []));
  const room = around(rects);
  const isBetween = rects.length === 2;
  if (isBetween) {
    room.left = Math.min(...rects.map((rect) => rect.right));
    room.right = Math.max(...rects.map((rect) => rect.left));
  } else {
    const length = 0.4 * height(room) * (words.join(" ").length + 1);
    if ((start === 0) === isLatin(textOf(entries))) [room.left, room.right] = [room.left - length, room.left];
    else [room.left, room.right] = [room.right, room.right + length];
  }
  if (!isBetween || width(room) > height(room) / 2) {
    return placed(entries.toSpliced(start, words.length, ...shared(room, words, frame)), frame);
  }
  const sharing = shared(rects[0], [entries[start - 1].text, ...words].filter(Boolean), frame, entries[start - 1].style);
  return placed(entries.toSpliced(start - 1, words.length + 1, ...sharing), frame);
}

/** A rect divided among words by their lengths, from the right; Latin words and a number's groups go the other way. */
export function shared(rect, words, frame, style = null) {
  const order = [];
  let run = 0;
  followsOnTheRight(words).forEach((follows, at) => {
    if (!follows) run = at;
    order.splice(run, 0, at);
  });
  const letter = width(rect) / (words.join(" ").length || 1);
  const entries = [];
  let right = rect.right;
  for (const at of order) {
    const left = right - letter * words[at].length;
    entries[at] = typed(words[at], frame.box({ ...rect, left, right }), style);
    right = left - letter;
  }
  return entries;
}
