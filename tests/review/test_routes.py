import io
import json
import subprocess
import zipfile
from dataclasses import astuple, replace

import pytest
from fastapi.testclient import TestClient
from PIL import Image, ImageOps

import warraq
from ops.harness import WARRAQ, as_file, small_pages
from tests.review.pages import add_document, doubting, page_of, read_again, scan_of, turned
from warraq.common.document import Page
from warraq.common.formats import FORMATS
from warraq.common.store.documents import Store
from warraq.common.store.errors import NotFoundError
from warraq.lm_build.reader.ground_truth import cut_samples, find_truth
from warraq.review.routes import books
from warraq.review.routes import pages as page_routes
from warraq.review.tiles import Tiles
from warraq.service.api.app import create_app
from warraq.service.intake import Intake


def change_to(http, url, text, **fields):
    """What the browser sends when the page's first word is typed over."""
    view = http.get(url).json()
    row = view["sections"][0]["rows"][0]
    words = [{"text": word["text"], "box": word["box"]} for word in row["machine"]]
    words[0] |= {"text": text, "state": "typed"} | fields
    return {"stamp": view["stamp"], "lines": [{"id": row["id"], "box": row["box"], "words": words}]}


def retype(http, url, row, index, text, **fields):
    """A colleague saves one word, and leaves the line's others as they are stored."""
    view = http.get(url).json()
    line = [line for section in view["sections"] for line in section["rows"]][row]
    words = line["edited"] or [{"text": word["text"], "box": word["box"]} for word in line["machine"]]
    words[index] |= {"text": text, "state": "typed"}
    lines = [{"id": line["id"], "box": line["box"], "words": words}]
    http.patch(url, json={"stamp": view["stamp"], "lines": lines, **fields}).raise_for_status()


def check(http, url):
    http.patch(url, json={"stamp": http.get(url).json()["stamp"], "checked": True}).raise_for_status()


@pytest.fixture
def record(store):
    first = doubting(page_of("قال أَحمد بن حنبل", "سنة ٢٤١ في المدينة،"), حنبل="جميل")
    return add_document(store, first, page_of("وروى Ahmad عن احمد", number=2))


@pytest.fixture
def url(record):
    return f"/review/{record.id}/pages/1"


def test_an_edit_is_in_every_text_format_after_a_restart_and_a_re_run(http, intake, record, url):
    http.patch(url, json=change_to(http, url, "حدّثنا")).raise_for_status()
    read_again(intake.store, record, page_of("فال أحمد"), page_of("وروى", number=2))
    restarted = Intake(intake.settings, Store(intake.settings.store_location), intake.redis_state)
    http = TestClient(create_app(restarted), base_url="http://127.0.0.1")
    for format in FORMATS.keys() - {"pdf", "pdfa", "docx", "epub", "xlsx", "csv"}:
        result = http.get(f"/v1/documents/{record.id}/result", params={"format": format, "page": 1})
        assert "حدّثنا" in result.text, format
    for format in ("docx", "epub"):
        result = http.get(f"/v1/documents/{record.id}/result", params={"format": format, "page": 1})
        archive = zipfile.ZipFile(io.BytesIO(result.content))
        assert any("حدّثنا".encode() in archive.read(name) for name in archive.namelist()), format
    assert "حدّثنا" not in intake.store.result(record, 1).decoded().text


def test_the_second_of_two_editors_is_refused(http, record, url):
    one, other = change_to(http, url, "الأول"), change_to(http, url, "الثاني")
    assert [http.patch(url, json=change).status_code for change in (one, other)] == [200, 409]
    assert http.get(f"/v1/documents/{record.id}/result").text.startswith("الأول ")


def test_a_page_that_was_read_again_cannot_be_checked_unseen(http, store, record, url):
    stamp = http.get(url).json()["stamp"]
    assert http.get(url, params={"unless": stamp}).status_code == 204
    read_again(store, record, page_of("غير ذلك"), page_of("وروى", number=2))
    assert http.get(url, params={"unless": stamp}).status_code == 200
    assert http.patch(url, json={"stamp": stamp, "checked": True}).status_code == 409


