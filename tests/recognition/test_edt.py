import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from warraq.workers.recognition.edt import EDT_THRESHOLDS, differentiate, with_grey
from warraq.workers.recognition.versions import THRESHOLD_SETS, version_named


def plain_edt(image, x):
    """The thesis's three steps, word for word."""
    pixels = {
        (row, column): 0 if value <= x else 250 if value >= 220 else int(value)
        for (row, column), value in np.ndenumerate(image)
    }

    def neighbours(place):
        around = [(place[0] + down, place[1] + across) for down in (-1, 0, 1) for across in (-1, 0, 1)]
        return [other for other in around if other != place and other in pixels]

    def weak(place):
        return x + 1 <= pixels[place] <= x + 29

    listed = [place for place in pixels if weak(place) and any(pixels[n] == 0 for n in neighbours(place))]
    for place in listed:
        while True:
            pixels[place] = 0
            place = min((n for n in neighbours(place) if pixels[n]), key=pixels.get, default=None)
            if place is None or not weak(place):
                break
    return np.array(list(pixels.values())).reshape(image.shape)


@settings(max_examples=300)
@given(st.data(), st.sampled_from(EDT_THRESHOLDS))
def test_edt_equals_the_plain_loop(data, threshold):
    levels = st.integers(threshold - 3, threshold + 33) | st.integers(0, 255)
    shapes = array_shapes(min_dims=2, max_dims=2, max_side=12)
    image = data.draw(arrays(np.uint8, shapes, elements=levels, fill=st.nothing()))
    before = image.copy()
    assert np.array_equal(differentiate(image, threshold), plain_edt(image, threshold))
    assert np.array_equal(image, before)


def test_a_faint_stroke_regrows_only_where_it_touches_ink():
    image = np.array([[10, 140, 150, 159, 160, 230, 140, 140]], np.uint8)
    assert differentiate(image, 130).tolist() == [[0, 0, 0, 0, 160, 250, 140, 140]]


def test_thresholds_differ_on_a_one_bit_scan_once_grey_is_restored():
    image = np.where(np.random.default_rng(0).random((40, 80)) < 0.3, 0, 255).astype(np.uint8)
    for names in THRESHOLD_SETS.values():
        ink = [np.count_nonzero(version_named(name).filters[0](image, 30) == 0) for name in names]
        assert ink == sorted(set(ink))
    grey = with_grey(image, 30)
    assert with_grey(grey, 30) is grey
