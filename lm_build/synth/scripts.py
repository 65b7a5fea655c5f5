"""Words in scripts that the reader must know to be none of its own. They need not mean anything."""

import re
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from warraq.lm_build.synth.fonts import Face


class Script(NamedTuple):
    letters: str
    """The commoner ones are repeated."""
    share: int = 1
    """How often it is drawn."""
    vowel_signs: str = ""
    """Which may follow a letter."""


def _between(first: int, last: int, step: int = 1) -> str:
    return "".join(map(chr, range(first, last + 1, step)))


_SCRIPTS = (
    Script("оооееааииннттссрвлкмдпуяыьгзбчйхжшюцщэф", 12),
    Script("ααοοιιεεττσννηυρπκμλωδγχθφβξζψάέίόής", 3),
    Script("ייווההללממאארתבשנ" + _between(0x5D0, 0x5EA), 6),
    Script(_between(0x915, 0x928) + _between(0x92A, 0x930) + "लवशसहअइ", 4, "ाािीुेैों्"),
    Script(_between(0x995, 0x9A8) + _between(0x9AA, 0x9B0), 1, "াািীুে্"),
    Script("கஙசஞடணதநபமயரலவழளறன", 1, "ாிீுெ்"),
    Script(_between(0xE01, 0xE2E) + "าาเแ", 1, "ัิีุ่้"),
    Script(_between(0x1200, 0x1247), 1),
    Script(_between(0x561, 0x586), 1),
    Script(_between(0x10D0, 0x10F0), 1),
    Script(_between(0x715, 0x72C) + "ܐܐܒ", 1),
    Script(_between(0x4E00, 0x9FA0, 7), 7),
    Script(_between(0x3042, 0x3093) + _between(0x30A2, 0x30F3) + _between(0x4E00, 0x9FA0, 300), 2),
    Script(_between(0xAC00, 0xD7A0, 29), 2),
)
_RIGHT_TO_LEFT = re.compile("[\u0590-\u074f]")


class ForeignType(NamedTuple):
    script: Script
    face: Face

    def word(self, random: Random) -> tuple[str, bool]:
        """A word, and whether it runs from left to right."""
        signs = self.script.vowel_signs
        syllables = random.choices(self.script.letters, k=random.randint(2, 5 if signs else 9))
        word = "".join(
            s + (random.choice(signs) if signs and random.random() < 0.6 else "") for s in syllables
        )
        cased = random.choices((str, str.title, str.upper), (12, 3, 1))[0](word)
        return cased if self.face.draws(cased) else word, not _RIGHT_TO_LEFT.match(word)


def foreign_types(faces: Sequence[Face]) -> list[list[ForeignType]]:
    """For each script that some face has, as often as its share, the faces that have it."""
    found = (
        [ForeignType(script, face) for face in faces if face.draws(script.letters + script.vowel_signs)]
        for script in _SCRIPTS
    )
    return [own for own in found if own for _ in range(own[0].script.share)]
