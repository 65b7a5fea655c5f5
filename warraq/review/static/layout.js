// The commands that mend a page's layout, and their menu.

import { byId, element, menu } from "./dom.js";
import { t } from "./language.js";

const KINDS = ["text", "heading", "verse", "caption", "footnote", "header", "footer", "table"];

/** `inTable` keeps a command to lines inside a table, or outside one. */
export function layoutCommands(desk) {
  const command = (label, key, inTable, run) => ({ label, keys: key && [key], needs: "word", inTable, run });
  const change = (label, key, inTable, details) => command(label, key, inTable, () => desk.arrange(details));
  return [
    change("splitLine", "Alt+Enter", null, { action: "split-line" }),
    change("mergeLines", "Alt+M", null, { action: "merge-lines" }),
    command("resizeLine", "Alt+X", null, () => desk.resize("read", desk.chosen.line.box)),
    change("lineUp", "Alt+ArrowUp", false, { action: "move-line", step: -1 }),
    change("lineDown", "Alt+ArrowDown", false, { action: "move-line", step: 1 }),
    change("splitBlock", "Alt+Shift+Enter", false, { action: "split-block" }),
    change("mergeBlocks", "Alt+Shift+M", false, { action: "merge-blocks" }),
    command("resizeBlock", "Alt+Shift+X", false, () => desk.resize("resize-block", desk.chosenSection.box)),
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
  const applying = layoutCommands(desk).filter(({ inTable }) => inTable !== !section.table);
  const kinds = KINDS.map((kind) =>
    element(
      "button",
      { class: "quiet", "aria-pressed": String(kind === section.kind), click: () => desk.arrange({ action: "set-kind", kind }) },
      t(kind === "text" ? "text" : `kind.${kind}`),
    ),
  );
  return [
    ...applying.map(({ label, run }) => element("button", { click: run }, t(label))),
    element("hr"),
    element("div", { class: "kinds", role: "group", "aria-label": t("blockKind") }, kinds),
  ];
}
