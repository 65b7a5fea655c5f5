"""Any image as upright 8-bit grey or RGB on a plain ground, with square pixels."""

from typing import Any

import numpy as np
import numpy.typing as npt
from PIL import ExifTags, Image

from warraq.common.errors import InputError
from warraq.common.inputs.limits import Limits, check_pixels
from warraq.common.inputs.pillow_guard import DAMAGE
from warraq.common.stages import Scan

_MOSTLY_OPAQUE, _SOME = 0.6, 0.05
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


def to_scan(image: Image.Image, number: int, limits: Limits, name: str) -> Scan:
    width, height, dpi = square_size(image)
    check_pixels(width, height, limits, name)
    return Scan(number, upright_pixels(image, (width, height)), dpi)


def upright_pixels(image: Image.Image, size: tuple[int, int]) -> npt.NDArray[np.uint8]:
    """Decode the image, stretch it to `size`, then turn it as its EXIF data says."""
    # Pillow turns a TIFF upright as it loads it, and drops the tag.
    image.load()
    turn = _UPRIGHT.get(orientation(image))
    flat = _flatten(image)
    if flat.size != size:
        flat = flat.resize(size, Image.Resampling.BILINEAR)
    return without_unused_colour(np.array(flat if turn is None else flat.transpose(turn)))


def from_array(array: npt.NDArray[Any], name: str) -> Image.Image:
    """Grey, RGB or RGBA; booleans with True for white, integers, or floats from 0 to 1 or to 255."""
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    is_image = array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (3, 4))
    if not is_image or not array.size or array.dtype.kind not in "buif":
        raise InputError(
            f"{name}: an array of {array.dtype} with shape {array.shape} is not an image; "
            "give numbers as (rows, columns), or with 3 or 4 channels last"
        )
    return Image.fromarray(array if array.dtype == np.uint8 else to_eight_bits(array))


def orientation(image: Image.Image) -> int:
    """The EXIF orientation, from 1 to 8. Damaged EXIF data does not make a page unreadable."""
    try:
        value = image.getexif().get(ExifTags.Base.Orientation)
    except DAMAGE:
        return 1
    return value if isinstance(value, int) and value in _UPRIGHT else 1


def square_size(image: Image.Image) -> tuple[int, int, float | None]:
    """The size and resolution once the coarser axis, as of a fax, is stretched to match the finer."""
    try:
        across, down = (plausible_dpi(float(value)) for value in image.info["dpi"])
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        across = down = None
    if across is None or down is None or not 1 / 4.5 < across / down < 4.5:
        return image.width, image.height, None
    if abs(across / down - 1) < 0.01:
        return image.width, image.height, across
    if image.format == "TIFF" and orientation(image) >= 5:
        across, down = down, across  # Pillow gives a TIFF's upright size, but its stored resolutions.
    dpi = max(across, down)
    return round(image.width * dpi / across), round(image.height * dpi / down), dpi


def plausible_dpi(dpi: float) -> float | None:
    return round(dpi, 1) if 50 <= dpi <= 4800 else None


def without_unused_colour(pixels: npt.NDArray[np.uint8]) -> npt.NDArray[np.uint8]:
    """A grey page stored as RGB takes a third of the memory, and reads exactly as if stored grey."""
    if pixels.ndim == 3 and all(np.array_equal(pixels[..., 0], pixels[..., i]) for i in (1, 2)):
        pixels = pixels[..., 0]
    return np.ascontiguousarray(pixels)


def _flatten(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        return _flatten_deep(image)
    if image.mode == "LAB":
        return image.getchannel("L")
    mode = "L" if image.mode in ("1", "L", "LA", "La") else "RGB"
    if not image.has_transparency_data:
        return image if image.mode == mode else image.convert(mode)
    clear = image.convert(f"{mode}A")
    paper = Image.new(mode, image.size, _ground_for(clear))
    paper.paste(clear, mask=clear)
    return paper


def _ground_for(clear: Image.Image) -> str:
    """Light letters, such as a subtitle's, would vanish on white. Grey shows dark ones beside them too."""
    step = max(1, max(clear.size) // 1000)
    light, alpha = np.moveaxis(np.asarray(clear.convert("LA"))[::step, ::step], 2, 0)
    opaque = light[alpha > 127]
    if not 0 < opaque.size < _MOSTLY_OPAQUE * light.size or (opaque > 200).mean() < _SOME:
        return "white"
    return "gray" if (opaque < 100).mean() > _SOME / 4 else "black"


def _flatten_deep(image: Image.Image) -> Image.Image:
    deep = np.asarray(image)
    grey = to_eight_bits(deep)
    # Pillow undoes white-is-zero only up to eight bits.
    if getattr(image, "tag_v2", {}).get(ExifTags.Base.PhotometricInterpretation) == 0:
        grey = 255 - grey
    if "transparency" in image.info:
        grey[deep == image.info["transparency"]] = 255
    return Image.fromarray(grey)


def to_eight_bits(deep: npt.NDArray[Any]) -> npt.NDArray[np.uint8]:
    """Scanners put 10, 12 or 14 bits into 16, so the range is taken from the values."""
    if deep.dtype.kind in "bf":
        deep = np.nan_to_num(deep.astype(np.float32), posinf=0, neginf=0)
        deep = np.rint(np.clip(deep, 0, 1) * 255 if deep.max() < 2 else np.clip(deep, 0, 2**31))
        deep = deep.astype(np.uint32)
    spare_bits = max(0, int(deep.max()).bit_length() - 8)
    eight: npt.NDArray[np.uint8] = (np.maximum(deep, 0) >> spare_bits).astype(np.uint8)
    return eight