@pytest.mark.parametrize(
    ("text", "fields", "cause"),
    [
        ("كلمة أخرى", {}, "space"),
        ("كلمة\0", {}, "control"),
        ("ب" * 201, {}, "at most 200"),
        ("كلمة", {"box": {"left": 0, "top": 0, "right": 9999, "bottom": 9}}, "outside"),
        ("كلمة", {"state": "guessed"}, "state"),
        ("\ud800", {}, "not a change"),
    ],
)
def test_a_bad_change_is_refused_with_its_cause(http, store, record, url, text, fields, cause):
    answer = http.patch(url, content=json.dumps(change_to(http, url, text, **fields)))
    assert (answer.status_code, store.edited_pages(record)) == (400, [])
    assert cause in answer.json()["error"]


def test_damaged_edits_stop_their_own_page_only(http, store, record, url):
    store.save_edits(record, 1, {"format": "warraq.review", "version": 1, "lines": 5}, 0)
    assert "damaged" in http.get(url).json()["error"]
    for path in (f"/review/checked?id={record.id}", f"/review/{record.id}/pages/2"):
        assert http.get(path).status_code == 200


def test_an_oversized_change_is_refused(http, url):
    assert http.patch(url, content=b" " * (page_routes.LARGEST_CHANGE + 1)).status_code == 413


def test_a_failed_page_shows_its_cause_and_takes_no_edits(http, store):
    url = f"/review/{add_document(store, Page(1, 0, 0, error='it is torn')).id}/pages/1"
    view = http.get(url).json()
    assert view["error"] == "it is torn"
    assert http.patch(url, json={"stamp": view["stamp"], "checked": True}).status_code == 400


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("احمد", [(1, "أَحمد", None), (2, "احمد", None)]),
        ("مدينه", [(1, "المدينة،", None)]),
        ("241", [(1, "٢٤١", None)]),
        ("AHMAD", [(2, "Ahmad", None)]),
        ("حنبل سنة", [(1, "حنبل سنة", None)]),
        ("بن جميل", [(1, "بن حنبل", "بن جميل")]),
        ("سنة حنبل", []),
        ("، .*", []),
    ],
)
def test_search(http, record, query, expected):
    hits = http.get(f"/review/{record.id}/search", params={"q": query}).json()["hits"]
    assert [(hit["page"], hit["text"], hit["alternative"]) for hit in hits] == expected


def test_search_goes_on_from_where_it_stopped_and_sees_edits(http, record, url, monkeypatch):
    http.patch(url, json=change_to(http, url, "وروى"))
    monkeypatch.setattr(books, "HITS_AT_A_TIME", 1)
    found = [http.get(f"/review/{record.id}/search", params={"q": "روى", "start": n}).json() for n in (1, 2)]
    assert [([hit["page"] for hit in part["hits"]], part["next"]) for part in found] == [
        ([1], 2),
        ([2], None),
    ]


