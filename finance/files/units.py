"""The one parser of units: a scale, a currency or its hundredth, and a quantity.

It fails closed. In brackets that hold a unit, every word must be understood. Elsewhere in a
heading, words are a name, unless they touch the unit in a way that could change it.
"""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from ..errors import InputError
from .currencies import Currencies
from .unit_words import Quantity, Word, respelled, words_of

Kind = Literal["output", "price", "money", "speed"]

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PARTS = ("quantity", "currency", "scale", "per")


class UnitError(InputError):
    """A unit that is not wholly understood."""


@dataclass(frozen=True)
class Unit:
    """What a label says, which may be nothing or only part of a unit."""

    quantity: Quantity | None = None
    size: Fraction = Fraction(1)
    """Of the quantity, in Wh, W or m/s."""
    scale: Fraction = Fraction(1)
    """A thousand for '000, and a hundredth for cents."""
    currencies: Currencies = frozenset()
    """Those that it could mean."""
    per: bool = False
    doubt: str = ""
    """In a label with no quantity, words that could be one."""
    lead: str = ""
    """An unknown word that stands where a price would have its currency."""
    follows_number: bool = False
    """Whether it is the unit of a figure in the label itself, as in "600 MW"."""

    @property
    def kind(self) -> Kind | None:
        if self.per or (self.currencies and self.quantity):
            return "price"
        if self.quantity:
            return "speed" if self.quantity == "m/s" else "output"
        return "money" if self.currencies else None

    @property
    def factor(self) -> Fraction:
        """One of it, in Wh, W, m/s or whole units of currency."""
        return self.scale * self.size

    def __bool__(self) -> bool:
        return bool(self.kind) or self.scale != 1

    def merged(self, other: "Unit") -> "Unit | None":
        """What two labels say together, or None if they disagree."""
        pair = self, other
        measures = {(unit.quantity, unit.size, unit.scale) for unit in pair if unit.quantity}
        scales = {unit.scale for unit in pair} - {1}
        currencies = (self.currencies or other.currencies) & (other.currencies or self.currencies)
        if len(measures) > 1 or len(scales) > 1 or (self.currencies and not currencies):
            return None
        return replace(
            self if self.quantity else other,
            scale=scales.pop() if scales else Fraction(1),
            currencies=currencies,
            per=self.per or other.per,
            doubt="" if measures else self.doubt or other.doubt,
        )


def parse_unit(label: str, *, alone: bool = False) -> Unit:
    """The unit in a heading or, if it stands `alone`, one that must be all that the label says."""
    words, counted, doubt = _sort_words(respelled(label[:500]), alone)
    _count_neighbours(words, counted)
    parts = [_as_part(words, at, counted[at]) for at in sorted(counted)]
    unit = _combine([part for part in parts if part.role != "filler"])
    before = [words[at - 1] for at in counted if at and at - 1 not in counted]
    after = [words[at + 1] for at in counted if at + 1 < len(words) and at + 1 not in counted]
    if not unit.quantity:
        rates = [word for word in words if word.text.lower() == "per"]
        strange = [word for word in after if word.role == "unknown"]
        unit = replace(unit, doubt=doubt or next((word.text for word in rates + strange), ""))
    first = next((at for at in sorted(counted) if words[at].role in ("per", "quantity")), 0)
    leads = first > 0 and first - 1 not in counted and words[first - 1].role != "filler"
    if leads and first > 1 and words[first - 2].text.lower() == "in" and not counted[first]:
        raise _unclear(words[first - 1])
    return replace(
        unit,
        lead=words[first - 1].text if leads and not unit.currencies else "",
        follows_number=any(word.role == "number" for word in before + after * (not unit.quantity)),
    )


def without_unit(label: str) -> str:
    """The name that is left of a heading without its brackets and the words of a unit."""
    words = words_of(_BRACKETS.sub(" ", respelled(label)))
    return " ".join(word.text for word in words if not _has_use(word) and word.text != "in")


