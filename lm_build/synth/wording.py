"""Text to render: a corpus, salted with what running text holds too little of."""

import re
import string
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random

from warraq.common.alphabet import (
    ALPHABET,
    ARABIC_LETTERS,
    BASMALA,
    DAGGER_ALEF,
    DAMMA,
    FATHA,
    FOREIGN,
    HONORIFICS,
    KASRA,
    LATIN_LETTERS,
    NUNATION,
    SHADDA,
    SUKUN,
    SUPERSCRIPTS,
    VOWEL_MARKS,
    marked_characters,
    without_marks,
)
from warraq.common.arabic import ARABIC_DIGITS, WESTERN_DIGITS
from warraq.common.order import letter_counts
from warraq.lm_build.reader.labels import ORNAMENTS, from_transcription
from warraq.lm_build.synth import figures
from warraq.lm_build.synth.signs import VERSE_SIGN
from warraq.lm_build.synth.typeset import RAISED

_LATIN = """Microsoft Windows Linux Google UNESCO NATO Paris London Oxford University Press Journal of the
and in Studies History Islamic Arabic Science Review Berlin Leiden Cambridge New York DNA PDF BBC IBM Internet
Excel Java Quality Project Bank World Health William Zurich Kuwait Quebec vol. pp. ed. café data system
République l'été reçu hôpital août être à Fès"""
_BRACKETS = ("()", "()", "()", "«»", "«»", "[]", '""', "“”", "﴿﴾", "{}")
_ENDINGS = ("،", "،", "؛", ":", "؟", "!", ".", ".", ",", "...", "؟!")
_LATIN_ENDINGS = (",", ",", ".", ".", ":", ";", "?", "!", "'s", "’s", "®", "*")
_BULLETS = "••••●●○◦■▪□☐☐☑☑☒✓✔✗➢➤►◄❖◆--–*"
_SIGNS = "---––—*/=+$|&→←©<>×"
_TEETH = "بتثنيئ"
_LOOK_ALIKES = (_TEETH, "جحخ", "دذ", "رز", "سش", "صض", "طظ", "عغ", "فق", "وؤ", "اأإآ")
_COMMON_MARKS = (
    *(FATHA, FATHA, FATHA, DAMMA, KASRA, KASRA, SUKUN, SHADDA, SHADDA),
    *(FATHA + SHADDA, DAMMA + SHADDA, KASRA + SHADDA),
)
_SOUNDS = "ʾ ʾā a ʾ i ʾ ā b a t ṯ ǧ ḥ ḫ d ḏ r z s š ṣ ḍ ṭ ẓ ʿ ġ f q k l m n h ū á ī"
_TRANSLITERATION = dict(zip(ARABIC_LETTERS, _SOUNDS.split(), strict=False))
_CURRENCIES = ("SAR", "AED", "EGP", "USD", "KWD", "ريال", "جنيه", "درهم", "دينار", "ر.س", "د.إ", "ج.م")
_MEN = "عمر|علي|أبي هريرة|أنس بن مالك|جابر|أبو بكر|عثمان|معاذ|أبي سعيد|ابن مسعود|قال"
_HONOURED = {
    # Who is named before each phrase, and how often the phrase is printed.
    "ﷺ": ("النبي|رسول الله|الرسول|محمد|نبيه|رسوله|قال|قوله|عنه", 16),
    "\ufd46\ufd4c": ("النبي|رسول الله|محمد", 1),
    "\ufd40": ("النووي|الشافعي|الإمام أحمد|ابن القيم|الشيخ|المؤلف|قال|قوله|فأجاب", 9),
    "\ufd41": (_MEN, 12),
    "\ufd42": ("عائشة|أم سلمة|خديجة|حفصة|فاطمة|أسماء", 4),
    "\ufd43\ufd4f": ("الصحابة|أصحابه|السلف|العلماء|الأئمة", 2),
    "\ufd44": ("ابن عباس|ابن عمر|بن عبد الله|وعمر|والحسين", 4),
    "\ufd47": ("موسى|إبراهيم|عيسى|نوح|آدم|جبريل|علي|الحسين|قال", 7),
    "\ufd45\ufd48\ufd49\ufd4a\ufd4b\ufd4d": ("الأنبياء|البيت|وهارون|مريم|السيد|أزواجه", 1),
    "ﷻ\ufd4e\ufdfe\ufdff": ("الله|الله|لله|ربه|ربنا|قال|قوله|المولى", 3),
}
_WRITABLE = frozenset(ALPHABET + VOWEL_MARKS)
_ARABIC_WORD = re.compile(f"[{ARABIC_LETTERS}]{{2,}}")


