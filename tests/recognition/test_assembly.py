import numpy as np
import pytest

from warraq.common.document import Box
from warraq.common.lattice import Lattice
from warraq.common.options import Options
from warraq.common.order import to_print_order, turned
from warraq.common.stages import Glyph, JobResult, Layout, LineImage, Slot, SlotReading
from warraq.workers import pipeline
from warraq.workers.recognition.consistency import consistent
from warraq.workers.voting import vote_page


def page_of(text):
    """The page that a reader who saw exactly `text` would give."""
    printed = to_print_order(text)[::-1]
    image = np.full((20, 10 * len(printed)), 255, np.uint8)
    image[5:15, np.repeat([char != " " for char in printed], 10)] = 0
    glyphs = tuple(Glyph(char, 10 * place + 5, 1.0) for place, char in enumerate(printed))[::-1]
    line = LineImage(image, (5, 15), (1, 0, 100, 0, 1, 50))
    layout = Layout(1, 999, 99, None, 0, 0.0, (1, 0, 0, 0, 1, 0, 0, 0, 1), (line,))
    result = JobResult(0, (0, image.shape[1]), "warraq", "plain", glyphs)
    return pipeline.vote(layout, [result], Options(profile="fast", voting="first"), as_lines=True)


@pytest.mark.parametrize(
    "text",
    [
        "في مجلة (London Journal) أمس",
        "طبع في Oxford, New York، ثم نفد",
        "نظام Windows 95.",
        "عام ١٩٤٨ (نحو 3.5%)",
    ],
)
def test_a_line_comes_out_in_logical_order(text):
    assert page_of(text).text == f"{text}\n"


def test_boxes_follow_their_words_onto_the_page():
    words = list(page_of("في New York").words())
    assert [word.box for word in words] == [
        Box(190, 55, 210, 65),
        Box(100, 55, 130, 65),
        Box(140, 55, 180, 65),
    ]


def test_the_page_decides_between_persian_and_arabic_digits():
    assert page_of("١٢۴۵ و ٣٠").text == "۱۲۴۵ و ۳۰\n"
    assert page_of("١٢٤٥ و ٣۶").text == "١٢٤٥ و ٣٦\n"


def test_the_blessing_is_spelt_out():
    assert page_of("قال ﷺ:").text == "قال صلى الله عليه وسلم:\n"


def test_look_alikes_follow_their_word_unless_the_image_is_clear():
    assert consistent("fOx", Lattice(({"x": 1.0}, {"O": 0.8, "o": 0.2}, {"f": 1.0}))) == "fox"
    assert consistent("PhD", Lattice(({"D": 1.0}, {"h": 1.0}, {"P": 1.0}))) == "PhD"
    assert consistent("9٣", Lattice(({"٣": 1.0}, {"9": 0.6, "٩": 0.4}))) == "٩٣"


def test_wider_looks_outvote_a_crowded_number():
    def look(version, printed, chance):
        frames = [{char: 1.0} if char != "?" else {"0": chance, "": 1 - chance} for char in printed]
        return SlotReading(f"warraq/{version}", "15" if chance < 0.5 else "105", 0.6, Lattice(tuple(frames)))

    first = look("plain", "5?1", 0.4)
    slots = [Slot((first, look("wider", "5?1", 0.9))), Slot((first, look("edt130", "5?1", 0.9)))]
    outvoted, kept = vote_page([slots], Options())[0]
    assert (outvoted.text, outvoted.alternatives[0].text, kept.text) == ("105", "15", "15")


@pytest.mark.parametrize(("chances", "expected"), [((0.4, 0.55), "إلى"), ((0.05, 0.55), "الى")])
def test_the_usual_spelling_settles_only_a_near_tie_on_hamza(chances, expected):
    def look(version, hamza):
        frames = ({"إ": hamza, "ا": 1 - hamza}, {"ل": 1.0}, {"ى": 1.0})
        return SlotReading(f"warraq/{version}", "إلى" if hamza > 0.5 else "الى", 0.6, Lattice(frames))

    slot = Slot(tuple(map(look, ("plain", "wider"), chances)))
    assert vote_page([[slot]], Options())[0][0].text == expected


@pytest.mark.parametrize(
    ("read", "rival", "expected"),
    [
        ("٠ا", {"ا": "١"}, "١٠"),
        ("I٧،", {"I": "١"}, "١٧،"),
        ("٧IEW", {"٧": "V"}, "VIEW"),
        ("٧I", {}, "٧I"),
        ("١٥الفا", {"ا": "١"}, "١٥الفا"),
    ],
)
def test_a_look_alike_takes_the_script_of_its_word_if_the_image_allows(read, rival, expected):
    frames = [{char: 0.8, rival[char]: 0.2} if char in rival else {char: 1.0} for char in turned(read)]
    assert consistent(read, Lattice(tuple(frames))) == expected
