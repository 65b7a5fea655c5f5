"""Exporting an illustrated book takes the same work for each page, however many there are."""

import base64
import cProfile
import io
import pstats

import docx
import lxml.html
import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

import warraq
from ops import export_speed
from ops.export_speed import FORMATS, SOURCES, made_up_book
from tests.formats.scans import decoded

SIZE = (72, 96)


def calls_to_export(pages, path, format):
    book = made_up_book(pages, path, SIZE)
    with cProfile.Profile() as profile:
        warraq.render(book, format, original=path)
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("source", SOURCES)
def test_a_late_page_takes_no_more_calls_than_an_early_one(source, format, tmp_path):
    """The first export loads the libraries."""
    _, short, middle, long = (
        calls_to_export(pages, tmp_path / f"a.{source}", format) for pages in (1, 20, 40, 120)
    )
    assert (long - middle) / 80 < 1.03 * (middle - short) / 20


@pytest.mark.parametrize("source", SOURCES)
def test_every_page_has_its_own_picture_in_its_place(source, tmp_path):
    book = made_up_book(45, scan := tmp_path / f"a.{source}", SIZE)
    made = docx.Document(io.BytesIO(warraq.render(book, "docx", original=scan)))
    body, page = made.element.body, lxml.html.fromstring(warraq.render(book, "html", original=scan))
    parts = [made.part.related_parts[name] for name in body.xpath("//a:blip/@r:embed")]
    assert {part.content_type for part in parts} == {"image/jpeg"}
    assert [part.blob for part in parts] == [base64.b64decode(own[23:]) for own in page.xpath("//@src")]
    for number, part in enumerate(parts, 1):
        assert (
            np.abs(
                np.array(Image.open(io.BytesIO(part.blob)), int) - decoded(scan, number).pixels[48:]
            ).mean()
            < 4
        )
    order = [
        own.tag.rpartition("}")[2] for own in body.xpath("//w:numId | //w:tbl | //w:drawing | //w:sectPr")
    ]
    assert order == ["numId", "tbl", "drawing", "sectPr"] * 45
    assert len(set(body.xpath("//wp:docPr/@id"))) == len(set(body.xpath("//w:numId/@w:val"))) == 45


def test_the_benchmark_gives_a_row_for_each_scan_and_length():
    rows = CliRunner().invoke(export_speed.main, ["--pages", "1", "--pages", "2"]).stdout.splitlines()[2:]
    assert [row.split(" | ")[:2] for row in rows] == [
        [f"| {kind}", pages] for kind in SOURCES for pages in "12"
    ]
