"""The stages' dataclasses as text for queue messages: MessagePack, compressed, in base64."""

import base64
from typing import Any, TypeVar

import msgspec
import numpy as np
import zstandard

from warraq.common.arrays import is_bilevel
from warraq.common.stages import Grey

T = TypeVar("T")


def pack(value: object) -> str:
    # The jobs for one word each hold its image, which compressing them together takes out.
    packed = zstandard.compress(msgspec.msgpack.encode(value, enc_hook=_encode_image), level=1)
    return base64.b64encode(packed).decode()


def unpack(data: str | bytes, kind: type[T]) -> T:
    packed = zstandard.decompress(base64.b64decode(data))
    return msgspec.msgpack.decode(packed, type=kind, dec_hook=_decode_image)


def _encode_image(image: Grey) -> tuple[tuple[int, ...], bool, bytes]:
    bilevel = is_bilevel(image)
    return image.shape, bilevel, (np.packbits(image) if bilevel else image).tobytes()


def _decode_image(_: type, encoded: Any) -> Grey:
    (height, width), bilevel, data = encoded
    values = np.frombuffer(data, np.uint8)
    return (np.unpackbits(values, count=height * width) * np.uint8(255) if bilevel else values).reshape(
        height, width
    )
