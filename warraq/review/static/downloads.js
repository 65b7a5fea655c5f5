import { element, icon, menu } from "./dom.js";
import { isKnown, t } from "./language.js";

const FORMATS = {
  ...{ txt: "", pdf: "", docx: "", xlsx: "", csv: "", md: "Markdown", html: "HTML", pdfa: "PDF/A" },
  ...{ json: "JSON", jsonl: "JSON Lines", hocr: "hOCR", alto: "ALTO", page: "PAGE" },
};

/** An unfinished document offers `page` alone, if one is given. */
export function downloadMenu(record, hasCheckedPages, page = null) {
  const base = `v1/documents/${record.id}`;
  const link = (href, text) => element("a", { href, download: true }, text);
  const only = record.finished ? "" : `&page=${page}`;
  const results = Object.entries(record.finished || page ? FORMATS : {}).map(([format, name]) =>
    link(`${base}/result?format=${format}${only}`, isKnown(`format.${format}`) ? t(`format.${format}`) : name),
  );
  return menu(element("summary", { class: "button" }, icon("down"), t("download")), [
    !record.finished && page !== null && element("p", { class: "muted" }, t("thisPageOnly")),
    ...results,
    results.length > 0 && element("hr"),
    link(`${base}/original`, t("original")),
    hasCheckedPages && link(`v1/checked?document=${record.id}`, t("exportChecked")),
  ]);
}
