"""Bad scanning changes neither the lines that are found nor where they are said to be."""

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.layout.paper import Paper, assert_read_in_order, line_boxes, order_found, read, segment
from warraq.common.binarisation import binarise
from warraq.common.document import Box
from warraq.common.errors import OutputError, SettingError
from warraq.common.options import BINARISATIONS, Options
from warraq.common.stages import Scan
from warraq.workers.segmentation import segment_page


@pytest.fixture
def paper():
    paper = Paper(1200, 800)
    paper.line(1050, 120, 900, em=70)
    for right in (1140, 580):
        paper.column(right, 230, 510, 9)
    return paper


def assert_lines_moved(page, paper, matrix):
    """The lines' centres are the true ones, taken through the matrix."""
    centres = [((box.left + box.right) / 2, (box.top + box.bottom) / 2, 1) for box in paper.lines]
    found = [((box.left + box.right) / 2, (box.top + box.bottom) / 2) for box in line_boxes(page)]
    assert len(found) == len(centres)
    assert np.abs(np.array(found) - np.array(centres) @ matrix.T).max() < 16 * np.hypot(*matrix[0, :2])


@pytest.mark.parametrize(
    ("turn", "skew"), [(90, 0), (180, 0), (270, 0), (0, 3), (0, -10), (0, 15), (270, 6), (180, -4)]
)
def test_turned_and_skewed_pages(paper, turn, skew):
    matrix = cv2.getRotationMatrix2D((600, 400), -turn - skew, 1)
    matrix[:, 2] += (100, 300)
    page = read(cv2.warpAffine(paper.pixels, matrix, (1400, 1400), borderValue=255))
    assert (page.rotation, page.skew) == (turn, pytest.approx(skew, abs=0.3))
    assert_lines_moved(page, paper, matrix)
    assert max(line.size for line in list(page.lines())[1:]) < 1.3 * paper.em


