"""Text to render: a corpus, salted with what running text holds too little of."""

import re
import string
from collections.abc import Iterable
from random import Random

from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS, WESTERN_DIGITS
from warraq.lm_build.reader.labels import ALPHABET, LETTERS, to_label

_LATIN = """Microsoft Windows Linux Google UNESCO NATO Paris London Oxford University Press Journal of the
and in Studies History Islamic Arabic Science Review Berlin Leiden Cambridge New York DNA PDF BBC IBM Internet
Excel Java Quality Project Bank World Health William Zurich Kuwait Quebec vol. pp. ed. café data system"""
_BRACKETS = ("()", "()", "()", "«»", "«»", "[]", '""', "﴿﴾", "{}")
_ENDINGS = ("،", "،", "؛", ":", "؟", "!", ".", ",", "...", "؟!")
_TEETH = "بتثنيئ"
_LOOK_ALIKES = (_TEETH, "جحخ", "دذ", "رز", "سش", "صض", "طظ", "عغ", "فق", "وؤ", "اأإآ")
_WRITABLE = frozenset(ALPHABET)


def usable_paragraphs(paragraphs: Iterable[str]) -> list[str]:
    """The paragraphs as labels, without the words that the reader's alphabet cannot spell."""
    labels = (" ".join(filter(_WRITABLE.issuperset, to_label(text).split())) for text in paragraphs)
    return [label for label in labels if label]


def passage(paragraphs: list[str], count: int, random: Random) -> list[str]:
    """`count` running words from a random place."""
    index = random.randrange(len(paragraphs))
    words = paragraphs[index].split()
    words = words[random.randrange(len(words)) :]
    while len(words) < count:
        index = (index + 1) % len(paragraphs)
        words += paragraphs[index].split()
    return words[:count]


def salted(words: list[str], random: Random, rate: float, oddities: float = 0.0) -> list[str]:
    """Add numbers, Latin words and punctuation at `rate`.

    Oddities are made-up words that only the image can tell, footnote marks and the blessing's ligature.
    """
    result = []
    for word in words:
        if random.random() < oddities:
            word = _made_up(word, random)
        elif oddities and random.random() < 2 * oddities:
            word = _near_miss(word, random)
        if random.random() < rate:
            extra = random.choice((_number, _number, _latin))(random)
            result.append(_punctuated(extra, random) if random.random() < 0.35 else extra)
        result.append(_punctuated(word, random) if word.isalpha() and random.random() < rate else word)
        if random.random() < oddities / 8:
            result.append(random.choice((f"({random.randint(1, 12)})", f"({random.randint(1, 5)})", "ﷺ")))
    digits = random.choices((ARABIC_DIGITS, WESTERN_DIGITS, PERSIAN_DIGITS), (5, 4, 1))[0]
    to_set = str.maketrans(WESTERN_DIGITS + ARABIC_DIGITS + "۴۵۶", digits * 2 + digits[4:7])
    return [word if re.search("[A-Za-z]", word) else word.translate(to_set) for word in result]


def foreign(count: int, random: Random) -> list[str]:
    """Words without Arabic letters, as in references and tables."""
    if random.random() < 0.4:
        numbers = [_number(random) for _ in range(count)]
        return salted([n + "0" * random.choice((0, 0, 1, 3)) * n.isdigit() for n in numbers], random, 0.1)
    words = [
        re.sub("[elost]", lambda m: m[0] * random.choice((1, 1, 1, 2)), _latin(random)) for _ in range(count)
    ]
    return [_punctuated(word, random) if random.random() < 0.12 else word for word in words]


def _number(random: Random) -> str:
    year, month, day = random.randint(1200, 2040), random.randint(1, 12), random.randint(1, 31)
    any_number = random.randrange(10 ** random.randint(1, 6))
    return random.choice(
        (
            *(f"{year}", f"{any_number}", f"{any_number}", f"{day}", f"{year}{random.choice('مه')}"),
            *(f"{year}/{month}/{day}", f"{day:02}/{month:02}/{year}", f"{month}:{random.randrange(60):02}"),
            f"{day}{random.choice('.,')}{random.randrange(1000)}",
            f"{random.randrange(100)}{random.choice('%٪')}",
            f"{year}-{year + day}",
        )
    )


def _latin(random: Random) -> str:
    if random.random() < 0.5:
        return " ".join(random.choices(_LATIN.split(), k=random.choice((1, 1, 2))))
    word = "".join(random.choices(string.ascii_lowercase + "aeiou", k=random.randint(2, 8)))
    if random.random() < 0.06:
        return random.choice(
            (f"www.{word}.org", f"{word}@mail.com", f"{word.title()}'s", f"A&{word[0].upper()}")
        )
    return random.choice((word, word.title(), word.upper()[:5]))


def _punctuated(word: str, random: Random) -> str:
    kind = random.random()
    if kind < 0.45:
        return word.join(random.choice(_BRACKETS))
    if kind < 0.85:
        return word + random.choice(_ENDINGS)
    return f"{random.choice('----*•■□/=+$')} {word}"


def _near_miss(word: str, random: Random) -> str:
    """The word with other dots or one narrow letter more, which is all that many real words differ by."""
    if not re.fullmatch(f"[{LETTERS}]{{2,}}", word):
        return word
    place = random.randrange(len(word))
    if random.random() < 0.5:
        return word[:place] + random.choice(_TEETH + "نتلم") + word[place:]
    group = next((group for group in _LOOK_ALIKES if word[place] in group), word[place])
    return word[:place] + random.choice(group) + word[place + 1 :]


def _made_up(word: str, random: Random) -> str:
    if not re.fullmatch(f"[{LETTERS}]{{2,}}", word):
        return word
    letters = list(word)
    for _ in range(random.randint(1, 3)):
        place = random.randrange(len(letters))
        # In mid-word these two would be drawn as other letters are.
        letters[place] = random.choice(LETTERS if place == len(letters) - 1 else re.sub("[ىة]", "", LETTERS))
    return "".join(letters)
