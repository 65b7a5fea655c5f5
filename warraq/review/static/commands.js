// Every command of the page view, with its keys and its button.
// Letters go by their place on the keyboard, so that they work with an Arabic layout too.

import { mayEdit } from "./access.js";
import { ask, byId, element } from "./dom.js";
import { showHistory } from "./history.js";
import { t } from "./language.js";
import { layoutCommands } from "./layout.js";
import { replaceEverywhere } from "./replace.js";
import { listWord, showWordList } from "./word-list.js";

/**
 * `where` is "text" (the text has the focus), "field", "both", or unset for anywhere.
 * `needs` is "word" or "page", and `edits` a token that may write.
 * `label` is a key of the strings; `shown` replaces `keys` in the list of shortcuts.
 */
function commands(workspace) {
  const { desk } = workspace;
  const { inspector } = desk;
  const word = (where) => ({ needs: "word", where });
  const page = (where) => ({ needs: "page", where });
  const editing = (where) => ({ ...word(where), edits: true });
  const digits = [..."123456789"].map((digit) => `Alt+${digit}`);
  const way = (key, forwards) => (key === forwards ? 1 : -1);
  return [
    { label: "key.accept", keys: ["Enter"], ...page("both"), run: () => desk.accept(true) },
    { label: "key.stay", keys: ["Shift+Enter"], ...word("both"), run: () => desk.accept(false) },
    { label: "nextStop", keys: ["Space"], button: "next-stop", ...page("text"), run: () => desk.nextStop(1) },
    { label: "previousStop", keys: ["Shift+Space"], button: "previous-stop", ...page("text"), run: () => desk.nextStop(-1) },
    { button: "start", ...page(), run: () => desk.nextStop(1) },
    { keys: ["ArrowLeft", "ArrowRight"], ...page("text"), run: (key) => desk.moveLeft(way(key, "ArrowLeft")) },
    {
      label: "key.move",
      keys: ["ArrowUp", "ArrowDown"],
      shown: ["←", "→", "↑", "↓"],
      ...page("text"),
      run: (key) => desk.moveDown(way(key, "ArrowDown")),
    },
    {
      label: "key.ends",
      keys: ["Home", "End"],
      ...word("text"),
      run: (key) => desk.choose(desk.chosen.line.words.at(key === "Home" ? 0 : -1)),
    },
    { label: "key.type", shown: [t("anyLetter")] },
    { label: "key.edit", keys: ["F2"], ...editing(), run: () => inspector.edit() },
    { label: "key.pick", keys: digits, shown: ["Alt+1…9"], ...word(), run: (key) => desk.pick(digits.indexOf(key)) },
    {
      label: "key.cycle",
      keys: ["ArrowUp", "ArrowDown"],
      shown: ["↑", "↓"],
      ...editing("field"),
      run: (key) => inspector.cycle(way(key, "ArrowDown")),
    },
    { label: "key.cancel", keys: ["Escape"], ...page(), run: () => desk.cancel() },
    { label: "deleteWord", keys: ["Delete", "Backspace"], button: "delete", ...editing("text"), run: () => desk.remove() },
    { label: "split", keys: ["Alt+S"], button: "split", ...editing(), run: () => desk.split() },
    { label: "join", keys: ["Alt+J"], button: "join", ...editing(), run: () => desk.join() },
    { label: "wholeLine", keys: ["Alt+L"], button: "whole-line", ...editing(), run: () => desk.editLine() },
    { label: "restoreLine", keys: ["Alt+R"], button: "restore", ...editing(), run: () => desk.restoreLine() },
    { label: "listWord", keys: ["Alt+W"], button: "list-word", ...editing(), run: () => listWord(desk) },
    { label: "replaceEverywhere", keys: ["Alt+A"], button: "replace", ...page(), edits: true, run: () => replaceEverywhere(workspace) },
    ...layoutCommands(desk),
    { label: "readPlace", keys: ["Alt+U"], ...page(), edits: true, run: () => desk.draft.unread.length && desk.readPlace(desk.draft.unread[0]) },
    { label: "history", keys: ["Alt+Y"], button: "history", ...page(), run: () => showHistory(workspace) },
    { button: "word-list", run: () => showWordList() },
    { button: "train", run: () => workspace.train() },
    { label: "key.thumbnails", keys: ["Alt+P"], run: () => workspace.thumbnails.focus() },
    { label: "undo", keys: ["Ctrl+Z"], button: "undo", ...page(), run: () => desk.undo() },
    { label: "redo", keys: ["Ctrl+Y", "Ctrl+Shift+Z"], button: "redo", ...page(), run: () => desk.redo() },
    { label: "checkAnyway", keys: ["Ctrl+Enter"], button: "check", ...page(), edits: true, run: () => workspace.toggleChecked() },
    { label: "key.pages", keys: ["PageUp", "PageDown"], run: (key) => workspace.turn(way(key, "PageDown")) },
    { button: "previous-page", run: () => workspace.turn(-1) },
    { button: "next-page", run: () => workspace.turn(1) },
    { label: "search", keys: ["Ctrl+F"], run: () => workspace.search.focus() },
    { label: "key.zoom", shown: ["+", "−", "0"] },
    { label: "shortcuts", keys: ["F1"], button: "help", run: () => showShortcuts(workspace) },
  ];
}