@pytest.mark.parametrize("scale", [0.4, 2.5])
def test_type_of_any_size(paper, scale):
    scaled = cv2.resize(paper.pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    assert_lines_moved(read(scaled), paper, np.eye(2, 3) * scale)
    assert len(segment(scaled).lines[1].image) > 28


def test_a_negative(paper):
    paper.pixels = ~paper.pixels
    assert_read_in_order(paper)


@pytest.mark.parametrize("ground", [0, 70])
def test_a_white_headline_on_a_dark_panel(paper, ground):
    panel = paper.pixels[35:170, 60:1140]
    panel[:] = np.maximum(~panel, ground)
    assert_read_in_order(paper)
    assert np.median(segment(paper.pixels).lines[0].image) == 255


def test_dark_print_on_a_shaded_box(paper):
    box = paper.pixels[190:730, 610:1160]
    box[:] = box * 0.65
    assert_read_in_order(paper)


@pytest.mark.parametrize("binarisation", BINARISATIONS)
def test_uneven_light_and_show_through(paper, binarisation):
    reverse = np.roll(cv2.GaussianBlur(paper.pixels[:, ::-1], (0, 0), 2), 25, axis=0) / 255
    light = np.linspace(0.45, 0.95, 1200)
    clean = read(paper.pixels).text
    paper.pixels = ((60 + 0.75 * paper.pixels) * (0.85 + 0.15 * reverse) * light).astype(np.uint8)
    assert assert_read_in_order(paper, binarisation=binarisation).text == clean


def test_faint_print(paper):
    paper.pixels = 170 + paper.pixels // 5
    assert_read_in_order(paper)
    assert segment(paper.pixels).lines[3].image.min() < 30


def test_kmeans_tells_ink_by_its_colour(paper):
    paper.pixels = np.where(paper.pixels[..., None] < 128, (255, 70, 70), (90, 160, 90)).astype(np.uint8)
    assert_read_in_order(paper, binarisation="kmeans")


def test_black_borders_and_the_facing_page(paper):
    facing = Paper(600, 800)
    facing.column(560, 230, 510, 9)
    page = np.hstack([paper.pixels, np.full((800, 40), 255, np.uint8), facing.pixels[:, 50:130]])
    page[:25], page[-30:], page[:, :35] = 0, 0, 0
    assert order_found(read(page), paper.lines) == list(range(len(paper.lines)))


def test_the_desk_around_a_photographed_page_gives_no_text(paper):
    grain = cv2.resize(np.random.default_rng(0).normal(90, 20, (200, 40)), (1600, 1200))
    photo = grain.clip(0, 255).astype(np.uint8)
    photo[200:1000, 200:1400] = 30 + 0.8 * paper.pixels
    assert_lines_moved(read(photo), paper, np.array([[1, 0, 200], [0, 1, 200]]))


def test_a_tinted_page_around_a_white_box_is_no_desk():
    paper = Paper(1200, 900)
    paper.column(1140, 70, 1080, 3)
    paper.column(1050, 340, 900, 8)
    tint = np.full(paper.pixels.shape, 0.6)
    tint[260:820, 100:1100] = 1
    paper.pixels = (paper.pixels * tint).astype(np.uint8)
    assert_read_in_order(paper)


def test_lines_that_curl_into_the_binding_come_out_straight():
    paper = Paper(1400, 700)
    paper.column(1320, 100, 1240, 9)
    y, x = np.indices(paper.pixels.shape, np.float32)
    curled = cv2.remap(paper.pixels, x, y - 45 * (x / 1400) ** 5, cv2.INTER_LINEAR, borderValue=255)
    assert read(curled).text == read(paper.pixels).text


def test_specks_change_no_word(paper):
    clean = np.where(paper.pixels < 128, 0, 255).astype(np.uint8)
    dust = np.random.default_rng(0).random(clean.shape) < 0.004
    dust &= cv2.erode(clean, np.ones((5, 5), np.uint8)) > 0
    assert read(clean * ~dust).text == read(clean * ~dust, disable="despeckle").text == read(clean).text


@pytest.mark.parametrize(
    "kind", ["white", "black", "grain", "dust", "static", "marbling", "show-through", "shade"]
)
def test_a_blank_page_is_empty(paper, kind):
    random, shape = np.random.default_rng(0), (800, 1200)
    page = {
        "white": np.full(shape, 255),
        "black": np.zeros(shape),
        "grain": random.normal(215, 8, shape),
        "dust": 255
        - 255 * cv2.dilate((random.random(shape) < 0.0005).view(np.uint8), np.ones((4, 4), np.uint8)),
        "static": 255 * (random.random(shape) < 0.6),
        "marbling": 255 * (cv2.GaussianBlur(random.random(shape), (0, 0), 3) < 0.535),
        "show-through": 215 + cv2.GaussianBlur(paper.pixels[:, ::-1], (0, 0), 2) / 10,
        "shade": np.broadcast_to(np.linspace(90, 250, 1200), shape),
    }[kind]
    found = read(page.clip(0, 255).astype(np.uint8))
    assert (list(found.lines()), found.unread, found.rotation) == ([], (), 0)


def test_steps_can_be_switched_off(paper):
    assert segment(paper.pixels[::-1, ::-1], disable="orientation").rotation == 0
    matrix = cv2.getRotationMatrix2D((600, 400), 2, 1)
    assert (
        segment(cv2.warpAffine(paper.pixels, matrix, (1200, 800), borderValue=255), disable="deskew").skew
        == 0
    )
    assert len(segment(~paper.pixels, disable="polarity").lines) < len(paper.lines)
    assert segment(100 + paper.pixels // 2, disable="lighting").lines[0].image.min() == 100


def test_a_clean_page_asks_the_reader_little(paper):
    asked = []
    segment_page(Scan(1, paper.pixels), Options(), lambda line, band: asked.append(line) or 1.0)
    assert len(asked) <= 3


def test_debug_pictures(paper, tmp_path):
    read(paper.pixels, tmp_path / "صفحة")
    pictures = sorted((tmp_path / "صفحة").iterdir())
    assert [path.stem for path in pictures] == ["1-levelled", "2-upright", "3-ink", "4-layout"]
    assert cv2.imdecode(np.fromfile(pictures[-1], np.uint8), cv2.IMREAD_COLOR).shape == (800, 1200, 3)
    with pytest.raises(OutputError, match="--debug"):
        read(paper.pixels, pictures[0])


@settings(max_examples=120)
@given(
    st.integers(1, 300),
    st.integers(1, 300),
    st.integers(0, 60),
    st.integers(0, 999),
    st.sampled_from(BINARISATIONS),
)
def test_any_image_gives_a_layout_within_its_bounds(height, width, marks, seed, binarisation):
    random = np.random.default_rng(seed)
    page = np.full((height, width, 3) if seed % 3 == 0 else (height, width), 255, np.uint8)
    for _ in range(marks):
        y, x, tall, wide = random.integers(
            0, (height, width, *random.choice((6, 25, 200), 2, p=(0.3, 0.6, 0.1)))
        )
        page[y : y + tall + 1, x : x + wide + 1] = random.choice((0, 0, 120, 255))
    options = Options(binarisation=binarisation, profile="thesis")
    layout = segment_page(Scan(1, page), options, lambda line, band: random.random())
    whole = Box(0, 0, width, height)
    assert layout.warnings == ()
    assert all(
        Box.around([whole, layout.scan_box(box)]) == whole for box in (*layout.pictures, *layout.rules)
    )
    for line in layout.lines:
        assert line.image.size
        assert line.image.dtype == np.uint8
        assert np.isfinite(line.to_view).all()
        assert all(0 <= start < stop <= line.image.shape[1] for start, stop in line.gap_slots)


@pytest.mark.parametrize("method", BINARISATIONS[1:])
def test_each_binarisation_finds_the_ink(paper, method):
    ink = paper.pixels < 128
    found = binarise((50 + 0.6 * paper.pixels).astype(np.uint8), method, 41)
    assert set(np.unique(found)) == {0, 255}
    assert (found[ink] == 0).mean() > 0.95
    assert (found[paper.pixels == 255] == 255).mean() > 0.999
    assert binarise(np.full((50, 50), 230, np.uint8), method, 15).all()


def test_sauvola_follows_the_light_where_otsu_cannot(paper):
    dim = ((40 + 0.8 * paper.pixels) * np.linspace(0.25, 1, 1200)).astype(np.uint8)
    blackened = {
        method: (binarise(dim, method, 41)[paper.pixels == 255] == 0).mean() for method in ("otsu", "sauvola")
    }
    assert blackened["sauvola"] < 0.001 < 0.1 < blackened["otsu"]
    with pytest.raises(SettingError, match="choose from"):
        binarise(dim, "auto", 41)
