"""Drawing words in the installed font that is most like a page's type, to compare them with the scan."""

import contextlib
import functools
import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, features

from warraq.common.errors import ModelError
from warraq.common.files import replacing
from warraq.common.resources import cache_folder, font_folders
from warraq.common.stages import Grey
from warraq.workers.voting.learned.context import PageContext
from warraq.workers.voting.learned.network import Floats
from warraq.workers.voting.lexicon import Lexicon
from warraq.workers.voting.shapes import shape
from warraq.workers.voting.shapes.word_index import SIGNATURE_LENGTH, WordIndex, signature

_FONTS = (
    *("Amiri-Regular", "Amiri-Bold", "NotoNaskhArabic-Regular", "NotoNaskhArabic-Bold"),
    *("NotoSansArabic-Regular", "NotoSansArabic-Bold", "NotoKufiArabic-Regular", "Scheherazade-Regular"),
    *("Scheherazade-Bold", "KacstOne", "KacstBook", "KacstOffice", "nazli", "nazlib", "DejaVuSans"),
)
_PIXELS = 48
_SAMPLE_WORDS = 12
_INDEXED_WORDS = 5000
_PROPOSALS = 3


class Typeface:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._font = ImageFont.truetype(path, _PIXELS, layout_engine=ImageFont.Layout.RAQM)
        self._indexes = functools.lru_cache(maxsize=2)(self._index)

    def draw(self, text: str) -> Grey:
        left, top, right, bottom = self._font.getbbox(text, direction="rtl")
        image = Image.new("L", (round(right - left) + 4, round(bottom - top) + 4), 255)
        ImageDraw.Draw(image).text((2 - left, 2 - top), text, 0, self._font, direction="rtl")
        return np.asarray(image)

    def distances(self, image: Grey, texts: Sequence[str]) -> Floats:
        """How much less like `image` each text looks than the first does; 0 where that cannot be told."""
        inks = [shape.ink_of(picture) for picture in (image, *map(self.draw, texts))]
        scanned, *drawn = (None if ink is None else shape.shape_of(ink) for ink in inks)
        found = np.array([shape.distance(scanned, one) if scanned and one else np.nan for one in drawn])
        return np.asarray(np.nan_to_num(found - found[0]), np.float32)

    def nearest_words(self, image: Grey, lexicon: Lexicon) -> list[str]:
        """The keys of the common or listed words that look most like `image`."""
        ink = shape.ink_of(image)
        return [] if ink is None else self._indexes(lexicon).nearest(ink, _PROPOSALS)

    def signature_of(self, text: str) -> Floats:
        ink = shape.ink_of(self.draw(text))
        return np.zeros(SIGNATURE_LENGTH, np.float32) if ink is None else signature(ink)

    def _index(self, lexicon: Lexicon) -> WordIndex:
        words = [*lexicon.model.frequent(_INDEXED_WORDS), *list(lexicon.listed)[:_INDEXED_WORDS]]
        keys = list(filter(lexicon.covers, words))
        spellings = list(map(lexicon.spelling, keys))
        digest = hashlib.sha256(self.path.read_bytes() + " ".join(spellings).encode()).hexdigest()
        file = cache_folder() / "word-indexes" / f"{digest[:24]}-1.npy"
        with contextlib.suppress(OSError, ValueError, EOFError):  # Absent or damaged: draw it again.
            return WordIndex(keys, np.load(file).reshape(len(keys), SIGNATURE_LENGTH))
        signatures = np.array(list(map(self.signature_of, spellings)), np.float32).reshape(
            -1, SIGNATURE_LENGTH
        )
        # Without a writable cache, each process draws its own.
        with contextlib.suppress(OSError), replacing(file) as temporary, temporary.open("wb") as stream:
            np.save(stream, signatures)
        return WordIndex(keys, signatures)


def match_typeface(page: PageContext) -> Typeface:
    """The font whose drawings of the page's surest words are nearest to their images. Raises ModelError."""
    faces = installed_typefaces()
    plain = (place for place in page.places if len(place.text) > 3 and place.text.isalpha())
    surest = sorted(plain, key=lambda place: -place.confidence)[:_SAMPLE_WORDS]
    inks = ((place.text, shape.ink_of(place.slot.image)) for place in surest if place.slot.image is not None)
    seen = [(text, signature(ink)) for text, ink in inks if ink is not None]
    return min(faces, key=lambda face: sum(np.linalg.norm(face.signature_of(t) - s) for t, s in seen))


@functools.cache
def installed_typefaces() -> list[Typeface]:
    if not features.check("raqm"):
        raise ModelError("shape and word-index cannot draw Arabic without FriBiDi; install libfribidi0")
    paths = {path.stem: path for folder in font_folders() for path in folder.rglob("*.ttf")}
    if not (faces := [Typeface(paths[name]) for name in _FONTS if name in paths]):
        raise ModelError(
            "shape and word-index need an Arabic font; install fonts-hosny-amiri or fonts-noto-core"
        )
    return faces
