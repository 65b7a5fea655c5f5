// The chosen word: the field that corrects it, its alternatives, and why the machine chose it.

import { mayEdit } from "./access.js";
import { byId, element } from "./dom.js";
import { likestRun, signature, textOf, wordsIn } from "./editing.js";
import { Field } from "./field.js";
import { isKnown, percent, t } from "./language.js";
import { choicesFor, readWord } from "./line.js";

const MOST_CHOICES = 9;
const VOWELS = { fatha: "\u064e", damma: "\u064f", kasra: "\u0650", sukun: "\u0652", shadda: "\u0651", fathatan: "\u064b", dammatan: "\u064c", kasratan: "\u064d" };

export class Inspector {
  field = new Field(byId("correction"));
  isWholeLine = false;
  choices = [];
  /** As it was when the typing began. */
  word = null;
  #form = byId("correction").form;

  constructor(desk) {
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      desk.accept(true);
    };
    byId("choices").onclick = ({ target }) => target.closest("button") && desk.pick(target.closest("button").value);
    const put = (mark) => {
      if (!this.field.hasFocus) this.field.overtype(mark);
      this.field.insert(mark);
    };
    const keepFocus = (event) => event.preventDefault();
    for (const [name, mark] of Object.entries(VOWELS)) {
      const details = { type: "button", class: "icon", tabindex: -1, title: t(`vowel.${name}`), "aria-label": t(`vowel.${name}`) };
      byId("vowels").append(element("button", { ...details, mousedown: keepFocus, click: () => put(mark) }, `\u25cc${mark}`));
    }
  }

  get isDirty() {
    return this.word !== null && this.field.text !== this.#original;
  }

  get #original() {
    return this.isWholeLine ? this.word.line.text : this.word.entry.text;
  }

  /** `keepsTyping` is for a page that was loaded anew under the person's hands. */
  show(word, keepsTyping = false) {
    if (keepsTyping && word && (this.isDirty || this.field.isComposing)) return;
    const wasShown = keepsTyping && this.word;
    this.word = word;
    this.#form.hidden = !word;
    this.#form.previousElementSibling.hidden = Boolean(word);
    if (!word) return;
    if (!wasShown || this.isDirty) this.#setScope(Boolean(wasShown) && this.isWholeLine);
    this.choices = choicesFor(word, MOST_CHOICES);
    const buttons = this.choices.map(choiceButton);
    const none = element("span", { class: "muted" }, t(word.mark === "empty" ? "emptyHint" : "noAlternatives"));
    byId("choices").replaceChildren(...(buttons.length ? buttons : [none]));
    byId("why").replaceChildren(...explanation(word));
    byId("readings").replaceChildren(...readings(word));
    const { entries, asRead } = word.line;
    byId("delete").disabled = word.mark === "deleted";
    byId("split").disabled = word.entry.text.length < 2;
    byId("join").disabled = !word.entry.text || !entries.slice(word.index + 1).some((entry) => entry.text);
    byId("list-word").disabled = !word.entry.text;
    byId("restore").disabled = signature(entries) === signature(asRead);
  }

  edit(wholeLine = this.isWholeLine) {
    if (wholeLine !== this.isWholeLine) this.#setScope(wholeLine);
    this.field.focus();
  }

  /** Puts a choice in the field. Words that were typed beside the word stay. */
  offer(text) {
    const [words, from, to] = this.#typedWords();
    this.field.text = words.toSpliced(from, to - from, text).join(" ");
  }

  cycle(step) {
    if (this.isWholeLine) return;
    const texts = [this.#original, ...this.choices.map((choice) => choice.text)];
    const [words, from, to] = this.#typedWords();
    this.offer(texts.at((Math.max(texts.indexOf(words.slice(from, to).join(" ")), 0) + step) % texts.length));
  }

  /** Puts a space at the cursor, if that is inside the text. */
  splitAtCursor() {
    const [at, end] = this.field.selection;
    const isInside = this.field.hasFocus && at === end && at > 0 && at < this.field.text.length;
    if (isInside) this.field.insert(" ");
    return isInside;
  }

  /** The words in the field, and which of them stand for the chosen one. */
  #typedWords() {
    const { text } = this.field;
    const words = wordsIn(text);
    const isChoice = this.choices.some((choice) => choice.text === text);
    return [words, ...(isChoice ? [0, words.length] : likestRun(words, this.#original))];
  }

  #setScope(wholeLine) {
    this.isWholeLine = wholeLine;
    const label = t(wholeLine || this.word.mark === "empty" ? "lineText" : "correction");
    this.field.show(this.#original, wholeLine ? this.word.line : null, label, !mayEdit);
    this.#form.classList.toggle("whole-line", wholeLine);
    byId("whole-line").ariaPressed = wholeLine;
  }
}

function choiceButton({ text, confidence }, index) {
  return element(
    "button",
    { type: "button", value: index, title: `Alt+${index + 1}`, "aria-keyshortcuts": `Alt+${index + 1}` },
    element("kbd", { "aria-hidden": "true" }, index + 1),
    element("bdi", { lang: "ar" }, text),
    confidence >= 0.01 && element("small", {}, percent(confidence)),
  );
}

function explanation(word) {
  const read = readWord(word);
  const facts = [];
  if (read) {
    facts.push(`${t("confidence")} ${percent(read.confidence)}`);
    facts.push(...word.marks.slice(1).map(markName));
    facts.push(isKnown(`reason.${read.reason}`) ? t(`reason.${read.reason}`) : read.reason);
  } else if (word.entry.state === "read" && word.entry.text) {
    facts.push(t("reason.earlier-run"));
  } else if (word.sources.length) {
    facts.push(t("machineRead", { text: textOf(word.sources) }));
  }
  const label = word.mark ? [element("b", { class: word.mark }, markName(word.mark)), " "] : [];
  return [...label, facts.filter(Boolean).join(" · ")];
}

const markName = (mark) => t(`mark.${mark}`);

/** Each text once, with the readers and versions that saw it. */
function readings({ sources }) {
  const all = sources.length === 1 ? sources[0].readings : [];
  const texts = [...new Set(all.map((reading) => reading.text))];
  const items = texts.map((text) => {
    const same = all.filter((reading) => reading.text === text);
    const title = same.map(({ source, confidence }) => `${source} ${percent(confidence)}`).join("\n");
    const readers = [...new Set(same.map(({ source }) => source.split("/")[0]))].join(", ");
    const seenBy = element("small", { dir: "ltr" }, same.length > 1 ? `${readers} ×${same.length}` : readers);
    return element("span", { title }, element("bdi", { lang: "ar" }, text || "—"), seenBy);
  });
  return items.length ? [`${t("readings")}:`, ...items] : [];
}
