import io

import pikepdf
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import warraq
from tests.formats.typeset import Typeset
from warraq import Options
from warraq.cli import cli
from warraq.common.page_ranges import chosen_pages

NAMES = ["الأولى", "الثانية", "الثالثة", "الرابعة", "الخامسة"]


@pytest.fixture(scope="module")
def book():
    made = Typeset()
    for name in NAMES:
        made.page([f"هذه هي الصفحة {name} من الكتاب"])
    return made.bytes()


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("1-3,7,10-", "1-3,7,10-"),
        (" 7, 2-4 ،٣", "2-4,7"),
        ("-2,3", "1-3"),
        ("1-", None),
        (5, "5"),
        ("4-,9", "4-"),
    ],
)
def test_one_choice_has_one_form(given, kept):
    assert Options(pages=given).pages == kept


@pytest.mark.parametrize("given", ["0", "3-1", "a", "", "1,,2", "-", "1-2-3", "9" * 30])
def test_a_bad_choice_is_refused(given):
    with pytest.raises(warraq.SettingError, match="as in 1-3,7,10-"):
        Options(pages=given)


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(0, 9)), min_size=1, max_size=4))
def test_the_pages_are_those_of_any_range(ranges):
    text = Options(pages=",".join(f"{first}-{first + more}" for first, more in ranges)).pages
    assert chosen_pages(text, 22, "a") == [
        n for n in range(1, 23) if any(0 <= n - first <= more for first, more in ranges)
    ]


def test_pages_keep_their_numbers(book):
    document = warraq.ocr(book, Options(pages="2,4-", profile="fast"))
    assert [(page.number, page.text.split()[3]) for page in document.pages] == [
        (2, NAMES[1]),
        (4, NAMES[3]),
        (5, NAMES[4]),
    ]
    assert len(pikepdf.open(io.BytesIO(warraq.render(document, "pdf", original=book))).pages) == 3
    with pytest.raises(warraq.InputError, match="has none of the pages 9-; its pages are 1 to 5"):
        warraq.ocr(book, Options(pages="9-"))


def test_the_command_names_files_by_those_numbers(book, tmp_path):
    (tmp_path / "book.pdf").write_bytes(book)
    result = CliRunner().invoke(
        cli,
        ["ocr", str(tmp_path / "book.pdf"), "--pages", "3-4", "-f", "page,txt", "-o", str(tmp_path / "out")],
    )
    assert result.exit_code == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "book.p0003.page.xml",
        "book.p0004.page.xml",
        "book.txt",
    ]
    assert [
        page.split()[3] for page in (tmp_path / "out" / "book.txt").read_text("utf-8").split("\f")
    ] == NAMES[2:4]
