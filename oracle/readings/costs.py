"""A file of the operating costs and tax that the project really paid."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ...finance.errors import InputError
from ...finance.files.table import Table, listed, read_table
from .amounts import find_amounts, read_cents
from .dates import parse_date
from .stamps import split_stamp

_OPEX = r"opex|operating(costs?|expenses?|expenditure)"
_TAX = r"(income|corporat(e|ion)|corporateincome)?tax(es)?(paid)?"
_LIKE_TAX = re.compile(r"tax|steuer|imp[oô]t|impuest|skat|belasting|\bcit\b", re.IGNORECASE)


@dataclass(frozen=True)
class Costs:
    opex_cents: int
    tax_cents: int | None = None
    """None where the file gives no tax."""


def read_costs(
    path: Path | str, currency: str | None = None, note: Callable[[str], None] = lambda _: None
) -> dict[date, Costs]:
    """Costs by the first day of their month or period, in order of time."""
    table = read_table(path)
    when = table.require("month", "period", "date", "start", "period start")
    opex, tax = find_amounts(table, _OPEX) or table.require("opex"), find_amounts(table, _TAX)
    unread = [header for header in table.headers if header not in (when, opex, tax)]
    if like := [header for header in unread if not tax and _LIKE_TAX.search(header)]:
        raise InputError(f"{path}: is the column {like[0]!r} meant as `tax`? Rename it")
    for text in (*table.notes, *[f"{path}: did not read {listed(unread)}."] * bool(unread)):
        note(text)
    taxes = read_cents(table, tax, currency) if tax else [None] * len(table)
    costs: dict[date, Costs] = {}
    for row, (opex_cents, tax_cents) in enumerate(
        zip(read_cents(table, opex, currency), taxes, strict=True)
    ):
        start = _first_day(table, row, when)
        if opex_cents is None:
            raise table.cell_error(row, opex, "needs an amount; delete the row to use the budget")
        if start in costs:
            raise table.cell_error(row, when, "is a month given above; add the rows up into one")
        costs[start] = Costs(opex_cents, tax_cents)
    return dict(sorted(costs.items()))


def _first_day(table: Table, row: int, header: str) -> date:
    """A period starts on the first of a month, which settles the order of day and month."""
    text = split_stamp(table.cells(header)[row])[0]
    for day in parse_date(text, "dmy"), parse_date(text, "mdy"):
        if day and day.day == 1:
            return day
    raise table.cell_error(row, header, "is not a month or its first day, such as 2028-06")
