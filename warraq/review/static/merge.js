// Merging two people's changes to one line, word by word. A word is known by its box.

import { commonPlaces, sides, signature } from "./editing.js";

/**
 * `mine` and `theirs` both come from `base`. Each comes back with all of the other's changes that do not
 * touch the same words, so the two are equal unless they clash.
 */
export function merge(base, mine, theirs) {
  const changes = [mine, theirs].flatMap((entries, side) => changesIn(base, entries).map((change) => ({ ...change, side })));
  const merged = [[], []];
  let [at, hasClash] = [0, false];
  for (const group of overlapping(changes)) {
    const versions = [0, 1].map((side) => applied(base, group, side));
    const clashes = group.changes.some(({ side }) => side !== group.changes[0].side) && wording(versions[0]) !== wording(versions[1]);
    for (const side of [0, 1]) merged[side].push(...base.slice(at, group.from), ...versions[clashes ? side : group.changes[0].side]);
    [at, hasClash] = [group.to, hasClash || clashes];
  }
  return { mine: [...merged[0], ...base.slice(at)], theirs: [...merged[1], ...base.slice(at)], hasClash };
}

/**
 * Moves the changes that made `mine` of `base` to the lines that now hold its words, as after a split or a merge.
 * Gives {line, base, words} for each, ready to be merged with it, or null if a change finds no place.
 */
export function relocate(base, mine, lines) {
  const moved = new Map();
  for (const { from, to, entries } of changesIn(base, mine)) {
    // Added words go with the word before them, or else with the one after.
    const first = from < to || !from ? from : from - 1;
    const boxes = base.slice(first, Math.max(to, first + 1)).map(({ box }) => sides(box));
    const placeIn = (line) => line.entries.findIndex((_, at, own) => boxes.every((box, next) => own[at + next] && sides(own[at + next].box) === box));
    const line = boxes.length && lines.find((other) => placeIn(other) >= 0);
    if (!line) return null;
    const start = placeIn(line) + from - first;
    moved.set(line, [...(moved.get(line) ?? []), { from: start, to: start + to - from, entries, old: base.slice(from, to) }]);
  }
  return [...moved].map(([line, changes]) => {
    const having = (name) => spliced(line.entries, changes.toSorted(inOrder).map((change) => ({ ...change, entries: change[name] })));
    return { line, base: having("old"), words: having("entries") };
  });
}

const inOrder = (one, other) => one.from - other.from || one.to - other.to;
const spliced = (entries, changes, offset = 0) =>
  changes.reduceRight((own, change) => own.toSpliced(change.from - offset, change.to - change.from, ...change.entries), entries);
const wording = (entries) => JSON.stringify(entries.map(({ text, style }) => [text, style ?? null]));

/** Each change puts `entries` in the place of those of the base from `from` up to `to`. */
function changesIn(base, edited) {
  const boxes = (entries) => entries.map(({ box }) => sides(box));
  const changes = [];
  let [from, start] = [0, 0];
  for (const [to, end] of [...commonPlaces(boxes(base), boxes(edited)), [base.length, edited.length]]) {
    if (to > from || end > start) changes.push({ from, to, entries: edited.slice(start, end) });
    if (to < base.length && signature([base[to]]) !== signature([edited[end]])) changes.push({ from: to, to: to + 1, entries: [edited[end]] });
    [from, start] = [to + 1, end + 1];
  }
  return changes;
}

/** Changes overlap if they share a word, or if both add words at one place. */
function overlapping(changes) {
  const groups = [];
  for (const change of changes.toSorted(inOrder)) {
    const last = groups.at(-1);
    if (last && (change.from < last.to || (change.from === last.from && change.to === last.to))) {
      last.changes.push(change);
      last.to = Math.max(last.to, change.to);
    } else {
      groups.push({ from: change.from, to: change.to, changes: [change] });
    }
  }
  return groups;
}

function applied(base, { from, to, changes }, side) {
  return spliced(base.slice(from, to), changes.filter((change) => change.side === side), from);
}
