"""Every line is found once, whole, and in reading order."""

import cv2
import numpy as np
import pytest

from tests.layout.paper import Paper, assert_read_in_order, kinds, read, segment
from warraq.common.document import Box

FAMILIES = ["Noto Naskh Arabic", "Amiri", "DejaVu Sans"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("justified", [True, False])
def test_columns_go_right_to_left_under_their_headline(family, justified):
    paper = Paper(1700, 900, family)
    paper.line(1450, 130, 1200, em=90)
    for right in (1640, 1100, 560):
        paper.column(right, 260, 495, 10, justified=justified)
    assert kinds(assert_read_in_order(paper)) == ["heading", "text", "text", "text"]


def test_a_headline_over_the_left_columns_alone_still_comes_first():
    paper = Paper(1700, 700)
    paper.line(1080, 120, 900, em=80)
    for right in (1640, 1100, 560):
        paper.column(right, 260, 495, 7)
    assert_read_in_order(paper)


def test_one_article_ends_before_the_next_begins():
    paper = Paper(1200, 1200)
    for top in (0, 580):
        paper.line(1100, top + 110, 950, em=70)
        for right in (1140, 580):
            paper.column(right, top + 210, 510, 6)
    assert_read_in_order(paper)


def test_a_column_of_one_line_is_not_joined_to_its_neighbour():
    paper = Paper(1200, 600)
    paper.column(1140, 80, 510, 8)
    paper.column(580, 80, 510, 1)
    assert_read_in_order(paper)


@pytest.mark.parametrize(("rows", "y"), [(12, 360), (19, 936)])
def test_a_crease_does_not_join_columns(rows, y):
    paper = Paper(1200, 1200)
    for right in (1140, 590):
        paper.column(right, 80, 510, rows)
    paper.fill(570, y, 650, y + 2)
    paper.fill(607, y - 8, 611, y + 8)
    page = read(paper.pixels)
    assert [(block.box.right > 1100, block.box.height > 600) for block in page.blocks] == [
        (True, True),
        (False, True),
    ]
    assert len(list(page.lines())) == 2 * rows


def test_a_spread_is_read_right_page_first():
    paper = Paper(2400, 800)
    for right in (2300, 1080):
        paper.column(right, 90, 980, 11)
    paper.fill(1185, 0, 1215, 800, 40)
    assert_read_in_order(paper)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("justified", [True, False])
def test_rhymed_verse_is_read_across(family, justified):
    paper = Paper(1200, 1050, family)
    paper.verse(1120, 90, 480, 70, 15, justified=justified)
    assert kinds(assert_read_in_order(paper)) == ["verse"]


def test_verse_quoted_in_prose_needs_no_rhyme():
    paper = Paper(1300, 900)
    paper.column(1240, 80, 1180, 5)
    paper.verse(1170, 380, 480, 70, 4, rhymed=False)
    paper.column(1240, 640, 1180, 3)
    assert kinds(assert_read_in_order(paper)) == ["text", "verse", "text"]


@pytest.mark.parametrize("ruled", [True, False])
def test_a_table_is_read_by_rows_and_each_cell_by_itself(ruled):
    paper = Paper(1200, 620)
    for y in range(110, 560, 80):
        cells = [paper.put(paper.words(150), right, y) for right in (1100, 750, 400)]
        paper.lines += map(Box.around, cells)
    if ruled:
        for y in range(60, 560, 80):
            paper.fill(80, y, 1133, y + 3)
        for x in (80, 430, 780, 1130):
            paper.fill(x, 60, x + 3, 543)
    [table] = assert_read_in_order(paper).blocks
    assert [bool(words) for _, words in table.cells()] == [True] * 18


@pytest.mark.parametrize("leader", [0, 30])
def test_contents_keep_each_title_with_its_page_number(leader):
    paper = Paper(1200, 620)
    for y in range(90, 560, 70):
        title = paper.put(paper.words(300 + y % 200), 1120, y)
        paper.lines.append(Box.around(title + paper.put(["٢" + "١٢٣٤٦٧٨"[y // 80]], 130, y)))
        for x in range(170, title[-1].left - 20, leader) if leader else ():
            paper.fill(x, y - 5, x + 5, y)
    assert_read_in_order(paper)


def test_running_head_footnotes_and_page_number():
    paper = Paper(1200, 1250)
    paper.line(780, 70, 360, em=30)
    paper.column(1120, 180, 1040, 10)
    paper.fill(800, 770, 1120, 773)
    paper.column(1120, 830, 1040, 4, em=26)
    paper.lines.append(Box.around(paper.put(["٢٤"], 620, 1150)))
    assert kinds(assert_read_in_order(paper)) == ["header", "text", "footnote", "footer"]


def test_small_print_beside_large_type_is_not_lost():
    paper = Paper(1500, 1100, em=64)
    paper.column(1420, 110, 1340, 8)
    paper.column(1420, 940, 1340, 3, em=24)
    assert_read_in_order(paper)


@pytest.mark.parametrize("screened", [True, False])
def test_a_photograph_gives_no_text_and_its_caption_follows_the_article(screened):
    paper = Paper(1200, 1000)
    paper.column(1140, 80, 510, 15)
    paper.photograph(70, 50, 580, 450, screened)
    paper.column(580, 620, 510, 6)
    paper.line(500, 495, 350, em=28)
    page = assert_read_in_order(paper)
    assert kinds(page) == ["text", "text", "picture", "caption"]
    picture = page.blocks[2].box
    assert np.allclose(
        (picture.left, picture.top, picture.right, picture.bottom), (70, 50, 580, 450), atol=30
    )


def test_a_frame_and_an_underline_are_cut_loose_from_the_text():
    paper = Paper(1200, 600)
    paper.column(1120, 100, 1040, 8)
    for edges in ((50, 40, 1150, 44), (50, 550, 1150, 554), (50, 40, 54, 554), (1120, 40, 1124, 554)):
        paper.fill(*edges)
    paper.fill(80, 168, 1120, 171)
    assert_read_in_order(paper)


@pytest.mark.parametrize("family", FAMILIES)
def test_touching_lines_are_parted(family):
    paper = Paper(1200, 620, family, em=44)
    paper.column(1120, 80, 1040, 10, pitch=1.1)
    assert_read_in_order(paper, slack=18)


def test_a_line_reads_the_same_between_close_neighbours():
    paper, alone = Paper(1200, 300, em=44), Paper(1200, 300, em=44)
    words = paper.words(1000)
    paper.line(1120, 80, 1040)
    paper.put(words, 1120, 142)
    paper.line(1120, 204, 1040)
    alone.put(words, 1120, 142)
    [_, between, _], [by_itself] = read(paper.pixels).lines(), read(alone.pixels).lines()
    assert between.text == by_itself.text == " ".join(words)


def test_vowel_marks_make_no_lines_of_their_own():
    paper = Paper(1300, 700, "Amiri", em=48)
    for y in range(100, 650, 100):
        words = ["".join(c + paper.random.choice("َُِّْ") for c in word) for word in paper.words(1100)]
        paper.lines.append(Box.around(paper.put(words, 1220, y)))
    assert_read_in_order(paper, slack=20)


@pytest.mark.parametrize("words", [["المدينة"], ["في", "سوق", "المدينة", "القديمة"]])
def test_a_close_crop_of_a_word_or_a_line(words):
    paper = Paper(700, 200, em=48)
    box = Box.around(paper.put(words, 650, 120))
    page = read(paper.pixels[box.top : box.bottom, box.left : box.right])
    assert ([line.text for line in page.lines()], page.rotation) == ([" ".join(words)], 0)


def test_gap_slots_hold_one_word_each():
    paper = Paper(1200, 400)
    rows = [paper.put(paper.words(1000), 1120, y) for y in (80, 150, 220, 290)]
    assert not segment(paper.pixels).lines[0].gap_slots
    for line, words in zip(segment(paper.pixels, profile="thesis").lines, rows, strict=True):
        assert len(line.gap_slots) == len(words)
        for (start, stop), word in zip(line.gap_slots, words, strict=True):
            assert start <= (word.left + word.right) / 2 - line.to_view[2] < stop


def test_every_line_of_the_sample_page(sample_page, sample_text):
    page = read(cv2.imread(str(sample_page), cv2.IMREAD_GRAYSCALE))
    assert len(list(page.lines())) == len([line for line in sample_text.splitlines() if line])


def test_spaced_commas_that_fall_in_line_are_no_gutter():
    paper = Paper(1300, 700)
    paper.column(1240, 80, 1180, 3)
    for y in range(254, 600, 58):
        halves = paper.put(paper.words(700), 1240, y, width=700) + paper.put(
            paper.words(440), 500, y, width=440
        )
        paper.lines.append(Box.around(halves + paper.put(["،"], 524, y)))
    assert kinds(assert_read_in_order(paper)) == ["text"]


def test_a_footnote_number_stays_with_the_line_that_it_ends():
    paper = Paper(1300, 420, "Amiri", em=48)
    for y, width in ((90, 1180), (180, 600), (270, 1000), (360, 400)):
        words = paper.put(paper.words(width), 1240, y)
        number = paper.put(["(٢٤)"], words[-1].left - 4, y - 28, em=28) if width < 1100 else []
        paper.lines.append(Box.around(words + number))
    assert_read_in_order(paper)
