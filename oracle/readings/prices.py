"""A wholesale price file as millionths of a currency unit per MWh."""

import re
from pathlib import Path

from ...finance.errors import InputError
from ...finance.files.numbers import currency
from .column import Column, read_column
from .options import ReadOptions
from .selection import Wanted
from .series import Series, divide_half_up

MAX_PRICE_PER_MWH = 1_000_000

_UNIT = re.compile(
    r"(?:(?<![a-z])(?P<hundredths>cents?|ct|c|¢|pence|p|øre|öre)[ _]?(?:/|per)[ _]?"
    r"|^|/ ?|per[ _]?|_)(?P<multiple>[km])wh",
    re.IGNORECASE,
)
_PRICE = Wanted(
    best_first=(r"total.?lmp", r"lb?mp", r"price|preis|pris|prix|(/|per.?)[km]wh"),
    never=r"congestion|loss|version|area|currency|(\b|_)id$"
    r"|^(?!.*(price|lmp|/|per|usd|eur|gbp)).*([kmg]w|generat|power|output|energy|volume|quantity)",
)


def read_prices(
    path: Path | str, options: ReadOptions, wanted_currency: str | None = None
) -> Series:
    """Read prices, rounding any that is finer than a millionth half away from zero."""
    column = read_column(path, options, _PRICE)
    multiple, notes = _multiple(column, options)
    prices = []
    for position, value in enumerate(column.values):
        if abs(value) * multiple > MAX_PRICE_PER_MWH:
            fault = f"is beyond {MAX_PRICE_PER_MWH:,} per MWh; check {options.flag('unit')}"
            raise column.error(position, fault)
        top, bottom = value.as_integer_ratio()
        prices.append(divide_half_up(top * multiple * 10**6, bottom))
    if wanted_currency:
        notes += _currency_notes(column, options, wanted_currency)
    return column.series(prices, notes)


def _currency_notes(column: Column, options: ReadOptions, wanted: str) -> list[str]:
    """No currency is converted, so another is refused unless the unit's option overrules it."""
    first_cell = column.table.text(column.header)[column.rows[0]]
    stated = currency(column.header.upper()) or currency(first_cell)
    if stated in (None, currency(wanted.upper())):
        return []
    if options.unit:
        return [f"its prices are in {stated}, but are read as {wanted} ({options.flag('unit')})"]
    raise InputError(
        f"{column.table.source}: its prices are in {stated} and the project's are in {wanted}."
        f" Convert them or, to read them as they stand, give {options.flag('unit')} {wanted}/MWh"
    )


def _multiple(column: Column, options: ReadOptions) -> tuple[int, list[str]]:
    """What turns the file's prices into currency units per MWh, and any note on that."""
    flag = options.flag("unit")
    labels = [options.unit] if options.unit else column.unit_labels()
    for label in *labels, column.layout.price_unit * (not options.unit):
        if unit := _UNIT.search(re.sub(r"[\[(](?=[kM]Wh)", "/", label)):
            per_mwh = 1000 if unit["multiple"].lower() == "k" else 1
            if unit["hundredths"] and per_mwh == 1:
                raise InputError(f"{column.table.source}: {label!r} is unusual; check {flag}")
            return per_mwh // (100 if unit["hundredths"] else 1), []
    if options.unit:
        raise InputError(f"{flag}: {options.unit!r} is not a unit such as USD/MWh or ct/kWh")
    if re.search(r"cents?\b|¢|pence|[kg]wh", column.header, re.IGNORECASE):
        raise column.error(0, f"has no clear unit; give {flag} with USD/MWh, ct/kWh or the like")
    return 1, [f"it states no unit; its prices are taken as per MWh (see {flag})"]
