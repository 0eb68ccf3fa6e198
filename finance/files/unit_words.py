"""Cuts a label into words, and says what each could mean as part of a unit."""

import re
import unicodedata
from fractions import Fraction
from typing import Literal, NamedTuple

from .currencies import Currencies, currencies_named, hundredth_of

Quantity = Literal["Wh", "W", "m/s"]
Role = Literal["quantity", "currency", "scale", "number", "per", "filler", "foreign", "unknown"]


class Word(NamedTuple):
    text: str
    role: Role
    value: Fraction = Fraction(1)
    """The size of a quantity in Wh, W or m/s, or the factor of anything else."""
    quantity: Quantity | None = None
    currencies: Currencies = frozenset()
    sure: bool = False
    """Whether it is part of a unit wherever it stands, as "kWh" is and "c" is not."""


_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_SPEEDS = {
    "mps": Fraction(1),
    "cmps": Fraction(1, 100),
    "fps": Fraction("0.3048"),
    "kph": Fraction(1000, 3600),
    "mph": Fraction("0.44704"),
    "knots": Fraction(1852, 3600),
}
_PER, _HOURS = r" ?(?:/|per) ?", r"(?:h|hrs?|hours?|stunden?|timer|timmar|heures?)"
_SECONDS = rf"(?:{_PER}s(?:ec(?:onds?)?)?|[ .·]?s[ *^]*-1)"
# Each is replaced in turn, so that a unit has one spelling and is one word.
_SPELLINGS = {
    rf"watt[ -]?{_HOURS}": "Wh",
    r"(?<![a-z])(?:(k)ilo|(m)ega|(g)iga|(t)era)[ -]?W(?:atts?|(h))": r"\1\2\3\4W\5",
    r"(?<![a-z])([kmg]) (Wh)": r"\1\2",
    r"(?<![a-z])watts?": "(W)",
    rf"(?<![a-z])([kmgt]?W)[ ·.*-]?{_HOURS}": r"\1h",
    rf"Wh{_PER}{_HOURS}": "W",
    r"(?<![a-z])([kmgt]W)(?:e|el|ac)": r"\1",
    r"([kmgt]Wh)\^?-1": r"/\1",
    rf"{_PER}(?:interval|period)": "",
    rf"(?<![a-z])(?:(?:m|met(?:er|re)s?){_SECONDS}|m s)": " mps",
    rf"(?<![a-z])cm{_SECONDS}": " cmps",
    rf"(?<![a-z])(?:ft|feet){_SECONDS}": " fps",
    rf"(?<![a-z])(?:km|kilomet(?:er|re)s?)(?:{_PER}| ?){_HOURS}(?:\^?-1)?": " kph",
    rf"(?<![a-z])(?:mp|mi|miles?)(?:{_PER}| ){_HOURS}": " mph",
    r"(?<![a-z])(?:knot|knoten|kn|kts?)": " knots",
    r"(?<![a-z])(?:ex|excl|excluding|without)\.? (?:vat|tax)": "",
    r" in (W|ms)": r" (\1)",
}
_JOINTS = re.compile(
    r"(?<=[a-z])(?=[A-VX-Z])|(?<=[A-Za-z]{2}[a-z])(?=W)"
    r"|(?<=[A-Z]{3})(?=[kMG]W|[A-VX-Z][a-z])|(?i:(?<=[a-z]{3})(?=[kmg]wh))"
)
_WORD = re.compile(
    r"(?P<measure>(?<![$€£])\d+(?:\.\d+)?[ -]?(?:m|ft|min|minutes?|h|hours?)(?![a-z]))"
    r"|(?P<zeros>(?<!\d)000(?:[,.' ]?000)*s?(?!\d))"
    r"|(?P<number>(?:(?<![a-z])[x\u00d7*] ?)?"
    r"(?:10\^-?\d\d?|1e[-+]?\d\d?|\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?))"
    r"|[kmgt]?wh?(?![^\W\d])|[a-z]{0,2}\$|[^\W\d]+(?:(?!000)\d+)?|[€£¥¢₩₹₺%/]",
    re.IGNORECASE,
)
_SCALES = {
    r"tenths?": Fraction(1, 10),
    r"hundredths?": Fraction(1, 100),
    r"hundreds?": Fraction(100),
    r"k|t|thousands?|thous|thsd|ths|tsd|tausend|tusind|tusen|tuhatta|tys|milliers?|duizend": 10**3,
    r"lakhs?": 10**5,
    r"m|mn|mm|mln|mio|millions?|millionen|millioner|miljoen|miljoner|millones": 10**6,
    r"crores?": 10**7,
    r"bn|billions?|mrd|mld|milliards?|milliarden": 10**9,
}
_FILLER = re.compile(
    r"in|en|i|of|net|netto|gross|total|actual|real|nominal|avg|average|mean|sum|ac|active|metered"
    r"|exports?|exported|imports?|imported|delivered|generated|generation|output|energy|power"
    r"|wind|speed|prices?|preis|pris|prix|hinta|cena|precio|lmp|lbmp|spot|cost|value|rate|amount"
    r"|hourly|daily|monthly|day|ahead|cumulative|paid|us|agl"
)
_FOREIGN = re.compile(
    r"[kmgtp]j|joules?|(mm)?btu|therms?|[km]var?h?|[km]wp|..?wh|mills|bft|beaufort"
)
# Currencies and scales that are also letters, words or names.
_UNSURE = {
    *("all", "bam", "bob", "che", "cop", "cup", "dop", "gel", "mad", "mop", "pen", "ron", "sos"),
    *("top", "try", "xxx", "c", "p", "gr", "rp", "rs", "tl", "ore", "lei", "lev", "penny"),
    *("k", "t", "m", "mn", "mm", "bn", "w", "ms"),
}


