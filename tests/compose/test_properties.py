"""What holds for any document."""

import itertools
import random
import re
from collections import Counter
from dataclasses import replace

import lxml.html
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from tests.compose.books import block, book, foot, head, heading, line, notes, page, picture, table
from tests.compose.reading import word_text
from tests.formats.test_documents import SYNTAX
from warraq import Alternative, Block, Box, Line, Page, Unread, Word, render
from warraq.common.compose import compose
from warraq.common.compose.items import Gap, Note, PageStart, inlines_of

LETTERS = "بتثجحخدذرزسشصضطظعغفقكلمنهوي"
UNIQUE = re.compile(f"ؤ[{LETTERS}]{{5}}")


def random_book(seed):
    """Its words are all different, but for those of its running head."""
    chance = random.Random(seed)
    unused = iter(dict.fromkeys("ؤ" + "".join(chance.choices(LETTERS, k=5)) for _ in range(2000)))

    def text(most=8):
        words = [
            chance.choice(["", "", "", "*", "_", "?"]) + next(unused) for _ in range(chance.randint(1, most))
        ]
        return " ".join(words) + chance.choice(["", "", ".", ":", " ^(1)", "²", " (3)", " ="])

    def lines(starts):
        return [
            line(
                chance.choice(starts) + text(),
                chance.choice([None, "paragraph", "item"]),
                full=chance.random() < 0.6,
            )
            for _ in range(chance.randint(1, 3))
        ]

    makers = [
        *[lambda: block(*lines(["", "", "1. ", "• ", "(أ) ", "1.2 ", "الفصل الأول ", "شكل 1 "]))] * 4,
        lambda: heading(text(3), chance.choice([40, 50, 70]), chance.random() < 0.5),
        lambda: block(*lines([""]), kind=chance.choice(["verse", "caption"])),
        lambda: table(
            *([chance.choice(["", text(2), text(2)]), text(2)] for _ in range(2)), header=chance.randint(0, 1)
        ),
        lambda: picture(text(2)),
    ]
    pages = []
    for number in range(chance.randint(1, 6)):
        blocks = [chance.choice(makers)() for _ in range(chance.randint(0, 4))]
        blocks += [notes(*lines(["", "(1) ", "2- ", "= ", "³ "]))] * (chance.random() < 0.6)
        unread = (Unread(300, top := chance.randint(0, 2200), 600, top + 40),) * (chance.random() < 0.3)
        pages.append(page(head("رأس الصفحة"), *blocks, foot(str(number + 5)), unread=unread))
    return book(*pages)


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in range(0, 200, 50)], ids=str)
def test_no_word_note_page_or_gap_is_lost_or_doubled(seeds):
    for seed in seeds:
        document = random_book(seed)
        printed, stored = Counter(UNIQUE.findall(document.text)), document.to_json()
        for format in ("txt", "md", "html", *["docx"] * (seed % 25 == 0)):
            data = render(document, format, flow=True, show_doubt=bool(seed % 2))
            assert (
                Counter(UNIQUE.findall(word_text(data) if format == "docx" else data.decode())) == printed
            ), seed
        inlines = list(itertools.chain(*map(inlines_of, compose(document.pages, show_doubt=True))))
        numbers = sorted(own.number for own in inlines if isinstance(own, Note))
        assert numbers == list(range(1, len(numbers) + 1)), seed
        labels = [own.label for own in inlines if isinstance(own, PageStart)]
        assert labels == [str(own.number + 4) for own in document.pages], seed
        gaps = sorted(own.page for own in inlines if isinstance(own, Gap))
        assert gaps == [own.number for own in document.pages if own.unread], seed
        assert document.to_json() == stored


boxes = st.builds(Box, *[st.integers(-20, 120)] * 4)
texts = st.sampled_from(
    ["", " ", "\0", "=", "(1)", "1", "¹", "•", "-", "1.", "1.2", "مادة", "*", "a b", "نص."]
)
words = st.builds(Word, texts, boxes, st.floats(0, 1), style=st.sampled_from([(), ("raised",), ("bold",)]))
lines = st.builds(
    Line,
    boxes,
    st.lists(words, max_size=3).map(tuple),
    opens=st.sampled_from([None, "paragraph", "item"]),
    size=st.sampled_from([None, 0.0, 12.0]),
)
kinds = st.sampled_from(
    ["text", "text", "heading", "verse", "caption", "header", "footnote", "footnote", "picture"]
)
blocks = st.builds(Block, boxes, kinds, st.lists(lines, max_size=3).map(tuple), is_reviewed=st.booleans())


@settings(max_examples=150)
@given(st.lists(st.lists(blocks, max_size=4), max_size=3))
def test_any_edited_page_gives_a_well_formed_book(pages):
    document = book(*(Page(0, 100, 100, blocks=tuple(own)) for own in pages))
    body = lxml.html.document_fromstring(render(document, "html", flow=True, show_doubt=True)).body
    names = body.xpath("//@id")
    assert len(names) == len(set(names))
    assert {address[1:] for address in body.xpath("//@href")} <= set(names)
    assert len(body.xpath("//*[@role='doc-pagebreak']")) == len(pages)
    assert b"\0" not in render(document, "md", flow=True, show_doubt=True)


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.sampled_from(SYNTAX), st.sampled_from([(), ("bold",), ("underlined",)]), st.booleans()),
        min_size=1,
        max_size=4,
    )
)
def test_text_stays_text_among_styles_and_doubts(entries):
    plain = line(" ".join(["كلمة"] * len(entries)), "paragraph")
    typed = tuple(
        replace(
            own,
            text=text,
            style=style,
            confidence=0.5 if is_doubtful else 1,
            alternatives=(Alternative(text * 2, 0.1),),
        )
        for own, (text, style, is_doubtful) in zip(plain.words, entries, strict=True)
    )
    document = book(page(block(replace(plain, words=typed), is_reviewed=True)))
    shown = MarkdownIt("gfm-like").render(render(document, "md", flow=True, show_doubt=True).decode())
    for html in (f"<body>{shown}</body>", render(document, "html", flow=True, show_doubt=True).decode()):
        body = lxml.html.document_fromstring(html).body
        assert {node.tag for node in body.iter("*")} <= {"body", "p", "a", "span", "strong", "b", "u", "mark"}
        assert body.text_content().split() == [text for text, _, _ in entries]
        assert body.xpath("//@title | //@href") == [
            text * 2 for text, _, is_doubtful in entries if is_doubtful
        ]
