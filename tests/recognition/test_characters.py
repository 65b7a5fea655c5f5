"""Every kind of character that documents print comes out as it was typed."""

import pytest

import warraq
from ops.specimens import Specimen
from warraq import Options
from warraq.common.errors import SettingError

LRM, RLM = "\u200e", "\u200f"


def read(lines, family="DejaVu Sans", em=44, **options):
    return warraq.ocr(Specimen.of_lines(lines, family, em).pixels, Options(**options))


def assert_exact(lines, family="DejaVu Sans", em=44, **options):
    found = [line.text for line in read(lines, family, em, **options).pages[0].lines()]
    assert found == [line.replace(LRM, "").replace(RLM, "") for line in lines]


@pytest.mark.parametrize("family", ["DejaVu Sans", "Amiri"])
def test_amounts_and_signs(family):
    assert_exact(
        [
            "ثمن الكتاب 239.90 بعد خصم 7.5% منه",
            "بلغت الميزانية 3,480,200.15 هذا العام",
            "دفع €72 ثم £18 ثم $930 نقدا",
            "درجة الماء 64° عند الظهر",
            "الناتج 8 × 9 = 72 دائما",
            "يبدأ الدرس 2019/11/05 الساعة 09:45 صباحا",
        ],
        family,
    )


@pytest.mark.parametrize("family", ["Noto Naskh Arabic", "Amiri"])
def test_a_full_stop_beside_arabic_digits_is_no_zero(family):
    assert_exact(
        ["٣.٢٠ شروط التعاقد", "٤. مدة العقد", "وقد افتتح الميناء سنة ١٩٢٧.", "٥.١.٣ التزامات المورد"],
        family,
        52,
    )


def test_the_arabic_decimal_sign_and_the_hijri_year():
    assert_exact(["صدر الأمر بتاريخ ١٤٣٢/٦/١٨هـ في الرياض", "وزن الحمولة ٧٤٫٦ من الأطنان"], "Amiri", 52)


def test_numbers_in_groups_are_written_as_dialled():
    assert_exact(
        [
            f"اتصل بنا على {LRM}+212 537 77 12 48 مساء",
            f"جوال المدير: {LRM}050 284 9163",
            f"هاتف الفرع: {LRM}(04) 382-7719",
            "حول المبلغ إلى QA58 3071 6624 9015 اليوم",
            f"عدد السكان {LRM}4 620 381 نسمة",
        ]
    )


def test_addresses():
    assert_exact(
        [
            f"{RLM}راسلونا على sales_team@books.net للطلب",
            f"{RLM}الرابط هو http://data.gov.ma/list?page=4 حاليا",
            f"انشر صورتك مع {LRM}#library الآن",
        ]
    )


@pytest.mark.parametrize("family", ["DejaVu Serif", "Noto Sans"])
def test_english_and_french_lines_run_from_the_left(family):
    lines = [
        "Visitors (including children) must sign in at 9:30.",
        "5 of the rooms are closed; why is that?",
        "L'élève a reçu son diplôme à la fête d'été.",
    ]
    page = read(lines, family).pages[0]
    assert [(line.text, line.direction) for line in page.lines()] == [(line, "ltr") for line in lines]
    assert [word.script for word in list(page.lines())[1].words[:2]] == ["Zyyy", "Latn"]
    lefts = [word.box.left for word in next(page.lines()).words]
    assert lefts == sorted(lefts)


def test_each_line_has_its_own_direction():
    lines = ["يسمى هذا النظام (Cloud Storage) في الغالب.", "The word for library is مكتبة in most countries."]
    assert [(n.text, n.direction) for n in read(lines).pages[0].lines()] == list(
        zip(lines, ("rtl", "ltr"), strict=True)
    )


@pytest.mark.parametrize("family", ["Noto Naskh Arabic", "Amiri", "DejaVu Sans"])
@pytest.mark.parametrize("word", ["سلام", "نور", "عمر", "٤٨", "الإجمالي"])
def test_a_single_word(word, family):
    assert read([word], family).text.strip() == word


@pytest.mark.parametrize("word", ["نور", "عمر"])
def test_a_lone_word_is_not_taken_for_a_tall_digit(word):
    assert read([word], em=36).text.strip() == word


def test_bullets_tick_boxes_and_blanks_are_no_letters():
    page = read(
        [
            "• نسخة من العقد",
            "• صورة حديثة",
            "النوع: ☐ ذكر ☑ أنثى",
            "العنوان: .................. المدينة: __________",
        ]
    ).pages[0]
    assert [line.text for line in page.lines()] == [
        "• نسخة من العقد",
        "• صورة حديثة",
        "النوع: ☐ ذكر ☑ أنثى",
        "العنوان: ... المدينة: ___",
    ]


def test_a_verse_sign_is_its_number_and_an_ornament_is_nothing():
    assert (
        read(["قل هو الله أحد ۝١ الله الصمد ۝٢"], "Amiri", 64).text.strip() == "قل هو الله أحد ١ الله الصمد ٢"
    )
    assert read(["الفصل الأول ❀ في ذكر البلاد"]).text.strip() == "الفصل الأول في ذكر البلاد"


def test_the_blessing_is_written_where_it_is_printed():
    assert (
        read(["قال رسول الله ﷺ لأصحابه"], "Amiri", 56).text.strip()
        == "قال رسول الله صلى الله عليه وسلم لأصحابه"
    )


@pytest.mark.parametrize("family", ["Noto Naskh Arabic", "Amiri"])
def test_vowel_marks_are_kept_on_request(family):
    lines = ["كَتَبَ الطَّالِبُ دَرْسَهُ فِي دَفْتَرٍ جَدِيدٍ", "ثُمَّ رَجَعَ إِلَى بَيْتِهِ مَسْرُورًا", "وهذا كلام بلا حركات"]
    assert_exact(lines, family, 56, marks="keep")
    assert read(lines, family, 56).text.split("\n")[0] == "كتب الطالب درسه في دفتر جديد"


def test_tesseract_cannot_keep_marks():
    with pytest.raises(SettingError, match="own reader"):
        read(["كتب"], marks="keep", reader="tesseract")
