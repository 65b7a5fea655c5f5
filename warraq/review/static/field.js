// The field in which a word or a line is typed. It shows numbers as printed, and keeps a word's punctuation.

import { asPrinted, MARKS, placeInShown } from "./direction.js";
import { affixesOf } from "./editing.js";

const plain = (shown) => shown.replace(MARKS, "");

export class Field extends EventTarget {
  isComposing = false;
  #input;
  /** The line that is typed whole, or null for a word. */
  #line = null;
  /** The parts of a word that is being typed over. */
  #overtyped = null;

  /** Fires "change" whenever the text does. */
  constructor(input) {
    super();
    this.#input = input;
    input.addEventListener("compositionstart", () => (this.isComposing = true));
    input.addEventListener("compositionend", () => {
      this.isComposing = false;
      this.#tidy();
    });
    input.addEventListener("beforeinput", (event) => this.#stepOverMarks(event));
    // Writing to the field would end a composition.
    input.addEventListener("input", () => (this.isComposing ? this.dispatchEvent(new Event("change")) : this.#tidy()));
  }

  get text() {
    return plain(this.#input.value);
  }

  set text(text) {
    this.#overtyped = null;
    this.#write(text, text.length);
  }

  get hasFocus() {
    return document.activeElement === this.#input;
  }

  get selection() {
    const { value, selectionStart, selectionEnd } = this.#input;
    return [selectionStart, selectionEnd].map((place) => plain(value.slice(0, place)).length);
  }

  show(text, line, label, isReadOnly) {
    this.#line = line;
    Object.assign(this.#input, { ariaLabel: label, readOnly: isReadOnly });
    this.text = text;
  }

  focus(from = this.text.length, to = from) {
    this.#input.focus();
    this.#write(this.text, from, to);
  }

  /** Makes ready for a key that is being pressed: a letter goes over the word's letters, a vowel mark after them. */
  overtype(key) {
    const [lead, core, tail] = affixesOf(this.text);
    const end = lead.length + core.length;
    if (/^\p{Mn}+$/u.test(key)) return this.focus(core ? end : this.text.length);
    if (!core || /^[\p{P}\p{S}]$/u.test(key)) return this.focus(0, this.text.length);
    this.focus(lead.length, end);
    this.#overtyped = { lead, core, tail };
  }

  insert(text) {
    const [, at] = this.selection;
    this.#write(this.text.slice(0, at) + text + this.text.slice(at), at + text.length);
    this.#tidy();
  }

  #tidy() {
    let [text, [at]] = [this.text, this.selection];
    if (this.#overtyped) [text, at] = this.#overWord(text, at);
    // A vowel mark belongs to the letter before the punctuation.
    this.#write(text.replace(/(?<=\p{L}\p{Mn}*)(\p{P}+)(\p{Mn}+)/gu, "$2$1"), at);
  }

  #overWord(text, at) {
    const { lead, core, tail } = this.#overtyped;
    const typed = text.slice(lead.length, text.length - tail.length);
    if (text !== lead + typed + tail) {
      this.#overtyped = null;
      return [text, at];
    }
    // An input method does not tell beforehand that a vowel mark is coming.
    if (/^\p{Mn}+$/u.test(typed)) return [lead + core + typed + tail, at + core.length];
    const [hasLead, hasTail] = [lead && typed.startsWith(lead), tail && typed.endsWith(tail)];
    if (!hasLead && !hasTail) return [text, at];
    // The person typed or pasted the punctuation too.
    this.#overtyped = null;
    return [(hasLead ? "" : lead) + typed + (hasTail ? "" : tail), hasLead ? at - lead.length : at];
  }

  /** Deleting an invisible mark would seem to do nothing. */
  #stepOverMarks({ inputType }) {
    const [from, to] = this.selection;
    if (from !== to || this.isComposing || !inputType.startsWith("delete")) return;
    const { value } = this.#input;
    const at = inputType.endsWith("Backward") ? placeInShown(value, from) : Math.max(placeInShown(value, from + 1) - 1, 0);
    if (value !== this.text) this.#input.setSelectionRange(at, at);
  }

  #write(text, from, to = from) {
    const [input, shown] = [this.#input, asPrinted(text, this.#line?.pairs)];
    if (input.value !== shown) input.value = shown;
    input.dir = this.#line ? (this.#line.runsLeftToRight(text) ? "ltr" : "rtl") : "auto";
    if (this.hasFocus) input.setSelectionRange(placeInShown(shown, from), placeInShown(shown, to));
    this.dispatchEvent(new Event("change"));
  }
}
