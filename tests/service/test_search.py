import errno
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ops.harness import wait_for
from tests.review.pages import add_document, doubting, page_of, read_again
from tests.review.test_routes import change_to
from warraq.service.search import index as engine
from warraq.service.search.index import DamagedIndexError, Index, IndexedPage
from warraq.service.search.matching import PageWords, hit_in, parse


@pytest.fixture
def searching(http):
    with http:
        yield http


def found(http, query, **more):
    def if_complete():
        answer = http.get("/v1/search", params={"q": query, **more})
        return answer.status_code == 200 and answer.json()["complete"] and answer.json()

    return wait_for(if_complete, "the index", 60)


def texts(http, query):
    return [(hit["page"], hit["text"]) for hit in found(http, query)["hits"]]


@pytest.fixture
def book(intake):
    first = doubting(page_of("قال أَحمد بن حنبل وبالمدينة،", "سنة ٢٤١ مسؤول للكتاب"), حنبل="جميل")
    second = page_of("وروى Café عن احمد", "كتابه لليل في 12/05/2020 مدرستها", number=2)
    return add_document(intake.store, first, second, name="<b>كتاب</b>.tif")


def test_spelling_variants_particles_phrases_and_alternatives(book, searching):
    expected = {
        "أحمد": [(1, "أَحمد"), (2, "احمد")],
        "مدينه": [(1, "وبالمدينة،")],
        "الكتاب": [(1, "للكتاب"), (2, "كتابه")],
        '"الكتاب"': [(1, "للكتاب")],
        "الليل": [(2, "لليل")],
        "مدرسة": [(2, "مدرستها")],
        "مسئول": [(1, "مسؤول")],
        "241": [(1, "٢٤١")],
        "٢٠٢٠": [(2, "12/05/2020")],
        "CAFE": [(2, "Café")],
        "«المدينة سنة»": [(1, "وبالمدينة، سنة")],
        '"سنة المدينة"': [],
        "سنة احمد": [(1, "سنة")],
        "سنة روى": [],
        '"بن جميل بالمدينة"': [(1, "بن حنبل وبالمدينة،")],
        "دين": [],
        'NOT * "( forms : {x} ^': [],
        "،": [],
    }
    assert {query: texts(searching, query) for query in expected} == expected


def test_numbers_in_groups_and_the_seat_of_a_hamza(intake, searching):
    page = page_of("دفع المؤرخ ٩٤٨ ٩٦٥ دينارا", "هاتف 011 555 0142 لرييس 1,250,000", "12 34")
    record = add_document(intake.store, page)
    intake.announce_change(record.id)
    expected = {
        "948965": ["٩٤٨ ٩٦٥"],
        "948,965": ["٩٤٨ ٩٦٥"],
        '"مورخ 948965 دينارا"': ["المؤرخ ٩٤٨ ٩٦٥ دينارا"],
        "0115550142": ["011 555 0142"],
        "1250000": ["1,250,000"],
        "مورخ": ["المؤرخ"],
        "رئيس": ["لرييس"],
        "ميرخ": [],
        "1234": [],
        "965948": [],
    }
    assert {query: [text for _, text in texts(searching, query)] for query in expected} == expected
    for query, words in expected.items():
        hits = searching.get(f"/review/{record.id}/search", params={"q": query}).json()["hits"]
        assert [hit["text"] for hit in hits] == words, query


def test_a_hit_gives_its_document_page_box_and_snippet(book, intake, searching):
    [hit], word = found(searching, "جميل")["hits"], list(intake.store.result(book, 1).decoded().words())[3]
    assert (hit["id"], hit["name"], hit["page"], hit["alternative"]) == (book.id, book.name, 1, "جميل")
    assert (hit["box"]["left"], hit["boxes"]) == (word.box.left, [hit["box"]])
    assert hit["snippet"].startswith("قال أَحمد بن حنبل وبالمدينة، سنة")


def test_the_index_follows_edits_new_readings_and_deletion(book, intake, searching):
    url = f"/review/{book.id}/pages/1"
    assert texts(searching, "قال") == [(1, "قال")]
    searching.patch(url, json=change_to(searching, url, "حدثنا")).raise_for_status()
    assert (texts(searching, "قال"), texts(searching, "حدثنا")) == ([], [(1, "حدثنا")])
    intake.redis_state.announce_end(read_again(intake.store, book, page_of("فال"), page_of("غيره", number=2)))
    wait_for(lambda: texts(searching, "غيره"), "the new reading", 60)
    assert (texts(searching, "روى"), texts(searching, "حدثنا")) == ([], [(1, "حدثنا")])
    intake.store.delete(book.id)  # Behind the API's back.
    assert texts(searching, "غيره") == []
    wait_for(lambda: not searching.app.state.indexer.index.stamps(), "the index to forget it", 60)


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(b"torn" * 999)])
def test_a_lost_index_is_built_again(book, intake, searching, harm):
    assert texts(searching, "روى")
    harm(next(intake.settings.index_folder.glob("*.sqlite")))
    assert wait_for(lambda: texts(searching, "روى"), "the new index", 60) == [(2, "وروى")]


def test_a_search_sees_the_index_as_it_was_while_a_document_is_removed(tmp_path, monkeypatch):
    (index := Index(tmp_path / "index")).create()
    index.put("id", "name", [IndexedPage(n, 0, PageWords.of(page_of("نص"))) for n in (1, 2)])
    monkeypatch.setattr(engine, "hit_in", lambda *given: index.remove("id") or hit_in(*given))
    assert [hit.page for hit in index.search(parse("نص"), 5)[0]] == [1, 2]
    assert index.search(parse("نص"), 5) == ([], None)


