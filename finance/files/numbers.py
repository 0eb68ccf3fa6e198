"""Numbers as people write them: either decimal mark, grouped thousands, currency signs."""

import re
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ","]

_BLANKS = {"", "-", "--", "\u2013", "\u2014", "n/a", "n/e", "na", "#n/a", "nan", "null", "none"}
_CURRENCY = re.compile(r"US\$|[$€£¥]|USD[CT]?|EUR|GBP|DKK|kr\.?")
_SPACES = re.compile(r"[\s'\u2019]")
_EXPONENT = r"(?:[eE][-+]?\d{1,2})?"
_PLAIN = re.compile(rf"-?\d{{1,40}}(?:\.\d{{1,60}})?{_EXPONENT}", re.ASCII)


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    # Groups of two before the last are the Indian style.
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator} ]\d{{2,3}}){{0,12}}[{separator} ]\d{{3}}"
    fraction = rf"[{mark}]\d{{0,60}}"
    return re.compile(
        rf"-?(?:(?:\d{{1,40}}|{grouped})(?:{fraction})?|{fraction}\d){_EXPONENT}", re.ASCII
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def is_blank(cell: str) -> bool:
    """Whether a cell is empty or holds a usual word for "no value"."""
    return cell.lower() in _BLANKS


def plain(cell: str, mark: DecimalMark) -> str | None:
    """The number spelled as `float` and `Decimal` read it, or None if the cell is not a number."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    bare = _undecorated(cell)
    if not _GRAMMARS[mark].fullmatch(bare):
        return None
    return bare.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", ".")


def is_number(cell: str) -> bool:
    return bool(plain(cell, ".") or plain(cell, ","))


def is_ambiguous(cell: str) -> bool:
    """Whether the value depends on the decimal mark, as that of 1.234 or 1,234 does."""
    if "." not in cell and "," not in cell:
        return False
    point, comma = plain(cell, "."), plain(cell, ",")
    return bool(point and comma and point != comma)


def evident_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of the first cell that is a number under one mark only."""
    for cell in cells:
        if "." in cell or "," in cell:
            point, comma = plain(cell, "."), plain(cell, ",")
            if bool(point) != bool(comma):
                return "." if point else ","
    return None


def currency(cell: str) -> str | None:
    """The currency that a cell names, if it names one."""
    found = _CURRENCY.search(cell)
    signs = {"US$": "$", "USD": "$", "EUR": "€", "GBP": "£", "DKK": "kr", "kr.": "kr"}
    return signs.get(found[0], found[0]) if found else None


def _undecorated(cell: str) -> str:
    text = _SPACES.sub(" ", _CURRENCY.sub("", cell, count=1)).replace("\u2212", "-").strip()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip()
    if text.endswith("-"):
        return "-" + text[:-1].strip()
    if text.startswith("-"):
        return "-" + text[1:].strip()
    return text.removeprefix("+").strip()
