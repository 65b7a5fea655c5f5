import { recall, remember } from "./preferences.js";
import { STRINGS } from "./strings.js";

const LANGUAGES = ["en", "ar"];

let language = recall("language", navigator.language.startsWith("ar") ? "ar" : "en");

export const isKnown = (key) => Object.hasOwn(STRINGS, key);

/** Values are isolated, so that a Latin name cannot disorder an Arabic sentence or the other way round. */
export function t(key, values = {}) {
  const text = STRINGS[key][LANGUAGES.indexOf(language)];
  return text.replace(/\{(\w+)\}/g, (_, name) =>
    typeof values[name] === "number" ? number(values[name]) : `\u2068${values[name]}\u2069`,
  );
}

export const number = (value) => value.toLocaleString("en");
export const percent = (share) => `${Math.floor(share * 100 + 1e-6)}%`;
export const moment = (time) =>
  new Date(time).toLocaleString(language === "ar" ? "ar-u-nu-latn" : "en-GB", {
    dateStyle: "medium",
    timeStyle: "short",
  });

export function translate(root) {
  for (const node of root.querySelectorAll("[data-text]")) node.textContent = t(node.dataset.text);
  for (const node of root.querySelectorAll("[data-placeholder]")) node.placeholder = t(node.dataset.placeholder);
  for (const node of root.querySelectorAll("[data-label]")) {
    node.setAttribute("aria-label", t(node.dataset.label));
    if (node.matches("button, a")) node.title = t(node.dataset.label);
  }
}

export function applyLanguage() {
  const toggle = document.getElementById("language");
  Object.assign(document.documentElement, { lang: language, dir: language === "ar" ? "rtl" : "ltr" });
  Object.assign(toggle, { lang: other(), textContent: t("otherLanguage") });
  translate(document);
}

export function switchLanguage() {
  language = other();
  remember("language", language);
  applyLanguage();
}

const other = () => (language === "ar" ? "en" : "ar");