def test_hits_come_from_the_newest_document_in_pages(intake, http):
    records = [add_document(intake.store, *(page_of("نص", number=n) for n in (1, 2, 3))) for _ in "ab"]
    with http:
        listed, cursor = [], ""
        while cursor is not None:
            answer = found(http, "نص", limit=2, cursor=cursor)
            listed, cursor = listed + [(hit["id"], hit["page"]) for hit in answer["hits"]], answer["next"]
        assert listed == [(record.id, page) for record in records[::-1] for page in (1, 2, 3)]
        assert len(found(http, "نص", document=records[0].id)["hits"]) == 3


words = st.text("والبكفتمه1", min_size=1, max_size=6)


@given(st.lists(st.tuples(words, words), min_size=2, max_size=8), st.data())
def test_the_engine_passes_over_no_page_that_matches(tmp_path_factory, pairs, data):
    page = PageWords.of(page_of(" ".join(text for text, _ in pairs)))
    page = PageWords(
        page.texts, page.boxes, {at: [pair[1]] for at, pair in enumerate(pairs) if pair[1].isalpha()}
    )
    start = data.draw(st.integers(0, len(pairs) - 2))
    asked = [data.draw(st.sampled_from(pair))[data.draw(st.integers(0, 2)) :] for pair in pairs[start:][:2]]
    (index := Index(tmp_path_factory.mktemp("index") / "a")).create()
    index.put("id", "name", [IndexedPage(1, 0, page)])
    for phrases in filter(None, (parse(" ".join(asked)), parse('"{} {}"'.format(*asked)))):
        assert index.search(phrases, 1)[0] == list(filter(None, [hit_in(page, phrases, "id", "name", 1)]))


def run_sql(statement):
    def harm(path):
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(statement)

    return harm


@pytest.mark.parametrize(
    "harm",
    [
        lambda path: path.write_bytes(b""),
        run_sql("DROP TABLE pages"),
        run_sql("DELETE FROM pages"),
        run_sql("UPDATE pages SET words = NULL"),
        run_sql("UPDATE documents SET name = CAST(x'ff' AS TEXT)"),
    ],
)
def test_an_index_that_is_damaged_while_it_serves_says_so_and_is_built_again(book, intake, searching, harm):
    assert texts(searching, "روى")
    harm(next(intake.settings.index_folder.glob("*.sqlite")))
    first = searching.get("/v1/search", params={"q": "روى"})
    assert first.status_code == 200
    assert first.json()["hits"] or not first.json()["complete"]
    assert texts(searching, "روى") == [(2, "وروى")]


def test_damage_that_only_hides_pages_is_found_at_the_start(book, intake, http_with):
    with http_with() as http:
        assert texts(http, "روى")
    hide = run_sql("UPDATE terms_data SET block = zeroblob(length(block)) WHERE id > 10")
    hide(next(intake.settings.index_folder.glob("*.sqlite")))
    with http_with() as http:
        assert texts(http, "روى") == [(2, "وروى")]


def test_no_zeroed_sector_goes_unnoticed_unless_it_was_unused(tmp_path):
    (index := Index(path := tmp_path / "index")).create()
    pages = [IndexedPage(n, 0, PageWords.of(page_of(f"سجل رقم {n}"))) for n in range(1, 40)]
    index.put("id", "name", pages, "stamp")

    def answers():
        return [index.stamps(), *(index.search(parse(query), 50) for query in ("سجل", '"رقم 7"', "39"))]

    whole, expected, noticed = path.read_bytes(), answers(), 0
    for start in range(0, len(whole), 512):
        index.destroy()
        path.write_bytes(whole[:start] + bytes(512) + whole[start + 512 :])
        with suppress(DamagedIndexError):
            answers()  # It may fail in no other way.
        try:
            index.verify()
        except DamagedIndexError:
            noticed += 1
        else:
            assert answers() == expected, start
    assert noticed > 10


def test_a_full_disk_is_named_and_the_index_catches_up_afterwards(book, intake, searching, monkeypatch):
    """SQLite reports a limit on the file's size just as it does a full disk."""
    connect = sqlite3.connect

    def without_room(*given, **named):
        (database := connect(*given, **named)).execute("PRAGMA max_page_count = 1")
        return database

    assert texts(searching, "روى")
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", without_room)
        pages = (page_of(f"ملحق {number}", number=number) for number in range(1, 150))
        searching.app.state.indexer.notice(add_document(intake.store, *pages, content=b"unread").id)
        wait_for(lambda: searching.get("/v1/search?q=روى").json()["cause"], "the cause", 60)
        answer = searching.get("/v1/search?q=روى").json()
        assert (len(answer["hits"]), answer["complete"], "disk is full" in answer["cause"]) == (
            1,
            False,
            True,
        )
    assert texts(searching, "ملحق 58") == [(58, "ملحق 58")]


def test_with_no_room_for_an_index_a_search_says_so(http, monkeypatch):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "touch", no_room)
    with http:
        wait_for(lambda: http.get("/v1/search?q=نص").status_code == 507, "the refusal", 60)
        assert "index's disk is full" in http.get("/v1/search?q=نص").json()["error"]
