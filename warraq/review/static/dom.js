// Building elements. Users' text only ever becomes text nodes and attribute values, never markup.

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

export function toast(message) {
  const box = byId("toast");
  box.replaceChildren(element("p", { dir: "auto" }, message));
  clearTimeout(hideToast);
  hideToast = setTimeout(() => box.replaceChildren(), 3000 + 40 * message.length);
}

/** Resolves to the chosen answer, which is a key of the strings. Escape gives the first. */
export function ask(title, body, answers) {
  const buttons = answers.map((answer, index) =>
    element("button", { value: answer, class: index ? "primary" : null, autofocus: !index }, t(answer)),
  );
  const dialog = element(
    "dialog",
    { "aria-label": title },
    element("h2", {}, title),
    ...[body].flat(),
    element("form", { method: "dialog", class: "buttons" }, buttons),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue || answers[0]);
    });
  });
}

export function menu(summary, items) {
  return element("details", { class: "menu" }, summary, element("div", {}, items));
}

export function closeMenus(except = null) {
  for (const open of document.querySelectorAll(".menu[open]")) {
    if (open.firstElementChild.contains(except)) continue;
    if (open.contains(document.activeElement)) open.firstElementChild.focus();
    open.open = false;
  }
}
