"""One flowing document, by every way of reaching the service."""

import pytest

from tests.compose.books import block, book, notes, page
from tests.compose.reading import parts_of, texts
from tests.review.pages import finish_with
from tests.service.support import scan
from warraq.service.client import Client
from warraq.service.submission import Submission
from warraq.service.watcher import Watcher

FLOWING = '<a id="scan-1"></a>قال <mark title="بديل / آخر">الراوي</mark>[^1]\n\n[^1]: حاشية\n'


def read(intake):
    pages = book(page(block("قال ?الراوي ^(١)"), notes("(١) حاشية"))).pages
    return finish_with(intake.store, intake.accept_file(scan(), Submission("a.png")), list(pages))


def test_a_download_flows_only_if_it_is_asked_to(http_with, intake):
    url, http = f"/v1/documents/{read(intake).id}/result", http_with(flow=True)
    assert http.get(f"{url}?format=md&flow=true&show_doubt=true").text == FLOWING
    assert http.get(f"{url}?format=md").text == "قال الراوي (١)\n\n---\n\n(١) حاشية\n"
    assert "flow" in http.get(f"{url}?flow=perhaps").json()["error"]
    answer = http.get(f"{url}?format=epub")
    assert answer.headers["Content-Type"] == "application/epub+zip"
    assert texts(parts_of(answer.content)["text-1.xhtml"], "//h:aside") == ["1. حاشية"]


@pytest.mark.parametrize("way", ["--url", "--redis"])
def test_submit_and_the_client(warraq, site, intake, tmp_path, way):
    record, place = read(intake), site if way == "--url" else intake.redis_state.url
    (path := tmp_path / "a.png").write_bytes(scan())
    assert warraq("submit", path, way, place, "-f", "md", "--flow", "--show-doubt", "--wait")[:2] == (
        0,
        FLOWING,
    )
    Client(**{way[2:]: place}).save(record.id, tmp_path / "b", "md", flow=True, show_doubt=True)
    assert (tmp_path / "b.md").read_text("utf-8") == FLOWING


def test_a_watched_folder(intake_with, tmp_path):
    (tray := tmp_path / "tray").mkdir()
    (tray / "a.png").write_bytes(scan())
    read(intake := intake_with(watch=str(tray), formats=("md",), flow=True, show_doubt=True))
    watcher = Watcher(intake)
    for second in (0, 10, 20):
        watcher.look(second)
    assert (tray / "done" / "a.png.md").read_text("utf-8") == FLOWING
