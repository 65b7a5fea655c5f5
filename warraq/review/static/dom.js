// Building elements. Users' text only ever becomes text nodes and attribute values, never markup.

import { isLatin, printedAround } from "./direction.js";
import { t, translate } from "./language.js";

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== null && value !== false) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children.flat().filter((child) => child !== null && child !== false));
  return made;
}

export const byId = (id) => document.getElementById(id);

export function icon(name) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  use.setAttribute("href", `#i-${name}`);
  svg.setAttribute("aria-hidden", "true");
  svg.append(use);
  return svg;
}

export function fill(parent, template) {
  parent.replaceChildren(byId(template).content.cloneNode(true));
  translate(parent);
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

let hideToast;

export function toast(message, milliseconds = 3000 + 40 * message.length) {
  const box = byId("toast");
  box.replaceChildren(...(message ? [element("p", { dir: "auto" }, message)] : []));
  clearTimeout(hideToast);
  if (milliseconds < Infinity) hideToast = setTimeout(() => box.replaceChildren(), milliseconds);
}

/** Resolves to the chosen answer, which is a key of the strings. Escape gives the first. */
export function ask(title, body, answers) {
  const buttons = answers.map((answer, index) =>
    element("button", { value: answer, class: index ? "primary" : null, autofocus: !index }, t(answer)),
  );
  return answerOf(element("h2", {}, title), body, buttons, answers[0]);
}

/** For a question that breaks into typing: no button has the focus, and Escape is no answer. */
export function askDeliberately(title, body, answers) {
  const buttons = answers.map((answer) => element("button", { value: answer }, t(answer)));
  return answerOf(element("h2", { tabindex: -1, autofocus: true }, title), body, buttons, null);
}

function answerOf(heading, body, buttons, otherwise) {
  const dialog = element(
    "dialog",
    { "aria-label": heading.textContent },
    heading,
    ...[body].flat(),
    element("form", { method: "dialog", class: "buttons" }, buttons),
  );
  document.body.append(dialog);
  dialog.showModal();
  // Closed and opened again, it would let the next key through to the page.
  dialog.onkeydown = (event) => void (event.key === "Escape" && !otherwise && event.preventDefault());
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      if (!dialog.returnValue && !otherwise) return dialog.showModal();
      dialog.remove();
      resolve(dialog.returnValue || otherwise);
    });
  });
}

/** A match among its neighbours, as they are printed. */
export function passage(before, match, after) {
  const parts = printedAround(before && `${before} `, match, after && ` ${after}`);
  const dir = isLatin(before + match + after) ? "ltr" : "rtl";
  return element("span", { lang: "ar", dir }, parts[0], element("mark", {}, parts[1]), parts[2]);
}

export function menu(summary, items) {
  return element("details", { class: "menu" }, summary, element("div", {}, items));
}

export function closeMenus(except = null) {
  for (const open of document.querySelectorAll(".menu[open]")) {
    if (open.firstElementChild.contains(except) || (open.contains(except) && except.closest("label"))) continue;
    if (open.contains(document.activeElement)) open.firstElementChild.focus();
    open.open = false;
  }
}
