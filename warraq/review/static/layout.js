// The commands that mend a page's layout and structure, and their menu.

import { byId, element, menu } from "./dom.js";
import { t } from "./language.js";

const KINDS = ["text", "heading", "verse", "caption", "footnote", "header", "footer", "table"];
const LEVELS = [1, 2, 3, 4, 5, 6];
const STYLES = { bold: "Ctrl+B", underlined: "Ctrl+U", raised: "Alt+N" };

/** `inTable` keeps a command to lines inside a table, or outside one. `isOn` says whether a switch is set. */
export function layoutCommands(desk) {
  const command = (label, key, inTable, run) => ({ label, keys: key && [key], needs: "word", edits: true, inTable, run });
  const change = (label, key, inTable, details) => command(label, key, inTable, () => desk.arrange(details));
  const isItem = () => desk.chosen.line.opens === "item";
  return [
    ...Object.entries(STYLES).map(([name, key]) => ({
      ...command(`style.${name}`, key, null, () => desk.toggleStyle(name)),
      isOn: () => desk.chosen.style.includes(name),
    })),
    {
      ...command("opensParagraph", "Alt+Q", false, () => desk.toggleParagraph()),
      isOn: () => desk.opensParagraph(desk.chosen.line),
      applies: () => desk.opensParagraph(desk.chosen.line) !== null,
    },
    { ...change("indent", null, false, { action: "indent", step: 1 }), applies: isItem },
    { ...change("outdent", null, false, { action: "indent", step: -1 }), applies: isItem },
    change("splitLine", "Alt+Enter", null, { action: "split-line" }),
    change("mergeLines", "Alt+M", null, { action: "merge-lines" }),
    command("resizeLine", "Alt+X", null, () => desk.resize("read", desk.chosen.line.box)),
    change("lineUp", "Alt+ArrowUp", false, { action: "move-line", step: -1 }),
    change("lineDown", "Alt+ArrowDown", false, { action: "move-line", step: 1 }),
    change("splitBlock", "Alt+Shift+Enter", false, { action: "split-block" }),
    change("mergeBlocks", "Alt+Shift+M", false, { action: "merge-blocks" }),
    command("resizeBlock", "Alt+Shift+X", false, () => desk.resize("resize-block", desk.chosenSection.box)),
    { ...change("rowIn", null, false, { action: "row-in" }), applies: () => desk.draft.sections.some(({ table }) => table) },
    change("rowOut", null, true, { action: "row-out" }),
    change("mergeCells", null, true, { action: "merge-cells" }),
    change("mergeCellsDown", null, true, { action: "merge-cells", downwards: true }),
    change("splitCell", null, true, { action: "split-cell" }),
    change("splitCellDown", null, true, { action: "split-cell", downwards: true }),
    change("blockUp", "Alt+Shift+ArrowUp", null, { action: "move-block", step: -1 }),
    change("blockDown", "Alt+Shift+ArrowDown", null, { action: "move-block", step: 1 }),
  ];
}

/** Its items follow the chosen line, so they are made as it opens. */
export function showLayoutMenu(desk) {
  const details = menu(element("summary", { class: "button quiet" }, t("layout")), []);
  details.firstElementChild.addEventListener("click", () => details.lastElementChild.replaceChildren(...items(desk)));
  byId("layout").replaceChildren(details);
}

function items(desk) {
  const section = desk.chosenSection;
  if (!section) return [element("p", { class: "muted" }, t("chooseFirst"))];
  const applying = layoutCommands(desk).filter(({ inTable, applies }) => inTable !== !section.table && (applies?.() ?? true));
  const option = (text, isSet, click, label = null) =>
    element("button", { class: "quiet", "aria-pressed": String(isSet), "aria-label": label, click }, text);
  const group = (name, label, options) => element("div", { class: name, role: "group", "aria-label": t(label) }, options);
  const setKind = (kind, level = null) => desk.arrange({ action: "set-kind", kind, level });
  const kinds = KINDS.map((kind) => option(t(kind === "text" ? "text" : `kind.${kind}`), kind === section.kind, () => setKind(kind)));
  const levels = LEVELS.map((level) =>
    option(level, section.kind === "heading" && level === (section.level ?? 1), () => setKind("heading", level), t("headingLevel", { level })),
  );
  const switches = applying.filter(({ isOn }) => isOn).map(({ label, isOn, run }) => option(t(label), isOn(), run));
  return [
    group("switches", "structure", switches),
    element("hr"),
    group("kinds", "blockKind", kinds),
    group("levels", "level", [element("span", { class: "muted" }, t("level")), ...levels]),
    element("hr"),
    ...applying.filter(({ isOn }) => !isOn).map(({ label, run }) => element("button", { click: run }, t(label))),
  ];
}
