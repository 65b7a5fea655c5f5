"""The stages' dataclasses as JSON, for queue messages. Images travel as PNG."""

import base64
from typing import Any, TypeVar

import cv2
import msgspec
import numpy as np

T = TypeVar("T")


def pack(value: object) -> str:
    return msgspec.json.encode(value, enc_hook=_encode_image).decode()


def unpack(data: str | bytes, kind: type[T]) -> T:
    return msgspec.json.decode(data, type=kind, dec_hook=_decode_image)


def _encode_image(image: Any) -> bytes:
    # Scans of one bit a pixel pack several times smaller and faster as such.
    bilevel = not np.any((image > 0) & (image < 255))
    return cv2.imencode(".png", image, [cv2.IMWRITE_PNG_BILEVEL, 1] if bilevel else [])[1].tobytes()


def _decode_image(_: type, text: Any) -> Any:
    return cv2.imdecode(np.frombuffer(base64.b64decode(text), np.uint8), cv2.IMREAD_GRAYSCALE)
