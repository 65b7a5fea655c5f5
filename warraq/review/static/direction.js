// Showing text the way it is printed. Left to itself, a browser turns the groups of a number about.
// The rules for numbers are those of common/order.py, by which downloads are written; a test compares the two.

const [OPEN, CLOSE] = ["\u2066\u202d", "\u202c\u2069"];
export const MARKS = /[\u2066\u202d\u202c\u2069]/g;

const ARABIC = /[\u0620-\u064a\u066e\u066f\u0671-\u06d3\u0750-\u077f\ufb50-\ufd3d\ufd50-\ufdfc\ufe70-\ufefc]/g;
const LATIN = /[A-Za-zÀ-ÖØ-öø-ɏʾʿḀ-ỿµ]/g;
const pattern = (source) => new RegExp(source.replaceAll("\\d", "\\p{Nd}"), "gu");
const GROUPED = pattern(
  String.raw`(?<![\d.,:/])(?:(?:\(\+\d{1,3}\)|\+\d+|\(\d{2,4}\)(?= ?\d{3})|[0٠۰]\d+)` +
    String.raw`(?:[ \-]?\(\d{1,4}\)|[ \-]\d+|(?<=\))\d+)+|\+\d{7,}` +
    String.raw`|\d{3}-\d{3}-\d{4}|\d{4}(?:[ \-]\d{4}){3,})(?!\d|[.,:/]\d)`,
);
const THOUSANDS = pattern(String.raw`(?<![\d.,:/])(?<!\d )\d{1,3}(?: \d{3})+(?:[.,٫]\d+)?(?! ?\d|[.,:/]\d)`);
const YEARS = pattern(String.raw`(?<![\d/\-])(\d{4})[\-–](\d{4})(?![\d/\-])`);
const LEAST_PHONE_DIGITS = 7;

const letterCounts = (text) => [ARABIC, LATIN].map((letters) => text.match(letters)?.length ?? 0);
export const hasArabic = (text) => letterCounts(text)[0] > 0;
export const isLatin = (text) => letterCounts(text)[1] > 0 && !hasArabic(text);
export const digitsOf = (text) => text.replace(/[٠-٩۰-۹]/g, (digit) => digit.charCodeAt(0) % 16).replace(/\D/g, "");

/** Retyped wholly or mostly in the other script, a line runs the other way. See also proof.py. */
export function runsLeftToRight(text, read, readDirection) {
  const [now, before] = [text, read].map(letterCounts);
  const isMostlyLatin = ([arabic, latin]) => latin > arabic;
  const hasLostAScript = before.some((count, script) => count && !now[script]);
  const hasTurned = !before.some(Boolean) || hasLostAScript || isMostlyLatin(now) !== isMostlyLatin(before);
  return now.some(Boolean) && hasTurned ? isMostlyLatin(now) : readDirection === "ltr";
}

/** Where phone numbers, thousands and spans of years start and end. */
export function numbersInGroups(text) {
  const isPhone = ([number]) => digitsOf(number).length >= LEAST_PHONE_DIGITS && !/^\p{Nd}{2}-\p{Nd}{1,2}-\p{Nd}{4}$/u.test(number);
  const isTurnedPhone = (groups) => groups.length > 2 && groups[0].length === 3 && /^[0٠۰]+[^0٠۰]/.test(groups.at(-1));
  const isSpan = ([, first, last]) => digitsOf(last) - digitsOf(first) > 0 && digitsOf(last) - digitsOf(first) < 200;
  return [
    ...[...text.matchAll(GROUPED)].filter(isPhone),
    ...[...text.matchAll(THOUSANDS)].filter(([number]) => !isTurnedPhone(number.split(" "))),
    ...[...text.matchAll(YEARS)].filter(isSpan),
  ].map((found) => [found.index, found.index + found[0].length]);
}

/** For each word, whether it stands to the right of the one before it in an Arabic line. */
export function followsOnTheRight(words) {
  const groups = numbersInGroups(words.join(" "));
  let [start, isAfterLatin] = [0, false];
  return words.map((word) => {
    const isLatinToo = isLatin(word) || (isAfterLatin && /^[0-9]/.test(word) && !hasArabic(word));
    const follows = (isAfterLatin && isLatinToo) || groups.some(([from, to]) => from < start && start < to);
    [start, isAfterLatin] = [start + word.length + 1, isLatinToo];
    return follows;
  });
}

/**
 * The text with invisible marks around what runs from left to right.
 * `pairs` holds the neighbours, as "first second", that stand that way on the scan.
 */
export function asPrinted(text, pairs = new Set()) {
  // After a Latin word a browser keeps Western digits in order, and with that word.
  const needsMarks = ([from, to]) => /[٠-٩۰-۹]/.test(text.slice(from, to)) || !isLatin(text.slice(0, from).match(/\p{L}(?=\P{L}*$)/u)?.[0] ?? "");
  const stretches = [];
  for (const [from, to] of [...numbersInGroups(text), ...pairedStretches(text, pairs)].sort((one, other) => one[0] - other[0])) {
    if (from < stretches.at(-1)?.[1]) stretches.at(-1)[1] = Math.max(stretches.at(-1)[1], to);
    else stretches.push([from, to]);
  }
  return stretches.filter(needsMarks).reduceRight((shown, [from, to]) => shown.slice(0, from) + OPEN + shown.slice(from, to) + CLOSE + shown.slice(to), text);
}

/** Those that hold a digit, less the sentence's punctuation at their ends. */
function pairedStretches(text, pairs) {
  const runs = [];
  let previous = null;
  for (const { 0: word, index } of text.matchAll(/\S+/g)) {
    if (pairs.has(`${previous} ${word}`)) runs.at(-1)[1] = index + word.length;
    else runs.push([index, index + word.length]);
    previous = word;
  }
  return runs.flatMap(([from, to]) => {
    const run = text.slice(from, to);
    if (!run.includes(" ") || !/\p{Nd}/u.test(run)) return [];
    const [, lead, inner] = run.match(/^([«"[]*(?:\((?![^)]*\)[^،؛؟.,:;!»"\]]))?)(.*?)[،؛؟.,:;!»"\]]*$/);
    const hasStrayBracket = inner.endsWith(")") && !inner.includes("(");
    return [[from + lead.length, from + lead.length + inner.length - hasStrayBracket]];
  });
}

/** A passage as printed, in three parts: before a match, the match, and after it. */
export function printedAround(before, match, after) {
  const shown = asPrinted([before, match, after].join(""));
  const [from, to] = [before.length, before.length + match.length].map((place) => placeInShown(shown, place));
  return [shown.slice(0, from), shown.slice(from, to), shown.slice(to)];
}

/** A word as shown, in three parts: the marks before it, the word, and the marks after it. */
export function withMarksApart(shown) {
  return shown.match(new RegExp(`^(${MARKS.source}*)(.*?)(${MARKS.source}*)$`)).slice(1);
}

/** Where a place in the plain text lies among the marks. */
export function placeInShown(shown, place) {
  let at = 0;
  for (let passed = 0; passed < place && at < shown.length; at++) passed += shown[at].search(MARKS) < 0;
  return at;
}