@dataclass(frozen=True)
class Corpus:
    """Paragraphs to draw from, as labels."""

    arabic: Sequence[str]
    vowelled: Sequence[str] = ()
    latin: Sequence[str] = (" ".join(_LATIN.split()),)
    languages: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Other languages of the script by their tags, as typed, since a font shapes by code point."""

    @staticmethod
    def of(paragraphs: Iterable[str]) -> "Corpus":
        """Sort the paragraphs by kind, and drop the words that the reader's alphabet cannot spell."""
        arabic, vowelled, latin = [], [], []
        for text in paragraphs:
            label = " ".join(filter(_WRITABLE.issuperset, from_transcription(text).split()))
            bare, (arabic_letters, latin_letters) = without_marks(label), letter_counts(label)
            if latin_letters > arabic_letters:
                latin.append(bare)
            elif len(label) - len(bare) > 0.4 * arabic_letters:
                vowelled.append(label)
            elif bare:
                arabic.append(bare)
        return Corpus(arabic or list(map(without_marks, vowelled)), vowelled, latin or Corpus(()).latin)


def passage(paragraphs: Sequence[str], count: int, random: Random) -> list[str]:
    """`count` running words from a random place."""
    index = random.randrange(len(paragraphs))
    words = paragraphs[index].split()
    words = words[random.randrange(len(words)) :]
    while len(words) < count:
        index = (index + 1) % len(paragraphs)
        words += paragraphs[index].split()
    return words[:count]


def salted(words: list[str], corpus: Corpus, random: Random, rate: float, oddities: float = 0.0) -> list[str]:
    """Add figures, Latin words and punctuation at `rate`.

    Oddities are made-up words that only the image can tell, footnote marks and ornaments.
    """
    result = []
    for word in words:
        if random.random() < oddities:
            word = _made_up(word, random)
        elif oddities and random.random() < 2 * oddities:
            word = _near_miss(word, random)
        if random.random() < rate:
            extra = _insertion(corpus, random)
            result.append(_punctuated(extra, random) if random.random() < 0.35 else extra)
        result.append(_punctuated(word, random) if word.isalpha() and random.random() < rate else word)
        if random.random() < oddities / 6:
            result.append(random.choice((_note_mark(random), _note_mark(random), random.choice(ORNAMENTS))))
    return " ".join(figures.in_digit_set(result, random)).split()


def honoured(words: list[str], random: Random) -> list[str]:
    """The words with an honorific sign or two, mostly after a name that goes with it."""
    if random.random() < 0.08:
        return [BASMALA]
    shares = {sign: share for signs, (_, share) in _HONOURED.items() for sign in signs}
    places = random.sample(range(len(words) + 1), random.randint(1, 2))
    for place in sorted(places, reverse=True):
        sign = random.choices(list(shares), list(shares.values()))[0]
        names = next(names for signs, (names, _) in _HONOURED.items() if sign in signs).split("|")
        # The phrase is also set in plain words, which must be read as they stand.
        phrase = (HONORIFICS[sign] if random.random() < 0.06 else sign) + random.choice(
            ("",) * 5 + (".", "،", ":")
        )
        words[place:place] = [*random.choice(names).split() * (random.random() < 0.75), *phrase.split()]
    return words


def annotated(words: list[str], random: Random) -> list[str]:
    """The words with a footnote's mark, a power or a formula."""
    place = random.randint(1, len(words))
    if (kind := random.random()) < 0.5:
        words.insert(place, figures.formula(random))
    elif kind < 0.62:
        words[place - 1] += str(random.randint(1, 30)).translate(str.maketrans(WESTERN_DIGITS, SUPERSCRIPTS))
    else:
        words.insert(place, _note_mark(random) + random.choice(("", "", ".", "،")))
    return figures.in_digit_set(words, random)


def variants(words: list[str], random: Random) -> list[str]:
    """An editor's note, in which single letters name the manuscripts. Each of those is a word."""
    note = [f"({random.randint(1, 25)})"] * (random.random() < 0.7)
    for word in words[:3]:
        note += [word, random.choice("عبجدصطقكلمنهخس") + random.choice(("", "", ":", ".", "،"))]
        note += ["||"] * (random.random() < 0.15)
    return figures.in_digit_set(note, random)


def priced(words: list[str], random: Random) -> list[str]:
    """A sum of money: alone, with its currency, or among words."""
    amount, currency = figures.sum_of_money(random), random.choice(_CURRENCIES)
    forms = (
        [amount],
        [amount, currency],
        [currency, amount],
        [*words[:2], amount],
        [words[0], amount, words[-1]],
    )
    return figures.in_digit_set(random.choices(forms, (10, 2, 2, 4, 2))[0], random, eastern_odds=6)


