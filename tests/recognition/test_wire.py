import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from warraq.common.stages import Job
from warraq.common.wire import pack, unpack

LEVELS = st.sampled_from([(0, 255), (0, 1), (254, 255), (0, 1, 127, 255)])


@given(
    LEVELS.flatmap(
        lambda levels: arrays(
            np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=20), elements=st.sampled_from(levels)
        )
    )
)
def test_an_image_arrives_as_it_was_sent(image):
    for columns in (image, image[:, 1:]):
        arrived = unpack(pack(Job(0, (0, 1), "warraq", "plain", columns, (0, 1), 1)), Job).image
        assert arrived.dtype == np.uint8
        assert np.array_equal(arrived, columns)
