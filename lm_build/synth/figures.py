"""Made-up numbers, dates, phone numbers and addresses, as documents print them.

They come in Western digits. A left-to-right mark leads those that authors embed from left to right.
"""

import re
import string
from random import Random

from warraq.common.alphabet import SUBSCRIPTS, SUPERSCRIPTS
from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS, WESTERN_DIGITS
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK
from warraq.common.order import letter_counts

_DOMAINS = ("com", "org", "net", "gov.sa", "edu.eg", "ma", "dz", "co.uk", "fr", "io", "ae")
_UNITS = (
    "kg",
    "km",
    "cm",
    "mm",
    "ml",
    "GB",
    "MB",
    "GHz",
    "kW",
    "V",
    "mA",
    "µF",
    "kΩ",
    "m²",
    "m³",
    "°C",
    "USD",
)
_WITH_SIGNS = (
    *("{}%", "{}%", "{}٪", "{}٪", "{}°", "${}", "€{}", "£{}", "{}€", "{}$", "¥{}"),
    *("-{}", "±{}", "({})", "#{}", "{}½", "{}¼", "{}¾", "§{}"),
)


def number(random: Random) -> str:
    """One token: a count, an amount, a date, a time, a clause number or a range."""
    year, month, day = random.randint(1200, 2040), random.randint(1, 12), random.randint(1, 31)
    match random.choices(range(9), (5, 6, 2, 2, 3, 1, 3, 3, 1))[0]:
        case 0:
            return _count(random)
        case 1:
            return _amount(random)
        case 2:
            return f"{year}{random.choice(('', '', 'م', 'هـ', 'هـ', ' هـ', ' م'))}"
        case 3:
            era = random.choice(("", "", "م", "هـ"))
            parts = random.choice(
                ((year, month, day), (f"{day:02}", f"{month:02}", year), (day, month, year))
            )
            return random.choice("////-.").join(map(str, parts)) + era
        case 4:
            clause = (
                random.choice((month, month, day, random.randint(1, 4))),
                *random.choices(range(1, 13), k=3),
            )
            return random.choice("....-/").join(map(str, clause[: random.randint(2, 4)]))
        case 5:
            return f"{random.randrange(24):0{random.randint(1, 2)}}:{random.randrange(60):02}"
        case 6:
            return random.choice((f"{day}", f"{month}", f"{random.randrange(10)}"))
        case 7:
            size = (
                random.choice((_count, _amount))(random)
                if random.random() < 0.5
                else str(random.randrange(101))
            )
            return random.choice(_WITH_SIGNS).format(size)
        case _:
            return random.choice(
                (f"{year}{random.choice('--–')}{year + day}", f"{day}/م", f"{day}-{day + month}")
            )


def sum_of_money(random: Random) -> str:
    """As price lists and statements have them: round or long, and rich in zeros, which are only dots."""
    digits = random.choice("123456789") + "".join(
        random.choice(("0", random.choice(string.digits)))
        for _ in range(random.choice((0, 1, 1, 2, 2, 3, 5, 8)))
    )
    whole, (thousands, point) = digits + "0" * random.choice((0, 0, 1, 1, 2, 2, 3, 3, 4)), ",."
    if random.random() < 0.15:
        thousands, point = ".,"
    if random.random() < (0.45 if len(whole) < 7 else 0.85):
        whole = f"{int(whole):,}".replace(",", thousands)
    elif random.random() < 0.06:
        whole = "0"
    if random.random() < 0.35:
        whole += point + random.choice(
            ("00", "00", "000", "0", "50", "05", "500", f"{random.randrange(100):02}")
        )
    return random.choice(("{}",) * 14 + ("({})", "({})", "{}.", "{}.", "-{}", "{}%", "{}،")).format(whole)


def formula(random: Random) -> str:
    """A power, a unit of area, or a chemical formula."""
    high, low = (str.maketrans(f"{WESTERN_DIGITS}-", f"{small}⁻") for small in (SUPERSCRIPTS, SUBSCRIPTS))
    power = str(random.choice((2, 2, 3, 3, random.randrange(10), random.randint(-9, 30)))).translate(high)
    if (kind := random.random()) < 0.4:
        return random.choice(("10", "10", "2", _count(random)[:3], "x", "n", "(a+b)")) + power
    if kind < 0.6:
        return random.choice(("م", "م", "كم", "سم", "m", "cm", "km")) + random.choice("²²³")
    atoms = random.choices(
        ("H", "O", "C", "N", "S", "Na", "Cl", "Ca", "Fe", "P", "x", "a"), k=random.randint(1, 3)
    )
    counts = (str(random.choice((2, 2, 3, 4, random.randrange(13)))).translate(low) for _ in atoms)
    return "".join(atom + count * (random.random() < 0.7) for atom, count in zip(atoms, counts, strict=True))