def _sort_words(text: str, alone: bool) -> tuple[list[Word], dict[int, bool], str]:
    """The words; which are surely the unit's, and whether in brackets; and any other bracket."""
    words: list[Word] = []
    counted: dict[int, bool] = {}
    doubt = ""
    for position, piece in enumerate([text] if alone else _BRACKETS.split(text)):
        found, enclosed = words_of(piece), alone or position % 2 == 1
        strange = [word for word in found if word.role == "unknown"]
        is_unit = any(word.sure for word in found) or (not strange and any(map(_has_use, found)))
        whole = alone or (enclosed and is_unit)
        for word in found:
            if whole or word.sure or (not enclosed and _is_multiplier(word)):
                counted[len(words)] = whole
            words.append(word)
        if enclosed and strange:
            doubt = doubt or piece.strip()
    return words, counted, doubt


def _count_neighbours(words: list[Word], counted: dict[int, bool]) -> None:
    """Add the words that could be names, but stand against the unit: the k and / of "k€/MWh"."""
    pending = list(counted)
    while pending:
        at = pending.pop()
        for near in at - 1, at + 1:
            if not 0 <= near < len(words) or near in counted:
                continue
            if counted[at] and (near < at or words[near].role != "per"):
                continue
            is_symbol = words[near].role == "currency" and words[at].quantity in ("W", "m/s")
            if _has_use(words[near]) and not is_symbol and words[near].role != "quantity":
                counted[near] = False
                pending.append(near)


def _has_use(word: Word) -> bool:
    return word.role in _PARTS or (word.role == "number" and _is_power_of_ten(word.value))


def _is_multiplier(word: Word) -> bool:
    """Whether a number is written as no turbine's or year's would be."""
    large = _is_power_of_ten(word.value) and word.value >= 1000
    return word.role == "number" and (large or not word.text[0].isdigit() or "^" in word.text)


def _is_power_of_ten(value: Fraction) -> bool:
    return bool(re.fullmatch(r"(1/)?10+", str(value)))


def _as_part(words: list[Word], at: int, enclosed: bool) -> Word:
    """The word, with a number made a scale where it can only be one."""
    word = words[at]
    if word.role == "number":
        marked = enclosed or not word.text.isdigit() or (at and words[at - 1].text.lower() == "in")
        # "m/s x 10" may mean tens or tenths.
        trails = any(earlier.role == "quantity" for earlier in words[:at])
        if marked and not trails and _is_power_of_ten(word.value):
            return word._replace(role="scale", sure=True)
    if word.role not in (*_PARTS, "filler"):
        raise _unclear(word)
    return word


def _combine(parts: list[Word]) -> Unit:
    quantities = [part for part in parts if part.role == "quantity"]
    if len({(part.quantity, part.value) for part in quantities}) > 1:
        raise UnitError("it names several units")
    named = [part for part in parts if part.role == "currency"]
    currencies = frozenset.intersection(*(p.currencies for p in named)) if named else frozenset()
    if named and not currencies:
        raise UnitError("it names several currencies")
    scales = [part for part in parts if part.role in ("scale", "currency") and part.value != 1]
    for at, part in enumerate(parts):
        if part.role == "per" and not any(after.quantity for after in parts[at + 1 : at + 2]):
            raise UnitError(f"what follows {part.text!r} is not understood")
        # The M of "M kWh" is a thousand to some and a million to others.
        is_letter = part.role == "scale" and not part.sure and (quantities or not named)
        divides = part.role == "scale" and any(before.role == "per" for before in parts[:at])
        if is_letter or divides or (part in scales and len(scales) > 1):
            raise _unclear(part)
    return Unit(
        quantity=quantities[0].quantity if quantities else None,
        size=quantities[0].value if quantities else Fraction(1),
        scale=scales[0].value if scales else Fraction(1),
        currencies=currencies,
        per=any(part.role == "per" for part in parts),
    )


def _unclear(word: Word) -> UnitError:
    return UnitError(f"{word.text!r} is not understood")
