"""Colour with 16 bits to a sample, of which a scanner may have filled only the lower 10, 12 or 14.

Pillow keeps the upper eight, so that such a page comes out black. OpenCV decodes all sixteen.
"""

import io
from typing import Any, BinaryIO, cast

import numpy as np
import numpy.typing as npt
from PIL import ExifTags, Image, ImageFile
from PIL import TiffImagePlugin as tiff

from warraq.common.inputs.pixels import orientation, to_eight_bits

_HEAD = 1 << 20
_CODESTREAM, _PRECISION = b"\xff\x4f\xff\x51", 42
"""How JPEG 2000's pixels begin, and how far from there their bits, less one, are given."""
_PNG_BITS = 24
_LAYOUT = (
    *(tiff.IMAGEWIDTH, tiff.IMAGELENGTH, tiff.COMPRESSION, tiff.PREDICTOR),
    *(tiff.ROWSPERSTRIP, tiff.TILEWIDTH, tiff.TILELENGTH),
)
_GREY, _RGB, _PLANES, _PREMULTIPLIED = 1, 2, 2, 1


def in_full_range(image: Image.Image, file: BinaryIO) -> Image.Image:
    """The image itself, unless Pillow loses its light."""
    if image.mode not in ("RGB", "RGBA", "CMYK") or not _is_deep(image, file):
        return image
    turn, tags = orientation(image), getattr(image, "tag_v2", {})
    colours = 4 if image.mode == "CMYK" else 3
    # Pillow cannot take 16-bit colours that are stored one after another, whatever their range.
    if tags.get(tiff.PLANAR_CONFIGURATION) != _PLANES:
        extrema: Any = image.getextrema()
        if any(lightest > 127 for _, lightest in extrema[:colours]):
            if turn >= 5 > orientation(image) and "dpi" in image.info:
                image.info["dpi"] = image.info["dpi"][::-1]  # Decoding a TIFF has turned it upright.
            return image
    samples = _tiff_samples(tags, file) if tags else _decoded(_read(file, 0, -1))
    bands = [to_eight_bits(samples[..., :colours])]
    if image.mode == "RGBA":  # Opacity may fill the sixteen bits where colour does not.
        bands.append(to_eight_bits(samples[..., 3:4]))
    mode = "RGBa" if tags.get(tiff.EXTRASAMPLES) == (_PREMULTIPLIED,) else image.mode
    whole = Image.frombytes(mode, samples.shape[1::-1], np.dstack(bands).tobytes()).convert(image.mode)
    whole.info = {key: image.info[key] for key in ("dpi", "icc_profile") if key in image.info}
    whole.getexif()[ExifTags.Base.Orientation] = turn
    return whole


def _is_deep(image: Image.Image, file: BinaryIO) -> bool:
    if isinstance(image, tiff.TiffImageFile):
        return bool(image.tag_v2.get(tiff.BITSPERSAMPLE, (1,))[0] == 16)
    if image.format == "PPM":
        arguments = cast(ImageFile.ImageFile, image).tile[0].args
        return isinstance(arguments, tuple) and arguments[-1] == 0xFFFF
    if image.format == "JPEG2000":
        _, start, rest = _read(file, 0, _HEAD).partition(_CODESTREAM)
        return (start + rest)[_PRECISION : _PRECISION + 1] == b"\x0f"
    return image.format == "PNG" and _read(file, _PNG_BITS, 1) == b"\x10"


def _tiff_samples(tags: Any, file: BinaryIO) -> npt.NDArray[Any]:
    """OpenCV is given the page, or each of its planes, as a file of its own."""
    is_tiled = tiff.TILEOFFSETS in tags
    keys = (tiff.TILEOFFSETS, tiff.TILEBYTECOUNTS) if is_tiled else (tiff.STRIPOFFSETS, tiff.STRIPBYTECOUNTS)
    extents = list(zip(tags[keys[0]], tags[keys[1]], strict=True))
    samples = tags.get(tiff.SAMPLESPERPIXEL, 1)
    planes = samples if tags.get(tiff.PLANAR_CONFIGURATION) == _PLANES else 1
    found, count = [], len(extents) // planes
    for plane in range(planes):
        parts = [_read(file, *extent) for extent in extents[plane * count : (plane + 1) * count]]
        directory = tiff.ImageFileDirectory_v2(prefix=tags.prefix)
        directory.update({tag: tags[tag] for tag in _LAYOUT if tag in tags})
        directory[tiff.SAMPLESPERPIXEL] = samples // planes
        directory[tiff.BITSPERSAMPLE] = (16,) * (samples // planes)
        directory[tiff.PHOTOMETRIC_INTERPRETATION] = _RGB if planes == 1 else _GREY
        if samples // planes > 3:
            directory[tiff.EXTRASAMPLES] = (0,)
        found.append(_decoded(_as_tiff(directory, keys, parts)))
    return np.dstack(found)


def _as_tiff(directory: tiff.ImageFileDirectory_v2, keys: tuple[int, int], parts: list[bytes]) -> bytes:
    offsets, lengths = keys
    directory[lengths] = tuple(map(len, parts))
    starts = np.cumsum([0, *directory[lengths][:-1]])
    directory[offsets] = tuple(starts.tolist())
    if offsets == tiff.TILEOFFSETS:  # Pillow moves strips to after the directory by itself, but not tiles.
        directory[offsets] = tuple((starts + directory.save(io.BytesIO())).tolist())
    directory.save(out := io.BytesIO())
    out.writelines(parts)
    return out.getvalue()


def _decoded(content: bytes) -> npt.NDArray[Any]:
    import cv2

    try:
        samples = cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_UNCHANGED)
    except cv2.error:
        samples = None
    if samples is None:
        raise ValueError("its 16-bit colours cannot be decoded")
    return samples if samples.ndim == 2 else samples[..., [2, 1, 0, 3][: samples.shape[2]]]


def _read(file: BinaryIO, offset: int, size: int) -> bytes:
    file.seek(offset)
    return file.read(size)
