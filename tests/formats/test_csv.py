"""CSV under the separator that it was written with, and under those that it was not."""

import csv
import io
import re

import pytest
from click.testing import CliRunner
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageOps

import warraq
from ops.specimens import Specimen
from tests.formats.test_documents import PRICES, document, table
from warraq.cli import cli

SIGNS = {"comma": ",", "semicolon": ";", "tab": "\t"}
texts = st.lists(st.sampled_from([*',;؛"=+-@', "x", "A1", "نص"]), max_size=6).map("".join)


def split(data, sign):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=sign))


@pytest.mark.parametrize(("name", "sign"), SIGNS.items())
def test_the_separator_is_chosen_by_name_or_sign(name, sign, tmp_path):
    prices = document(table(PRICES))
    data = warraq.render(prices, "csv", csv_separator=name)
    assert split(data, sign)[:2] == [PRICES[0], ["قلم", "\u200e050 123 4567", "1250.50"]]
    (path,) = warraq.save(prices, tmp_path / "prices.csv", csv_separator=sign)
    assert path.read_bytes() == data


def test_an_unknown_separator_is_refused():
    with pytest.raises(warraq.SettingError, match=r"cannot be '=';.* comma, semicolon, tab"):
        warraq.render(document(table(PRICES)), "csv", csv_separator="=")


@settings(max_examples=200)
@given(st.lists(texts, min_size=4, max_size=4), st.sampled_from(list(SIGNS)))
@example(["x;=1+1;", "x;=1+1;", "x,=1+1,", 'x;"=1+1'], "comma")
@example(["=", "x,@A1", "x;", "-A1"], "semicolon")
def test_no_separator_makes_a_formula(cells, name):
    rows = [["أ", "ب"], cells[:2], cells[2:]]
    data = warraq.render(document(table(rows)), "csv", csv_separator=name)
    for sign in (*SIGNS.values(), "؛"):
        assert not [field for row in split(data, sign) for field in row if re.match("[-=+@].", field)]
    unmarked = [[re.sub("^'|\u200e", "", field) for field in row] for row in split(data, SIGNS[name])]
    assert unmarked == rows


def test_text_cannot_go_on_from_a_negative_number():
    data = warraq.render(document(table([["أ", "ب"], ["-7", "5+A1"]])), "csv")
    assert split(data, ";")[1] == ['-7,"5+A1"']


def test_the_command_takes_the_separator_from_its_flag_or_variable(tmp_path):
    words = ["الصنف", "الكتاب", "الدفتر"]
    page = Image.new("L", (1100, 700), 255)
    pen = ImageDraw.Draw(page)
    for row, word in enumerate(words):
        printed = Specimen.of_lines([word], "DejaVu Sans").image.convert("L")
        for left in (100, 550):
            page.paste(printed.crop(ImageOps.invert(printed).getbbox()), (left + 150, 150 + 150 * row))
            pen.rectangle((left, 100 + 150 * row, left + 450, 250 + 150 * row), outline=0, width=2)
    page.save(scan := tmp_path / "table.png")
    command = ["ocr", str(scan), "-f", "csv", "-o", str(tmp_path), "-j", "1", "--profile", "fast"]
    for flags, sign in (([], ";"), (["--csv-separator", "tab"], "\t")):
        result = CliRunner(env={"WARRAQ_CSV_SEPARATOR": "semicolon"}).invoke(cli, command + flags)
        assert result.exit_code == 0, result.stderr
        assert split((tmp_path / "table.csv").read_bytes(), sign) == [[word, word] for word in words]
    refused = CliRunner().invoke(cli, [*command, "--csv-separator", "dot"])
    assert isinstance(refused.exception, warraq.SettingError)