@pytest.mark.parametrize("kind", ["TIFF", "PDF"])
def test_tiles_show_the_right_part_of_the_right_page(http, store, kind):
    pages, file = [page_of(), page_of("كلمة", number=2)], io.BytesIO()
    scan_of(pages[0]).save(file, kind, save_all=True, append_images=[scan_of(pages[1])], dpi=(300, 300))
    base = f"/review/{add_document(store, *pages, content=file.getvalue()).id}/pages"

    def tile(path):
        return Image.open(io.BytesIO(http.get(f"{base}/{path}").raise_for_status().content)).convert("L")

    assert tile("2/tiles/0/2/0").size == (1200 - 1024, 512)
    assert tile("2/tiles/0/2/0").getpixel((1050 - 1024, 80)) < 30
    assert tile("2/tiles/2/0/0").getpixel((1050 // 4, 80 // 4)) < 30
    assert tile("1/tiles/2/0/0").getextrema()[0] > 220
    for path in ("2/tiles/0/3/0", "2/tiles/3/0/0", "2/tiles/-1/0/0", "3/tiles/0/0/0"):
        assert http.get(f"{base}/{path}").status_code == 404


def test_a_page_is_decoded_once_until_others_push_it_out():
    tiles, decoded = Tiles(most_bytes=250_000), []
    for page in "aabacb":
        tiles.jpeg(page, lambda page=page: decoded.append(page) or Image.new("L", (300, 400)), 0, 0, 0)
    assert decoded == list("abcb")
    with pytest.raises(NotFoundError):
        tiles.jpeg("b", None, 0, 0, 1)


def test_all_but_the_empty_page_needs_the_token(intake, record, url):
    guarded = Intake(
        replace(intake.settings, token="a-token-of-some-length"), intake.store, intake.redis_state
    )
    http = TestClient(create_app(guarded), base_url="http://127.0.0.1")
    assert [http.get(path).status_code for path in ("/", "/static/main.js")] == [200, 200]
    for path in (url, f"{url}/tiles/0/0/0", f"/review/{record.id}/search?q=a", "/v1/checked"):
        assert http.get(path).status_code == 401
    assert http.patch(url, json={}).status_code == 401


def test_only_checked_pages_are_exported(http, store, record, url):
    http.patch(url, json=change_to(http, url, "حدّثنا"))
    assert http.get("/v1/checked").status_code == 404
    other = add_document(store, page_of("نص"), name='..<b>"كتاب": 1.v2.png')
    check(http, f"/review/{record.id}/pages/2")
    check(http, f"/review/{other.id}/pages/1")

    def names(**query):
        return zipfile.ZipFile(io.BytesIO(http.get("/v1/checked", params=query).content)).namelist()

    own = [f"scan-{record.id[:8]}-p0002.{suffix}" for suffix in ("png", "page.xml")]
    assert names(document=record.id) == own
    assert names() == [f"b-كتاب-1-v2-{other.id[:8]}-p0001.{suffix}" for suffix in ("png", "page.xml")] + own


@pytest.mark.parametrize("rotation", [90, 180, 270])
def test_a_turned_page_is_exported_upright(http, store, tmp_path, rotation):
    page = replace(turned(page_of("سطر واحد"), rotation), width=2000)
    check(http, f"/review/{add_document(store, page).id}/pages/1")
    zipfile.ZipFile(io.BytesIO(http.get("/v1/checked").content)).extractall(tmp_path)
    [truth] = find_truth([tmp_path])
    [line], image = truth.boxed.lines, Image.open(truth.image)
    assert image.size == (truth.boxed.width, truth.boxed.height)
    assert ImageOps.invert(image).getbbox() == pytest.approx(astuple(line.box), abs=1)
    assert line.words[0].box.left > line.words[1].box.right


def test_train_and_eval_take_the_export_as_it_is(http, store, tmp_path):
    content = as_file(*small_pages(2))
    pages = warraq.ocr(content, warraq.Options(profile="fast")).pages
    record = add_document(store, *pages, content=content)
    url = f"/review/{record.id}/pages/2"
    http.patch(url, json=change_to(http, url, "مصحح") | {"checked": True}).raise_for_status()
    zipfile.ZipFile(io.BytesIO(http.get("/v1/checked").content)).extractall(tmp_path / "truth")
    words = pages[1].text.split()

    [truth] = find_truth([tmp_path / "truth"])
    assert truth.text.split() == ["مصحح", *words[1:]]
    samples = cut_samples(truth, None, frozenset())
    assert len(samples) == len(list(pages[1].lines())) == 2
    assert samples[0].text.startswith("مصحح ")

    (tmp_path / "out").mkdir()
    (tmp_path / "out" / f"{truth.image.stem}.txt").write_text(pages[1].text, "utf-8")
    command = [*WARRAQ, "eval", tmp_path / "truth", tmp_path / "out", "--json"]
    report = subprocess.run(command, capture_output=True, check=True).stdout
    [figures] = json.loads(report)["outputs"]
    assert (figures["word_edits"], figures["absent"]) == (1, [])
