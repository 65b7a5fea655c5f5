"""The options that decide what a page reads as. Each is also a flag and a WARRAQ_* variable."""

import os
from dataclasses import dataclass, field, fields
from typing import Any

from warraq.common import page_ranges
from warraq.common.errors import SettingError

PROFILES = ("fast", "balanced", "accurate", "thesis")
VOTINGS = ("learned", "vci", "majority", "lexicon", "first")
THRESHOLDS = ("edt", "lund")
READERS = ("warraq", "tesseract")
BINARISATIONS = ("auto", "otsu", "niblack", "sauvola", "kmeans")
MARKS = ("drop", "keep")
TEXT_LAYERS = ("auto", "ignore")
COMPONENTS = (
    *("orientation", "deskew", "polarity", "lighting", "borders", "despeckle", "selection"),
    *("context", "confusions", "splits", "near-words", "reader-scores", "document-frequency"),
    *("shape", "word-index"),
)


def _option(default: Any, text: str, choices: tuple[str, ...] = (), many: bool = False) -> Any:
    return field(default=default, metadata={"help": text, "choices": choices, "many": many})


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to read. What is left unset follows the profile."""

    profile: str = _option("balanced", "How much work goes into each word.", PROFILES)
    lm: str | None = _option(None, "A language model from `warraq lm build`, instead of the default one.")
    model: str | None = _option(None, "A model from `warraq train`, instead of the shipped one.")
    words: str | None = _option(None, "A text file of names and terms that count as known words.")
    voting: str | None = _option(None, "How a word is chosen from its readings.", VOTINGS)
    thresholds: str = _option("edt", "The three EDT thresholds, or Lund's seven plain ones.", THRESHOLDS)
    reader: str | None = _option(None, "Use this reader alone.", READERS)
    binarisation: str = _option("auto", "How ink is told from paper.", BINARISATIONS)
    enable: tuple[str, ...] = _option((), "Components to switch on, with commas.", COMPONENTS, many=True)
    disable: tuple[str, ...] = _option((), "Components to switch off, with commas.", COMPONENTS, many=True)
    marks: str = _option("drop", "Whether vowel marks stay on their letters.", MARKS)
    text_layer: str = _option(
        "auto", "Whether a PDF's own text joins the vote where it is sound.", TEXT_LAYERS
    )
    pages: str | None = _option(None, "Read only these pages, as in 1-3,7,10-.")

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), option.metadata["choices"]
            if option.metadata["many"]:
                names = value.split(",") if isinstance(value, str) else value
                value = tuple(sorted({name.strip() for name in names} - {""}))
            elif isinstance(value, os.PathLike):
                value = os.fspath(value)
            elif option.name == "pages" and value is not None:
                value = page_ranges.normalised(str(value))
            object.__setattr__(self, option.name, value)
            for item in value if option.metadata["many"] else [value]:
                if choices and item not in (*choices, option.default):
                    raise SettingError(f"{option.name} cannot be {item!r}; choose from {', '.join(choices)}")

    def uses(self, component: str, by_default: bool = True) -> bool:
        return component not in self.disable and (by_default or component in self.enable)

    @staticmethod
    def from_environment(**given: Any) -> "Options":
        """The options given, then WARRAQ_* variables, then the defaults."""
        found: dict[str, Any] = {
            o.name: value for o in fields(Options) if (value := os.getenv(f"WARRAQ_{o.name.upper()}"))
        }
        return Options(**(found | {name: value for name, value in given.items() if value is not None}))