def foreign(words: list[str], random: Random) -> list[str]:
    """A line in another script, or such a word among these."""
    if random.random() < 0.25:
        words.insert(random.randint(0, len(words)), FOREIGN)
        return words
    return [
        figures.number(random)
        if random.random() < 0.05
        else FOREIGN + random.choice(("",) * 12 + (",", ".", "!"))
        for _ in words[:5]
    ]


def _note_mark(random: Random) -> str:
    number = random.randint(1, random.choice((4, 9, 40)))
    bare = str(number).translate(str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS))
    return random.choices(
        (f"{RAISED}({number})", RAISED + bare, f"({number})", f"{RAISED}[{number}]"), (8, 4, 2, 1)
    )[0]


def with_marks(words: list[str], rate: float, random: Random) -> list[str]:
    """Vowel marks at random, so that the reader cannot guess them from the word."""

    def marked(found: re.Match[str]) -> str:
        last = len(found[0]) - 1
        return "".join(letter + _mark(letter, n == last, rate, random) for n, letter in enumerate(found[0]))

    return [_ARABIC_WORD.sub(marked, word) for word in words] if rate else words


def vowelled(corpus: Corpus, count: int, random: Random) -> list[str]:
    """Fully or partly vowelled words, now and then in the spelling of the Quran."""
    if not corpus.vowelled:
        return with_marks(passage(corpus.arabic, count, random), 0.85, random)
    words = figures.in_digit_set(passage(corpus.vowelled, count, random), random)
    if random.random() < 0.22:
        return _as_scripture(words, random)
    kept = random.choice((1, 1, 1, 0.85, 0.4))
    return [
        "".join(char + marks * (random.random() < kept) for char, marks in marked_characters(word))
        for word in words
    ]


def latin(corpus: Corpus, count: int, random: Random) -> list[str]:
    """English or French, or a transliteration, with figures and addresses."""
    if random.random() < 0.07:
        words = [_transliterated(word, random) for word in passage(corpus.arabic, count, random)]
    else:
        words = [word[:28] for word in passage(corpus.latin, count, random)]
    case = random.choices((str, str.title, str.upper), (15, 3, 2))[0]
    result = []
    for word in words:
        kind = random.random()
        if kind < 0.08:
            word = _jumble(random)
        elif kind < 0.14:
            word = random.choice((figures.number, figures.number, figures.quantity))(random)
        elif kind < 0.17:
            word = word.join(random.choice(("()", "()", "[]", '""', "“”", "‘’", "«»", "<>", "{}")))
        elif kind < 0.21:
            word += random.choice(_LATIN_ENDINGS)
        elif kind < 0.23:
            word = f"{random.choice(_SIGNS)} {word}"
        cased = case(word)
        result.append(cased if _WRITABLE.issuperset(cased) else word)
        if random.random() < 0.025:
            result.append(figures.address(words, random))
    return " ".join(result).split()


def listed(words: list[str], random: Random) -> list[str]:
    """The words as an item of a list, an entry of a table of contents, or the fields of a form."""
    item = random.randint(1, 14)
    kind = random.random()
    if kind < 0.25:
        return [random.choice(_BULLETS), *words]
    if kind < 0.68:
        clause = ".".join(str(random.choice((1, 1, 2, 3, item, 10))) for _ in range(random.randint(2, 3)))
        marker = random.choice((f"{item}.", f"{item}.", f"{item}-", f"({item})", f"{item})", clause, clause))
        return [_in_digits_of(marker, words, random), *words]
    dots, line = "." * random.randint(6, 40), "_" * random.randint(3, 12)
    first, second = words[: random.randint(1, 2)], words[2:4]
    if kind < 0.77:
        return [
            *first,
            dots,
            _in_digits_of(str(random.randrange(1, 10 ** random.randint(1, 3))), words, random),
        ]
    if kind < 0.86:
        return [part for word in words[:4] for part in (random.choice("☐☐□☑☒○"), word)]
    blank = random.choice((dots, dots, line, line, f"___/___/{line}", f"{dots[:6]}/{dots[:7]}/{dots[:9]}"))
    return [
        *first[:-1],
        first[-1].rstrip(":") + ":",
        blank,
        *second,
        *[random.choice((dots, line))] * bool(second),
    ]