def respelled(label: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=10)(?=[⁻²³⁶⁹])", "^", label))
    text = text.replace("\u2212", "-").replace("\u2019", "'").replace("GBp", "GBX")
    text = re.sub(r"(?i)_(w|ms)(?![a-z])", r" (\1)", text).replace("_", " ")
    text = _JOINTS.sub(" ", text)
    for spelling, usual in _SPELLINGS.items():
        text = re.sub(rf"{spelling}(?![a-z])", usual, text, flags=re.IGNORECASE)
    return text


def words_of(text: str) -> list[Word]:
    """The words of a text that has been `respelled`."""
    return [word for found in _WORD.finditer(text) for word in _meanings(found)]


def _meanings(found: re.Match[str]) -> list[Word]:
    text = found[0]
    if found["measure"]:
        return [Word(text, "filler")]
    if found["zeros"]:
        return [Word(text, "scale", Fraction(10 ** text.count("0")), sure=True)]
    if found["number"]:
        return [Word(text, "number", _value(text))]
    word = _meaning(text)
    # A scale and a currency are often one word, as in kEUR and MSEK.
    if word.role == "unknown" and text[0].lower() in "ktm":
        scale, currency = _meaning(text[0]), _meaning(text[1:])
        if currency.role == "currency" and currency.sure and currency.value == 1:
            return [scale, currency]
    return [word]


def _meaning(text: str) -> Word:
    key = text.lower()
    sure = key not in _UNSURE
    if watts := re.fullmatch(r"([kmgt]?)w(h?)", key):
        size = Fraction(_PREFIXES[watts[1]])
        return Word(text, "quantity", size, "Wh" if watts[2] else "W", sure=sure)
    if size := _SPEEDS.get("mps" if key == "ms" else key):
        return Word(text, "quantity", size, "m/s", sure=sure)
    if key in ("/", "per", "pro", "par", "pr", "je"):
        return Word(text, "per")
    if scale := next((n for words, n in _SCALES.items() if re.fullmatch(words, key)), None):
        return Word(text, "scale", Fraction(scale), sure=sure)
    if _FILLER.fullmatch(key):
        return Word(text, "filler")
    if _FOREIGN.fullmatch(key):
        return Word(text, "foreign", sure=True)
    if currencies := hundredth_of(key):
        return Word(text, "currency", Fraction(1, 100), currencies=currencies, sure=sure)
    if currencies := currencies_named(key):
        return Word(text, "currency", currencies=currencies, sure=sure)
    return Word(text, "unknown")


def _value(number: str) -> Fraction:
    digits = number.lower().lstrip("x\u00d7* ").replace("10^", "1e")[:40]
    if re.fullmatch(r"[1-9]\d{0,2}([.,' ]\d{3})+", digits):
        return Fraction(re.sub(r"\D", "", digits))
    try:
        return Fraction(digits.replace(",", "."))
    except ValueError:
        return Fraction(0)