export function bindCommands(workspace, signal) {
  const { desk } = workspace;
  const all = commands(workspace);
  const isPossible = ({ needs, edits }) =>
    (mayEdit || !edits) && (!needs || (needs === "word" ? desk.chosen : desk.draft && !desk.draft.error));
  for (const command of all.filter(({ button }) => button)) {
    const button = byId(command.button);
    button.onclick = () => isPossible(command) && command.run();
    if (!command.keys) continue;
    button.title = `${t(command.label)} (${command.keys[0]})`;
    button.ariaKeyShortcuts = command.keys[0].replace("Ctrl", "Control");
  }
  const onKey = (event) => {
    if (event.isComposing || document.querySelector("dialog[open], .menu[open]")) return;
    const place = { text: "text", correction: "field" }[event.target.id];
    if (!place && event.target.matches("input, select")) return;
    const key = nameOf(event);
    const appliesHere = ({ where }) => !where || where === place || (where === "both" && place);
    const command = all.find((one) => one.keys?.includes(key) && appliesHere(one));
    if (command) {
      event.preventDefault();
      if (isPossible(command)) command.run(key);
    } else if (place === "text" && desk.chosen && mayEdit && writes(event, key)) {
      desk.inspector.field.overtype(event.key);
    }
  };
  addEventListener("keydown", onKey, { signal, capture: true });
}

function nameOf(event) {
  const placed = event.code.match(/^(?:Key|Digit)(.)$/)?.[1];
  const latin = /^[a-z]$/i.test(event.key) ? event.key.toUpperCase() : null;
  const key = event.key === " " ? "Space" : (latin ?? placed ?? event.key);
  const held = [(event.ctrlKey || event.metaKey) && "Ctrl", event.altKey && "Alt", event.shiftKey && "Shift"];
  return [...held, key].filter(Boolean).join("+");
}

/** The lam-alef key gives two letters at once. */
function writes(event, key) {
  if (["Dead", "Process"].includes(event.key) || key === "Ctrl+V") return true;
  const isCommand = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
  return !isCommand && !/^[A-Z][A-Za-z0-9]+$/.test(event.key);
}

function showShortcuts(workspace) {
  const rows = commands(workspace)
    .filter(({ label, keys, shown }) => label && (shown ?? keys))
    .map(({ label, keys, shown }) => {
      const caps = (shown ?? keys).map((key) => element("kbd", { dir: "ltr" }, key.replace("ArrowUp", "↑").replace("ArrowDown", "↓")));
      return element("div", {}, element("dt", {}, t(label)), element("dd", {}, caps));
    });
  return ask(t("shortcuts"), element("dl", { class: "shortcuts" }, rows), ["close"]);
}
