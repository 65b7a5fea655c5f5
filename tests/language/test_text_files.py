import pytest

from warraq.common import text_files
from warraq.common.errors import InputError
from warraq.common.text_files import decode, read_text

TEXT = "قال  الوزير:\r\n\t«نعم» OK 12\rثم\u00a0سكت\n\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1256"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text", [TEXT, "كتاب", "و", "plain", ""])
def test_text_comes_back_exactly(text, encoding):
    assert decode(text.encode(encoding), "text") == text


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("block", [15, 16, 17])
def test_arabic_may_start_late_and_straddle_blocks(encoding, block, monkeypatch):
    monkeypatch.setattr(text_files, "_BLOCK_BYTES", block)
    text = "a" * 47 + TEXT * 3
    assert decode(text.encode(encoding), "text") == text


def test_damaged_utf8_is_not_taken_for_a_code_page():
    with pytest.raises(InputError, match=r"letter\.txt: line 2 is not valid UTF-8"):
        decode("السطر الأول\nالثاني".encode() + b"\xff.", "letter.txt")


def test_what_is_not_text_is_refused(sample_page, tmp_path):
    with pytest.raises(InputError, match=r"page\.png"):
        read_text(sample_page)
    with pytest.raises(InputError, match="No such file"):
        read_text(tmp_path / "absent.txt")


@pytest.mark.parametrize("encoding", ["cp1256", "iso8859_6", "cp720"])
@pytest.mark.parametrize(
    "text", ["ذهب الولد إلى المدرسة", "سلام عليكم", "رقم 15: تقرير Annual عن نشاط الجمعية في سنة 1990\r\n"]
)
def test_the_8_bit_encodings_are_told_apart(text, encoding):
    assert decode(text.encode(encoding), "a.txt") == text


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (rb"{\rtf1\ansi \'e3\'d1}", "an RTF document"),
        ("{\\rtf1 نص}".encode("utf-16"), "an RTF document"),
        (b"PK\x03\x04\x14\x00word/document.xml", "a Word document"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "a Microsoft Office file"),
        (b"%PDF-1.4 plain", "a PDF"),
        ("ﺍﻟﻣﺩﺭﺳﺓ ﺍﻟﻛﺑﻳﺭﺓ ﻓﻲ ﺍﻟﻣﺩﻳﻧﺓ ﺍﻟﻗﺩﻳﻣﺓ"[::-1].encode("cp864"), "in code page 864"),
    ],
)
def test_other_kinds_of_file_are_refused_by_name(data, kind):
    with pytest.raises(InputError, match=f"a.txt (is|seems to be) {kind}"):
        decode(data, "a.txt")