def cell(corpus: Corpus, random: Random) -> list[str]:
    """What a table's cell or a label holds: a word or a number, often of a character or two."""
    kind = random.random()
    if kind < 0.3:
        return salted(passage(corpus.arabic, 1, random), corpus, random, 0.0, oddities=0.05)
    if kind < 0.42:
        return latin(corpus, 1, random)
    if kind < 0.5:
        return [
            random.choice(random.choice((ARABIC_LETTERS[:36], string.ascii_uppercase, "--–—✓✓✔✗×•☐☑☒%*+#")))
        ]
    if kind < 0.55:
        return figures.in_digit_set([figures.phone(random)], random)[0].split()
    small = str(random.randrange(10 ** random.randint(1, 2)))
    return figures.in_digit_set([small if kind < 0.7 else figures.number(random)], random)[0].split()


def _in_digits_of(marker: str, words: list[str], random: Random) -> str:
    is_latin = letter_counts(words[0])[1] or random.random() < 0.4
    return marker if is_latin else marker.translate(str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS))


def _insertion(corpus: Corpus, random: Random) -> str:
    kind = random.random()
    if kind < 0.6:
        return figures.number(random)
    if kind < 0.72:
        return random.choice((figures.phone, figures.quantity))(random)
    if kind < 0.8:
        return figures.address(passage(corpus.latin, 4, random), random)
    return " ".join(latin(corpus, random.choice((1, 1, 2)), random))


def _as_scripture(words: list[str], random: Random) -> list[str]:
    """Joining alefs, dagger alefs, the open sukun, recitation signs and numbered verses."""
    result = []
    for word in words:
        word = re.sub(f"^([وفب].)?ا(?=[{ARABIC_LETTERS}])", r"\1ٱ", word).replace(
            SUKUN, random.choice((SUKUN, "\u06e1"))
        )
        if random.random() < 0.4:
            word = re.sub(f"(?<=[{FATHA}{SHADDA}])ا(?=[{ARABIC_LETTERS}])", DAGGER_ALEF, word, count=1)
        if word[-1] in VOWEL_MARKS and random.random() < 0.06:
            word += random.choice("\u06d6\u06d7\u06da\u06df")
        result.append(word)
        if random.random() < 0.3:
            verse = str(random.randrange(1, random.choice((10, 10, 100, 100, 287))))
            verse = verse.translate(str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS))
            result.append(
                random.choices((VERSE_SIGN + verse, f"﴿{verse}﴾", random.choice(ORNAMENTS)), (8, 1, 1))[0]
            )
    return result


def _mark(letter: str, last: bool, rate: float, random: Random) -> str:
    if last and random.random() < 0.5 * rate + 0.15 * (letter == "ا"):
        return NUNATION[0] if letter == "ا" else "" if letter in "ىيو" else random.choice(NUNATION)
    return random.choice(_COMMON_MARKS) if letter not in "اآى" and random.random() < rate else ""


def _transliterated(word: str, random: Random) -> str:
    sounds = (_TRANSLITERATION.get(letter, "") for letter in word.removeprefix("ال"))
    stem = "".join(sound + random.choice(("", "a", "i", "u")) * (sound not in "āīūáai") for sound in sounds)
    return "al-" * word.startswith("ال") + random.choice((str, str.capitalize))(stem or "b.")


def _jumble(random: Random) -> str:
    """Letters and signs that no dictionary predicts: abbreviations, codes, programs."""
    stock = random.choice(
        (
            string.ascii_uppercase,
            string.ascii_uppercase + string.digits,
            string.ascii_lowercase + "illt",
            LATIN_LETTERS,
            string.ascii_letters + 2 * string.punctuation,
        )
    )
    return "".join(random.choices(stock, k=random.randint(2, 6)))


def _punctuated(word: str, random: Random) -> str:
    kind = random.random()
    if kind < 0.4:
        return word.join(random.choice(_BRACKETS))
    if kind < 0.85:
        return word + random.choice(_ENDINGS)
    return f"{random.choice(_SIGNS)} {word}"


def _near_miss(word: str, random: Random) -> str:
    """The word with other dots or one narrow letter more, which is all that many real words differ by."""
    if not _ARABIC_WORD.fullmatch(word):
        return word
    place = random.randrange(len(word))
    if random.random() < 0.5:
        return word[:place] + random.choice(_TEETH + "نتلممحجخح") + word[place:]
    group = next((group for group in _LOOK_ALIKES if word[place] in group), word[place])
    return word[:place] + random.choice(group) + word[place + 1 :]


def _made_up(word: str, random: Random) -> str:
    if not _ARABIC_WORD.fullmatch(word):
        return word
    letters = list(word)
    for _ in range(random.randint(1, 3)):
        place = random.randrange(len(letters))
        # In mid-word these two would be drawn as other letters are.
        letters[place] = random.choice(
            ARABIC_LETTERS if place == len(letters) - 1 else re.sub("[ىة]", "", ARABIC_LETTERS)
        )
    return "".join(letters)
