"""A damaged file holds up only what it belongs to."""

import io
import json
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.review.pages import add_document, page_of
from tests.review.test_routes import check
from tests.service.support import finish, scan
from warraq.common.store import keys
from warraq.review import training
from warraq.service.watcher import Watcher


def truncate(path):
    path.write_bytes(path.read_bytes()[:40])


def rewrite(**changes):
    return lambda path: path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))


def put_a_folder_at(path):
    path.unlink()
    path.mkdir()


HARMS = {
    "truncated edits": ("edits/1.json", truncate),
    "edits of a later release": ("edits/1.json", rewrite(version=99)),
    "truncated result": ("pages/1.json", truncate),
    "result of another shape": ("pages/1.json", rewrite(page={"number": "one"})),
    "result that does not open": ("pages/1.json", put_a_folder_at),
    "lost result": ("pages/1.json", Path.unlink),
    "truncated original": ("original", truncate),
    "lost original": ("original", Path.unlink),
}


@pytest.fixture
def root(intake):
    return Path(intake.settings.store_location)


@pytest.fixture
def checked(http, intake):
    """A book of two checked pages, and a newer leaflet of one."""
    book = add_document(intake.store, page_of("باب العلم"), page_of("باب الأدب", number=2), name="book.tif")
    leaflet = add_document(intake.store, page_of("إعلان"), name="leaflet.png")
    for record in (book, leaflet):
        for number in record.numbers:
            check(http, f"/review/{record.id}/pages/{number}")
    return book, leaflet


def images_in(answer):
    return [name for name in zipfile.ZipFile(io.BytesIO(answer.content)).namelist() if name.endswith(".png")]


@pytest.mark.parametrize("harm", HARMS)
def test_the_export_goes_on_past_a_damaged_document_and_names_it(http, root, checked, harm):
    (book, leaflet), (file, damage) = checked, HARMS[harm]
    damage(root / keys.folder(leaflet) / file)
    answer = http.get("/v1/checked")
    assert images_in(answer) == [f"book-{book.id[:8]}-p000{number}.png" for number in (1, 2)]
    assert unquote(answer.headers["Warraq-Notice"]).startswith("leaflet.png, page 1 is left out: ")
    assert http.get("/review/any-checked").json() is True
    own = http.get("/v1/checked", params={"document": leaflet.id})
    assert (own.status_code, "leaflet.png, page 1" in own.json()["error"]) == (503, True)


def test_a_book_is_exported_searched_and_read_again_past_its_damaged_page(http, root, checked):
    book, _ = checked
    truncate(root / keys.of_page(book, "edits", 1))
    assert images_in(http.get(f"/v1/checked?document={book.id}")) == [f"book-{book.id[:8]}-p0002.png"]
    assert http.get(f"/review/checked?id={book.id}").json() == {book.id: [2]}
    assert [hit["page"] for hit in http.get(f"/review/{book.id}/search?q=باب").json()["hits"]] == [2]
    assert http.post(f"/review/{book.id}/read-unchecked").status_code == 202


def test_training_takes_the_pages_that_are_whole(intake, root, checked, tmp_path, monkeypatch):
    class ExportedError(Exception):
        pass

    def stop(_):
        raise ExportedError

    truncate(root / keys.of_page(checked[1], "edits", 1))
    monkeypatch.setattr("warraq.lm_build.reader.ground_truth.find_truth", stop)
    with pytest.raises(ExportedError):
        training._train(intake, tmp_path, {})
    assert [path.name[:4] for path in (tmp_path / "truth").glob("*.png")] == ["book", "book"]


def test_a_store_that_goes_during_an_export_gives_no_part_of_it(http, root, checked, monkeypatch):
    def unmount(*_):
        root.rename(root.with_name("away"))
        raise FileNotFoundError

    monkeypatch.setattr("warraq.review.export.page_image", unmount)
    assert "has gone" in http.get("/v1/checked").json()["error"]


def test_a_damaged_word_list_stops_no_page_and_is_not_written_over(http, root, checked):
    (root / keys.COLLECTION).write_bytes(b'{"words": ["')
    for path in (f"/review/{checked[0].id}/pages/1", "/review/training"):
        assert http.get(path).status_code == 200
    assert "collection.json is damaged" in http.post("/review/words?word=ورق").json()["error"]
    assert (root / keys.COLLECTION).read_bytes() == b'{"words": ["'


def test_the_watched_folder_goes_on_past_a_damaged_document(intake_with, root, tmp_path):
    (tray := tmp_path / "tray").mkdir()
    intake = intake_with(watch=str(tray))
    watcher = Watcher(intake)
    for shade, name in enumerate(("a.png", "b.png")):
        (tray / name).write_bytes(scan(shade))
    for second in (0, 10):
        watcher.look(second)
    records = {record.name: finish(intake.store, record.id) for _, record in list(intake.store.newest())}
    truncate(root / keys.of_page(records["a.png"], "pages", 1))
    watcher.look(20)
    assert sorted(path.name for path in (tray / "done").iterdir()) == ["b.png", "b.png.txt"]
    assert (tray / "a.png").exists()
