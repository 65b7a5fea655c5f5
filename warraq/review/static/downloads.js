import { noAnswer, request, ServiceError } from "./api.js";
import { ask, element, icon, menu, toast } from "./dom.js";
import { isKnown, t } from "./language.js";
import { recall, remember } from "./preferences.js";

/** The formats for reading on, in which the text flows from page to page. */
const FLOWING = ["docx", "epub", "md"];
const FORMATS = {
  ...{ txt: "", pdf: "", docx: "", xlsx: "", csv: "", html: "HTML", pdfa: "PDF/A" },
  ...{ json: "JSON", jsonl: "JSON Lines", hocr: "hOCR", alto: "ALTO", page: "PAGE" },
};
const BLOB_KEPT = 60_000;

/** An unfinished document offers `page` alone, if one is given. `isReady` resolves to whether all edits are stored. */
export function downloadMenu(record, hasCheckedPages, page = null, isReady = async () => true) {
  const base = `v1/documents/${record.id}`;
  const link = (href, text, more = () => "") => {
    const click = async (event) => {
      event.preventDefault();
      if (await isReady()) await download(href + more());
      else toast(t("unsavedTitle"));
    };
    return element("a", { href, click }, text);
  };
  const result = (format) => `${base}/result?format=${format}${record.finished ? "" : `&page=${page}`}`;
  const hasText = record.status !== "failed" && (record.finished || page);
  const doubt = element("input", { type: "checkbox", change: () => remember("showDoubt", doubt.checked) });
  const results = [
    !record.finished && element("p", { class: "muted" }, t("thisPageOnly")),
    ...FLOWING.map((format) => link(`${result(format)}&flow=true`, t(`flowing.${format}`), () => (doubt.checked ? "&show_doubt=true" : ""))),
    element("label", {}, doubt, t("showDoubt")),
    element("hr"),
    ...Object.entries(FORMATS).map(([format, name]) => link(result(format), isKnown(`format.${format}`) ? t(`format.${format}`) : name)),
    element("hr"),
  ];
  const click = () => (doubt.checked = recall("showDoubt", false));
  click();
  return menu(element("summary", { class: "button", click }, icon("down"), t("download")), [
    record.status === "failed" && element("p", { class: "muted" }, t("nothingRead")),
    ...(hasText ? results : []),
    element("a", { href: `${base}/original`, download: true }, t("original")),
    hasCheckedPages && link(`v1/checked?document=${record.id}`, t("exportChecked")),
  ]);
}

/** A plain link would tell neither why a download failed nor what the service has to say about it. */
export async function download(url) {
  const said = (text) => element("p", { dir: "ltr" }, text);
  toast(t("preparing"), Infinity);
  try {
    const answer = await request(url);
    const href = URL.createObjectURL(await answer.blob().catch(noAnswer));
    const name = answer.headers.get("Content-Disposition").match(/filename\*=UTF-8''(.*)/)[1];
    element("a", { href, download: decodeURIComponent(name) }).click();
    setTimeout(() => URL.revokeObjectURL(href), BLOB_KEPT);
    const notice = answer.headers.get("Warraq-Notice");
    if (notice) ask(t("downloadNotice"), said(decodeURIComponent(notice)), ["close"]);
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    ask(t("downloadFailed"), error.status ? said(error.message) : element("p", {}, error.message), ["close"]);
  } finally {
    toast("");
  }
}
