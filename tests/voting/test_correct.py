import json
import re

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from warraq.cli import cli
from warraq.common.errors import InputError, OutputError
from warraq.common.options import Options
from warraq.workers.voting import correct_text
from warraq.workers.voting.correction.text import review_text
from warraq.workers.voting.correction.two_bigram import score
from warraq.workers.voting.lexicon import open_lexicon

MISREAD = "  سافر رئيس  الوزراء\tإلى الولايات\r\n«المتحذة» عام 1994 (UN).\r\n\r\n"
RIGHT = MISREAD.replace("ذ", "د")


def run(*arguments, **details):
    return CliRunner().invoke(cli, ["correct", *map(str, arguments)], catch_exceptions=False, **details)


@pytest.mark.parametrize("method", ["learned", "two-bigram"])
def test_only_the_wrong_word_changes(method):
    assert correct_text(MISREAD, method=method) == RIGHT


def test_correct_text_stays_as_it_is(sample_text):
    assert correct_text(sample_text) == sample_text


def test_a_comma_read_as_hamza_a_lost_space_and_a_spare_one():
    misread = "وصل الرجل إلى المدينةء ثم سكن فيالبيت الذي بناه رئيس الجمهور ية"
    assert correct_text(misread) == "وصل الرجل إلى المدينة، ثم سكن في البيت الذي بناه رئيس الجمهورية"


def test_presentation_forms_are_read_and_left_alone_where_right():
    assert correct_text("ﺍﻟﻮﻻﻳﺎﺕ ﺍﻟﻤﺘﺤﺬﺓ ﺍﻷﻣﺮﻳﻜﻴﺔ") == "ﺍﻟﻮﻻﻳﺎﺕ المتحدة ﺍﻷﻣﺮﻳﻜﻴﺔ"


@given(st.text(st.characters(exclude_categories=["Lo"]) | st.sampled_from(" \n.,1a")))
def test_text_without_arabic_letters_never_changes(text):
    assert correct_text(text) == text


@given(st.text("ابتلمنيةء \n\t\r.()؟1a\u200fَـ", max_size=30))
def test_line_ends_punctuation_and_numbers_survive_any_correction(text):
    def frame(text):
        return re.findall(r"[\n\t\r.()؟]", text)

    assert frame(correct_text(text)) == frame(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1256"])
def test_the_command_reads_each_encoding_from_a_file_or_a_pipe(tmp_path, encoding):
    (file := tmp_path / "page.txt").write_bytes(MISREAD.encode(encoding))
    assert run(file).stdout_bytes == run(input=file.read_bytes()).stdout_bytes == RIGHT.encode()


def test_the_list_of_changes_says_where_and_why(tmp_path):
    (file := tmp_path / "page.txt").write_bytes(MISREAD.encode())
    run(file, "-o", file, "--changes", tmp_path / "changes.jsonl")
    assert file.read_bytes() == RIGHT.encode()
    records = map(json.loads, (tmp_path / "changes.jsonl").read_text("utf-8").splitlines())
    [change] = (record for record in records if "corrected" in record["flags"])
    assert (change["line"], change["column"]) == (2, 1)
    assert (change["original"], change["text"]) == ("«المتحذة»", "«المتحدة»")


def test_bad_paths_are_named_and_nothing_is_lost(tmp_path):
    (file := tmp_path / "page.txt").write_bytes(MISREAD.encode())
    with pytest.raises(InputError, match=r"absent\.txt"):
        run(tmp_path / "absent.txt")
    with pytest.raises(OutputError, match="would overwrite"):
        run(file, "--changes", file)
    with pytest.raises(OutputError, match="cannot be written"):
        run(file, "-o", tmp_path)
    assert file.read_bytes() == MISREAD.encode()


def test_two_bigram_scores_are_the_papers(small_lm):
    lexicon = open_lexicon(Options(lm=small_lm))
    assert score("ذهب", "الولد", "الي", lexicon) == (3 / 3 + 3 / 3) / 2
    assert score("هذا", "الولد", "الي", lexicon) == 3 / 3
    assert score("هذا", "الولد", "كبير", lexicon) == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ذهب الثلد", "ذهب الولد"),  # The context's word beats the commoner one at the same distance.
        ("الثلد", "البلد"),
        ("ذهب البلذ", "ذهب البلد"),  # The lexicon at distance 1 comes before the context at 2.
        ("ذهت الثلد", "ذهب الولد"),  # A corrected word is context for the next.
        ("في الضياخ", "في الصباح"),
    ],
)
def test_two_bigram_searches_in_the_papers_order(small_lm, text, expected):
    assert correct_text(text, Options(lm=small_lm), "two-bigram") == expected


def test_two_bigram_flags_but_keeps_real_words_and_hopeless_ones(small_lm):
    findings = review_text("الطفل الحبيب ثم نام. غضنفرغضنفر", Options(lm=small_lm), "two-bigram")
    assert [(f.verdict.text, f.verdict.flags) for f in findings] == [
        ("الحبيب", ("suspect",)),
        ("غضنفرغضنفر", ("unknown",)),
    ]


def test_lone_letters_that_mean_something_are_neither_dropped_nor_joined():
    text = "قال د. غضنفر في البند (ب) ص ١٢ و سنة 1994 م و هكذا"
    assert correct_text(text) == text
