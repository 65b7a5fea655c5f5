"""What a line's words say of its role: the parts of a book or a law, numbering, captions and full stops."""

import re

from warraq.common.arabic import key

DIVISIONS = (
    "مجلد volume",
    "جزء part partie",
    "كتاب book livre",
    "قسم",
    "باب وحدة title titre unit",
    "فصل درس ملحق chapter chapitre lesson appendix annex",
    "مبحث section",
    "مطلب",
    "فرع",
    "مسالة",
    "مادة article",
)
"""From the largest to the smallest. The words of one entry rank alike."""
ARTICLE = len(DIVISIONS) - 1

_RANKS = {word: rank for rank, words in enumerate(DIVISIONS) for word in words.split()}
_ORDINALS = "اول|حادي|ثاني|ثالث|رابع|خامس|سادس|سابع|ثامن|تاسع|عاشر"
_TENS = "(?:عشر|ثلاث|اربع|خمس|ست|سبع|ثمان|تسع)[وي]ن|ما?ئة"
_COUNT = (
    rf"(?:رقم ?)?[(\[]? ?(?:\d+|(?<= )(?:ال(?:{_ORDINALS}|{_TENS}|تمهيدي|اخير)[ةي]?"
    rf"(?: عشرة?| و ?ال(?:{_TENS}))?"
    r"|[اب-ي]|[ivxlc]+|[a-z]|one|two|three|four|five|six|seven|eight|nine|ten|premier)\b) ?[)\]]?(?: مكررا?)?"
)
_DIVISION = re.compile(rf"[(\[«]? ?(?:ال)?({'|'.join(_RANKS)}) ?{_COUNT}(.*)")
_DECIMAL = re.compile(r"[-.]? ?(\d{1,2}(?: ?[-.٫,] ?\d{1,2})+)(?!\d)")
_COUNTER = re.compile(
    rf"(?P<open>\()? ?(?:(?P<digit>\d{{1,3}})|(?P<letter>[ابجدهوزحطي])|(?P<latin>[a-z]|[ivx]{{2,4}}))"
    rf" ?[-–.):/](?!\d)|(?P<ordinal>{_ORDINALS})ا(?: عشر)? ?[-–.:/،]|[-.] ?(?P<after>\d{{1,2}}) "
)
_CAPTION = re.compile(
    r"\(?(?:(?:ال)?(?:شكل|صورة|رسم|مخطط|خريطة|لوحة|(?P<table>جدول))|figure|fig\.|(?P<latin>table|tableau))"
    r" ?(?:رقم)? ?:? ?[(\[]? ?\d"
)
_SENTENCE_END = re.compile(r"[.!?؟:۔…] ?[)\]»\"”﴾]*(?: ?[(\[]?[\d¹²³⁰-⁹]{1,3}[)\]]?)?$")
_LONGEST_OPENING = 40


def division_of(text: str) -> tuple[int, str] | None:
    """Of "الفصل الأول: العضوية", the rank of a chapter and what follows its number."""
    found = _DIVISION.match(_opening(text))
    return (_RANKS[found[1]], found[2].strip(" )]»")) if found else None


def clause_number(text: str) -> tuple[int, ...]:
    """Of "1.2.3 التدريب", its three numbers. Empty for a text that starts with fewer than two."""
    found = _DECIMAL.match(text)
    return tuple(map(int, re.findall(r"\d+", found[1]))) if found else ()


def counter_of(text: str) -> tuple[str, int]:
    """The kind of counter that starts the text, such as "digit" or "(letter", and its value; or "" and 0."""
    if not (found := _COUNTER.match(_opening(text))):
        return "", 0
    kind, bracket = found.lastgroup, found["open"] or ""
    if kind in ("digit", "after"):
        return f"{bracket}digit", int(found[kind])
    if kind == "ordinal":
        return kind, max(_ORDINALS.split("|").index(found[kind]), 1)
    if kind == "letter":
        return f"{bracket}letter", "ابجدهوزحطي".index(found[kind]) + 1
    return f"{bracket}latin", ord(found["latin"][0]) - ord("a") + 1


def caption_of(text: str) -> str | None:
    """Whether it starts as the caption of a "table" or of a "picture" does."""
    found = _CAPTION.match(_opening(text))
    return None if not found else "table" if found["table"] or found["latin"] else "picture"


def ends_sentence(text: str) -> bool:
    return _SENTENCE_END.search(text[-12:]) is not None


def letters_of(text: str) -> str:
    """What stays the same when a head is printed and read again."""
    return " ".join(re.findall(r"[^\W\d_]+", _folded(text)))


def _opening(text: str) -> str:
    return _folded(text[:_LONGEST_OPENING])


def _folded(text: str) -> str:
    """Word by word, since `key` is far quicker for a word that has only letters."""
    return " ".join(map(key, text.split())).lower()
