"""The shipped reader and real Tesseract on rendered lines."""

from dataclasses import replace
from random import Random

import numpy as np
import onnx
import pytest

from warraq import ocr
from warraq.common.errors import ModelError
from warraq.common.line_geometry import text_band
from warraq.common.resources import shipped
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.typeset import Style, set_line
from warraq.lm_build.synth.wording import with_marks
from warraq.workers.recognition.line_reader import open_line_reader
from warraq.workers.recognition.reader import logical_text, predicted_accuracy, split_words
from warraq.workers.recognition.tesseract import open_tesseract
from warraq.workers.voting.paths import likely_paths


def printed(text, family="Noto Naskh Arabic", **changes):
    typecase = find_fonts([family])
    face = next(face for face in typecase.families[family] if "Regular" in face.path.name)
    latin = next(face for face in typecase.latin if face.path.name == "DejaVuSans.ttf")
    style = replace(Style(face, latin, (latin,), 48), **changes)
    line = set_line(text, style, Random(0))
    return 255 - np.pad(line.ink, 6), line.boxes


def output(line):
    return ocr(np.pad(line, 60, constant_values=255)).text.strip()


def see(image, reader=None):
    return (reader or open_line_reader(None)).read(image, text_band(image))


@pytest.mark.parametrize("family", ["Noto Naskh Arabic", "Amiri"])
@pytest.mark.parametrize(
    "text",
    [
        "وقد كتب البرنامج بلغة Python",
        "سافر إلى New York في الصيف",
        "ولد في عام 1948 في مدينة صغيرة",
        "وصل يوم ٢٣/٧/١٩٥٢ قبل الفجر",
        "قال (وهو يضحك) «هذا كتابي» [انتهى]",
        "أين إسلام؟ سأل عن آخر مسؤول، ثم جاء؛ فهدأ.",
    ],
)
def test_the_output_is_what_is_printed(text, family):
    assert output(printed(text, family)[0]) == text


def test_vowel_marks_and_kashida_are_left_out():
    text = "ذهب الطالب إلى المكتبة ليقرأ كتاب التاريخ"
    vowelled = " ".join(with_marks(text.split(), 0.8, Random(0)))
    assert output(printed(vowelled, kashida=0.3)[0]) == text


@pytest.mark.parametrize("reader", [lambda: open_line_reader(None), open_tesseract])
def test_both_readers_place_each_word_where_it_is_printed(reader):
    text = "كان الوراق ينسخ الكتب في المدينة"
    image, boxes = printed(text)
    glyphs = see(image, reader()).glyphs
    assert logical_text(glyphs) == text
    for word, box in zip(split_words(glyphs), boxes, strict=True):
        assert box.left < np.mean([glyph.x for glyph in word]) - 6 < box.right


def test_any_candidate_can_be_scored_against_the_image():
    lattice = see(printed("المكتبات")[0]).lattice
    right, near, far = map(lattice.score, ["المكتبات", "المكتيات", "سيارة"])
    assert right > -1
    assert right > near > far
    assert next(iter(likely_paths(lattice, depth=5))) == "المكتبات"


def test_text_on_its_head_and_bare_paper_do_not_read():
    image, _ = printed("كان الوراق ينسخ الكتب في المدينة")
    assert predicted_accuracy(see(image).glyphs) > 0.9
    assert predicted_accuracy(see(image[::-1, ::-1].copy()).glyphs) < 0.5
    assert not logical_text(see(np.full((30, 200), 255, np.uint8)).glyphs)


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 1), (3, 3)])
def test_slivers_crash_neither_reader(shape):
    image = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    for reader in (open_line_reader(None), open_tesseract()):
        assert all(0 <= glyph.confidence <= 1 for glyph in see(image, reader).glyphs)


def test_an_unusable_model_is_named(tmp_path):
    with pytest.raises(ModelError, match=r"reader\.onnx: No such file"):
        open_line_reader(str(tmp_path))
    for number, junk in enumerate((b"", b"not a model", shipped("reader.onnx").read_bytes()[:9999])):
        (tmp_path / f"{number}.onnx").write_bytes(junk)
        with pytest.raises(ModelError, match=rf"{number}\.onnx: damaged"):
            open_line_reader(str(tmp_path / f"{number}.onnx"))
    model = onnx.load(shipped("reader.onnx"))
    next(entry for entry in model.metadata_props if entry.key == "version").value = "99"
    onnx.save(model, tmp_path / "future.onnx")
    with pytest.raises(ModelError, match="too new"):
        open_line_reader(str(tmp_path / "future.onnx"))
