import pytest
from hypothesis import given
from hypothesis import strategies as st

from warraq.lm_build.reader.aligning import Transcription
from warraq.lm_build.reader.labels import to_label

TEXT = 'قال المدير إن المكتبة ستفتح أبوابها في الصباح , وإن القراء سيجدون " كتبا جديدة " على كل الرفوف .'


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("كَتَـــبَ", "كَتَبَ"),
        ("ا\u0654حمد", "أحمد"),
        ("\ufefb \ufe91\ufeaa", "لا بد"),
        ("قال : ( نعم ) ،ثم مضى .", "قال: (نعم)، ثم مضى."),
        ("١٢ ـ باب", "١٢ - باب"),
        ("3.5", "3.5"),
        ("سنة ١٤٢٠هــ", "سنة ١٤٢٠هـ"),
        ("الاسم:.......... ❀ ______", "الاسم: … ‗"),
        ("نستعين ۝٥", "نستعين ٥"),
    ],
)
def test_labels_have_one_form(typed, label):
    assert to_label(typed) == label


@given(st.text("ابأَّ .،()«»1a\u200f", max_size=20))
def test_a_label_is_its_own_label(text):
    assert to_label(to_label(text)) == to_label(text)


@pytest.mark.parametrize(
    ("reading", "label"),
    [
        ("ستفنح ابوابها قي الصياح،", "ستفتح أبوابها في الصباح,"),
        ("سيجدون «كتبا جديدة» علي", 'سيجدون "كتبا جديدة" على'),
        ("من مراسلنا في بيروت", None),
        ("رويتر قال المدير إن المكتبة ستفتح", None),
        ("■ قال المدير إن المكتبة", None),
        ("", None),
    ],
)
def test_a_line_gets_its_words_or_nothing(reading, label):
    assert Transcription(TEXT, trusts_punctuation=False).label_for(reading) == label
