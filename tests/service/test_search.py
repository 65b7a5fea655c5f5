import pytest
from hypothesis import given
from hypothesis import strategies as st

from ops.harness import wait_for
from tests.review.pages import add_document, doubting, page_of, read_again
from tests.review.test_routes import change_to
from warraq.service.search import index as engine
from warraq.service.search.index import Index, IndexedPage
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
