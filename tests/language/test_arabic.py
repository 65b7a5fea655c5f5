import pytest
from hypothesis import given
from hypothesis import strategies as st

from warraq.common.arabic import BREAK, DATE, NUMBER, TIME, bare, is_arabic_word, key, split_affixes, tokenise

ARABIC_TEXT = st.text(
    st.characters(min_codepoint=0x600, max_codepoint=0x6FF) | st.sampled_from(" .(1aﻻﹰ\u200f")
)


@pytest.mark.parametrize(
    ("word", "printed", "folded"),
    [
        ("إِلَى", "إلى", "الي"),
        ("كتـــاب\u200f", "كتاب", "كتاب"),
        ("ﺍﻷﻣﻢ", "الأمم", "الامم"),
        ("ا\u0654مس", "أمس", "امس"),
        ("جدا\ufe70", "جدا", "جدا"),
        ("کیف", "کیف", "كيف"),
        ("مسؤولة", "مسؤولة", "مسؤولة"),
    ],
)
def test_bare_keeps_the_print_and_key_folds_it(word, printed, folded):
    assert (bare(word), key(word)) == (printed, folded)


@given(ARABIC_TEXT)
def test_a_key_is_its_own_key(text):
    assert key(key(text)) == key(text) == key(bare(text))


@given(ARABIC_TEXT | st.text())
def test_affixes_lose_nothing(token):
    leading, core, trailing = split_affixes(token)
    assert leading + core + trailing == token
    assert not any(character.isalnum() for character in leading + trailing)


def test_the_core_keeps_its_last_vowel_mark():
    assert split_affixes("«كتابٌ»،") == ("«", "كتابٌ", "»،")
    assert split_affixes("...") == ("...", "", "")


def test_only_arabic_letters_make_an_arabic_word():
    assert all(map(is_arabic_word, ["كِتَاب", "ﻻ", "پاريس"]))
    assert not any(map(is_arabic_word, ["", "ـ", "١٢", "كتاب،", "book", "و1", "كتاب جديد"]))


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("قال: «إلى الغد»... - نعم", ["قال", BREAK, "الي", "الغد", BREAK, "نعم"]),
        ("في ١٢/٣/١٩٩٤ 10:30 (3,500.5) ٪٢٠", ["في", DATE, TIME, NUMBER, NUMBER]),
        ("سنة 1994م a@b.org هنا", ["سنة", None, None, "هنا"]),
        ("نعم،لا عربي-عربي", ["نعم", BREAK, "لا", "عربي", "عربي"]),
        ("النبي ﷺ", ["النبي", "صلي", "الله", "عليه", "وسلم"]),
        ("ب" * 31, [None]),
    ],
)
def test_tokenise(text, tokens):
    assert tokenise(text) == [BREAK, *tokens, BREAK]
