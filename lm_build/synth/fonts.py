"""The Arabic typefaces on this machine, and which characters each can be trusted to draw."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from fontTools.ttLib import TTFont, TTLibError
from PIL import ImageFont, features

from warraq.common.alphabet import ARABIC_LETTERS
from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS, WESTERN_DIGITS
from warraq.common.errors import ModelError
from warraq.common.resources import font_folders

HELD_OUT = ("Almarai", "Harmattan", "Lateef")
HELD_OUT_LATIN = ("PT Serif", "Karla", "Archivo Narrow", "DM Mono")
"""Families kept out of training, to measure the reader on type that it has not seen."""

_BASIC_LETTERS = frozenset(ARABIC_LETTERS[:36])
_ORNAMENTS = re.compile(
    "Colored|Alkalami|Tughra|Orqun|Chechek|Chiwer|Neqish|Tiken|KacstTitleL|Shado|Awami|Japan"
    "|Basic (Farsi|SA|Sindhi|Urdu)|Arabic UI|UKIJ Teng|KacstDigital|Qolyazma"
)
_NASTALIQ = re.compile("Nastaliq|Gulzar")
_BOOK_FACES = re.compile(
    "Amiri$|Scheherazade|Noto (Naskh|Sans)|Kacst(One|Book|Naskh|Office|Qurn|Letter)|Nazli|FreeSerif"
    "|FreeFarsi$|Naskh Basic|DejaVu Sans$|Plex|Cairo|Tajawal|Rubik|Noto Kufi|Markazi|Vazirmatn|Mada$"
    "|Parastoo|Readex|Alexandria|Estedad|Zain|Fustat|Changa"
)
# Only these have the stacked ligatures that most books before 1990 are full of.
_LIGATURE_FACES = {"Amiri": 50, "mry_KacstQurn": 24, "PakType Naskh Basic": 16, "Aref Ruqaa": 12}
# These have the shapes of Times, Arial, Calibri, Cambria and Courier, in which most documents are set.
_OFFICE_FACES = re.compile("Liberation|Carlito|Caladea|Free(Serif|Sans|Mono)$")
_LATIN_FACES = re.compile(
    f"{_OFFICE_FACES.pattern}|DejaVu (Serif|Sans)|Noto (Serif|Sans)$|Anton|Arvo|Barlow|Bitter|Bodoni|Cardo"
    "|Charis SIL$|Comic Neue$|Crimson|EB Garamond|Fira Sans|Fjalla|Gentium Plus$|IBM Plex Mono|Inconsolata"
    "|Inter$|Jost|Lato$|Libre Baskerville|Montserrat|Open Sans|Oswald|Playfair|Poppins|PT Sans|Roboto"
    "|Source Sans|Titillium"
)
_SYMBOL_FACES = re.compile("Symbola|Noto Sans Symbols|DejaVu Sans$|FreeSerif$")
_FOREIGN_FACES = re.compile(
    "WenQuanYi|Noto (Sans|Serif|Rashi) "
    "(Hebrew|Devanagari|Bengali|Tamil|Thai|Ethiopic|Armenian|Georgian|Syriac)$"
)
_WEIGHT = re.compile(" (Light|Medium|SemiBold|ExtraBold)$")
_SLANTED = re.compile("Italic|Oblique")
# These draw one set of digits at another's code points, or a sign as another or not at all.
_WRONG_GLYPHS = (
    (re.compile("Nazli|Titr|Nada|Zain|Homa"), ARABIC_DIGITS),
    (re.compile("KacstOne|FreeFarsi"), "."),
    (re.compile("mry_Kacst|Zain|UKIJ"), "٫٬"),
    (re.compile("Mirza|UKIJ|Changa|Lemonada|Rubik|Tajawal|Messiri|Rasheeq|Reem"), "٪"),
    (re.compile("Kacst|Farsi"), WESTERN_DIGITS + ",;?%"),
    (re.compile("^(?!Amiri|Noto|Scheherazade|Nazli|Titr|IBM|DejaVu|Lateef|Harmattan|Cairo)"), PERSIAN_DIGITS),
)


@dataclass(frozen=True)
class Face:
    family: str
    path: Path
    characters: frozenset[str] = field(compare=False)
    weight: int = 400

    @property
    def is_nastaliq(self) -> bool:
        return _NASTALIQ.search(self.family) is not None

    @property
    def is_slanted(self) -> bool:
        return _SLANTED.search(self.path.name) is not None

    @property
    def is_bold(self) -> bool | None:
        """None for a medium weight, and for a display face, which may be heavy without saying so."""
        is_text_face = any(faces.search(self.family) for faces in (_BOOK_FACES, _OFFICE_FACES))
        return True if self.weight >= 600 else False if self.weight <= 400 and is_text_face else None

    def draws(self, text: str) -> bool:
        return self.characters.issuperset(text)


@dataclass(frozen=True)
class Typecase:
    """Arabic families to set text in, and faces that lend the characters those lack."""

    families: dict[str, list[Face]]
    latin: list[Face]
    spare: list[Face]
    """For Arabic signs and for symbols."""
    foreign: list[Face] = field(default_factory=list)
    """Faces of other scripts."""

    @functools.cached_property
    def arabic(self) -> list[Face]:
        return [face for faces in self.families.values() for face in faces]

    def bold_of(self, face: Face) -> Face | None:
        """The face of its family that a word processor would take for bold."""
        kin = self.families.get(face.family) or [other for other in self.latin if other.family == face.family]
        bold = (other for other in kin if other.is_bold and other.is_slanted == face.is_slanted)
        return min(bold, key=lambda other: abs(other.weight - 700), default=None)

    @functools.cached_property
    def latin_weights(self) -> list[int]:
        """Upright faces are commoner than italics, and office faces than the rest."""
        return [
            (4 if _OFFICE_FACES.match(face.family) else 1) * (1 if face.is_slanted else 3)
            for face in self.latin
        ]

    @functools.cached_property
    def weights(self) -> dict[str, int]:
        """Text faces fill most real pages, so they are drawn more often than display faces."""
        return {
            name: _LIGATURE_FACES.get(name, 6 if _BOOK_FACES.search(name) else 1) for name in self.families
        }


def find_fonts(wanted: Iterable[str] = (), wanted_latin: Iterable[str] = ()) -> Typecase:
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
    symbols = [face for face in installed if _SYMBOL_FACES.match(face.family)]
    names = set(wanted_latin)
    chosen_latin = [face for face in installed if face.family in names]
    foreign = latin + [face for face in installed if _FOREIGN_FACES.match(face.family)]
    return Typecase(chosen or usable, chosen_latin or latin, spare + latin + symbols, foreign)


@functools.lru_cache(maxsize=4096)
def sized(path: Path, pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, pixels, layout_engine=ImageFont.Layout.RAQM)


@functools.cache
def letter_height(path: Path, letter: str) -> float:
    """The height of a letter above the baseline, in ems: faces of one size differ by half."""
    return max(0.3, -sized(path, 100).getbbox(letter, anchor="ls")[1] / 100)


@functools.cache
def _installed_faces() -> list[Face]:
    files = (path for folder in font_folders() for path in folder.rglob("*"))
    paths = {path.name: path for path in files if path.suffix in (".ttf", ".otf", ".ttc", ".woff")}
    # Hairline weights vanish in a scan, and black ones clog.
    solid = (
        path for name, path in sorted(paths.items()) if not re.search("Thin|ExtraLight|Hairline|Black", name)
    )
    return [face for path in solid if (face := _read_face(path))]


def _read_face(path: Path) -> Face | None:
    try:
        with TTFont(path, lazy=True, fontNumber=0) as font:
            family, characters = font["name"].getBestFamilyName(), set(map(chr, font.getBestCmap() or ()))
            weight = font["OS/2"].usWeightClass if "OS/2" in font else 400
    except (TTLibError, OSError, KeyError):
        return None
    for families, wrong in _WRONG_GLYPHS:
        if families.search(family or ""):
            characters -= set(wrong)
    return Face(
        _WEIGHT.sub("", family or path.stem),
        path,
        frozenset(characters),
        700 if "Bold" in path.name else weight,
    )