def quantity(random: Random) -> str:
    """A number with a Latin unit, or a small sum."""
    if random.random() < 0.5:
        return f"{random.choice((_count, _amount))(random)} {random.choice(_UNITS)}"
    first, second, result = (random.randrange(10 ** random.randint(1, 3)) for _ in range(3))
    return f"{first} {random.choice('+-××÷*/')} {second} {random.choice('====<>≤≥≠')} {result}"


def phone(random: Random) -> str:
    """A phone or account number, as it would be dialled or typed."""
    shape = random.choice(
        (
            *("+### ## ### ####", "+## ### ### ####", "0## ### ####", "(0#) ###-####", "0##-###-####"),
            *("+############", "0#########", "0# ## ## ## ##", "(+###) ### ###", "00### # ### ####"),
            *("#### #### #### ####", "@@## #### #### #### ##", "## ### ###", "@@@-####-##", "@####"),
        )
    )
    text = re.sub("#", lambda _: random.choice(string.digits), shape)
    text = re.sub("@", lambda _: random.choice(string.ascii_uppercase), text)
    return LEFT_TO_RIGHT_MARK + text + RIGHT_TO_LEFT_MARK


def address(words: list[str], random: Random) -> str:
    """An e-mail or web address, a tag or a file's name, made of these Latin words."""
    plain = [re.sub("[^a-z]", "", word.lower()) or "info" for word in words]
    one, two, three = (word[:9] for word in random.choices(plain, k=3))
    host, digits = f"{two}.{random.choice(_DOMAINS)}", random.randrange(10 ** random.randint(1, 4))
    return random.choice(
        (
            *(f"{one}@{host}", f"{one}{random.choice('._-')}{three}@{host}", f"{one}{digits}@{host}"),
            *(f"www.{host}", f"https://{host}/{one}", f"http://www.{host}/{one}?id={digits}"),
            *(f"{host}/{one}_{three}#{digits}", f"{host}/~{one}?q={digits}&p={three}", f"{one}_{digits}.pdf"),
            *(f"{LEFT_TO_RIGHT_MARK}{random.choice('#@')}{one}", f"C:\\{one.title()}\\{three}"),
        )
    )


def in_digit_set(words: list[str], random: Random, eastern_odds: float = 1.0) -> list[str]:
    """All the numbers in one of the three sets of digits, but for those in Latin words."""
    digits = random.choices((ARABIC_DIGITS, WESTERN_DIGITS, PERSIAN_DIGITS), (10, 10 / eastern_odds, 1.5))[0]
    table = str.maketrans(WESTERN_DIGITS + ARABIC_DIGITS + "۴۵۶", digits * 2 + digits[4:7])
    signs = {".": ".", ",": ","}
    if digits != WESTERN_DIGITS and random.random() < 0.55:
        signs = {".": "٫", ",": random.choice("٬,,")}
    result = []
    for word in words:
        is_bare_mark = (
            word[:1] == "\u2060" and word[1:2].isdecimal()
        )  # In Western digits it is a superscript.
        if not (letter_counts(word)[1] or is_bare_mark) and (
            LEFT_TO_RIGHT_MARK not in word or random.random() < 0.5
        ):
            if word.count(".") < 2:
                word = re.sub(r"(?<=\d)[.,](?=\d)", lambda sign: signs[sign[0]], word)
            if random.random() < 0.8:
                word = re.sub("[%٪]", "%" if digits == WESTERN_DIGITS else "٪", word)
            word = word.translate(table)
        result.append(word)
    return result


def _count(random: Random) -> str:
    """Real numbers hold more zeros and doubled digits than chance gives."""
    digits = random.choice("123456789")
    for _ in range(random.choice((0, 1, 1, 2, 2, 3, 3, 4, 5, 7))):
        digits += random.choices((random.choice(string.digits), "0", digits[-1]), (7, 2, 1))[0]
    return digits


def _amount(random: Random) -> str:
    whole = "0" if random.random() < 0.08 else _count(random)
    if len(whole) > 3 and random.random() < 0.85:
        whole = f"{int(whole):,}"
        if random.random() < 0.5:
            return whole if random.random() < 0.85 else whole.replace(",", ".")
    decimals = random.choice(("00", "50", "5", *(_count(random)[::-1][:size] for size in (1, 2, 2, 2, 3))))
    return f"{whole}{'.' if ',' in whole else random.choice('.....,')}{decimals}"
