import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from warraq.common.components import Components


@given(
    arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=14), fill=st.nothing()),
    st.sampled_from([4, 8]),
)
def test_pieces_are_those_that_opencv_measures(mask, connectivity):
    pieces = Components(mask, connectivity)
    _, labels, boxes, centres = cv2.connectedComponentsWithStats(
        mask.view(np.uint8), connectivity=connectivity
    )
    assert pieces.boxes() == list(map(tuple, boxes[1:].tolist()))
    assert np.allclose(np.column_stack(pieces.centres)[1:], centres[1:])
    odd = np.arange(pieces.count) % 2 == 1
    assert (pieces.mask_of(odd) == labels % 2).all()
    assert (pieces.ink_in_rows(odd) == (labels % 2).sum(axis=1)).all()
