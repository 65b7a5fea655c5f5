"""The Arabic typefaces on this machine, and which characters each can be trusted to draw."""

import functools
import importlib.util
import pkgutil
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fontTools.ttLib import TTFont, TTLibError
from PIL import ImageFont, features

from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS, WESTERN_DIGITS
from warraq.common.errors import ModelError
from warraq.common.resources import font_folders
from warraq.lm_build.reader.labels import LETTERS

HELD_OUT = ("Almarai", "Harmattan", "Lateef")
"""Families kept out of training, to measure the reader on type that it has not seen."""

_BASIC_LETTERS = frozenset(LETTERS[:36])
_ORNAMENTS = re.compile(
    "Colored|Alkalami|Tughra|Orqun|Chechek|Chiwer|Neqish|Tiken|KacstTitleL|Shado|Nastaliq|Awami|Japan"
    "|Basic (Farsi|SA|Sindhi|Urdu)|Arabic UI"
)
_BOOK_FACES = re.compile(
    "Amiri$|Scheherazade|Noto (Naskh|Sans)|Kacst(One|Book|Naskh|Office|Qurn|Letter)|Nazli|FreeSerif"
    "|FreeFarsi$|Naskh Basic|DejaVu Sans$|Plex|Cairo|Tajawal|Rubik"
)
# Only these have the stacked ligatures that most books before 1990 are full of.
_LIGATURE_FACES = {"Amiri": 50, "mry_KacstQurn": 24, "PakType Naskh Basic": 16}
_LATIN_FACES = re.compile("(Liberation|DejaVu|Free) ?(Serif|Sans|Mono)$|Noto (Serif|Sans)$")
# These draw one set of digits at another's code points.
_WRONG_DIGITS = (
    (re.compile("Nazli|Titr|Qolyazma|Nada"), ARABIC_DIGITS),
    (re.compile("Kacst|Farsi"), WESTERN_DIGITS + ",;?%"),
    (re.compile("^(?!Amiri|Noto|Scheherazade|Nazli|Titr|IBM|DejaVu|Lateef|Harmattan|Cairo)"), PERSIAN_DIGITS),
)


@dataclass(frozen=True)
class Face:
    family: str
    path: Path
    characters: frozenset[str]

    def draws(self, text: str) -> bool:
        return self.characters.issuperset(text)


@dataclass(frozen=True)
class Typecase:
    """Arabic families to set text in, and faces that lend the characters those lack."""

    families: dict[str, list[Face]]
    latin: list[Face]
    spare: list[Face]

    @property
    def weights(self) -> list[int]:
        """Text faces fill most real pages, so they are drawn more often than display faces."""
        return [_LIGATURE_FACES.get(name, 6 if _BOOK_FACES.search(name) else 1) for name in self.families]


def find_fonts(wanted: Iterable[str] = ()) -> Typecase:
    """The families or font files `wanted`; by default every usable family but the held-out ones."""
    if not features.check("raqm"):
        raise ModelError("Pillow cannot shape Arabic without FriBiDi; install libfribidi0 (macOS: fribidi)")
    installed = _installed_faces()
    arabic: defaultdict[str, list[Face]] = defaultdict(list)
    for face in installed:
        if face.characters >= _BASIC_LETTERS:
            arabic[face.family].append(face)
    usable = {
        name: faces for name, faces in arabic.items() if not _ORNAMENTS.search(name) and name not in HELD_OUT
    }
    chosen = {}
    for name in wanted:
        own = _read_face(Path(name)) if Path(name).is_file() else None
        faces = [own] if own and own.characters >= _BASIC_LETTERS else arabic.get(name)
        if not faces:
            raise ModelError(f"{name}: not an Arabic font file or an installed family; see --list-fonts")
        chosen[name] = faces
    if not chosen and not usable:
        raise ModelError("no Arabic font is installed; install fonts-hosny-amiri or give --font FILE")
    latin = [face for face in installed if _LATIN_FACES.match(face.family)]
    spare = [face for name, faces in usable.items() if _BOOK_FACES.search(name) for face in faces]
    return Typecase(chosen or usable, latin, spare + latin)


@functools.lru_cache(maxsize=512)
def sized(path: Path, pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, pixels, layout_engine=ImageFont.Layout.RAQM)


@functools.cache
def letter_height(path: Path, letter: str) -> float:
    """The height of a letter above the baseline, in ems: faces of one size differ by half."""
    return max(0.3, -sized(path, 100).getbbox(letter, anchor="ls")[1] / 100)


@functools.cache
def _installed_faces() -> list[Face]:
    paths = {path.name: path for folder in _font_folders() for path in folder.rglob("*.[ot]tf")}
    # Hairline weights vanish in a scan.
    solid = (path for name, path in sorted(paths.items()) if not re.search("Thin|ExtraLight", name))
    return [face for path in solid if (face := _read_face(path))]


def _font_folders() -> Iterator[Path]:
    yield from font_folders()
    for module in pkgutil.iter_modules():
        if module.name.startswith("fontpkg_") and (spec := importlib.util.find_spec(module.name)):
            yield from map(Path, spec.submodule_search_locations or ())


def _read_face(path: Path) -> Face | None:
    try:
        with TTFont(path, lazy=True) as font:
            family, characters = font["name"].getBestFamilyName(), set(map(chr, font.getBestCmap() or ()))
    except (TTLibError, OSError, KeyError):
        return None
    for families, digits in _WRONG_DIGITS:
        if families.search(family or ""):
            characters -= set(digits)
    return Face(family or path.stem, path, frozenset(characters))
