"""A file of the operating costs and tax that the project really paid."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ...finance.files.table import Table, fold, read_table
from .amounts import read_cents
from .dates import parse_date
from .stamps import split_stamp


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
    opex = _find(table, "opex", "operating costs", "operating cost") or table.require("opex")
    tax = _find(table, "tax", "taxes")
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


def _find(table: Table, *names: str) -> str | None:
    """The column with one of these names, alone or followed by a currency."""
    units = "", "usd", "eur", "gbp"
    return table.find(*(fold(name) + unit for name in names for unit in units))


def _first_day(table: Table, row: int, header: str) -> date:
    """A period starts on the first of a month, which settles the order of day and month."""
    text = split_stamp(table.text(header)[row])[0]
    for day in parse_date(text, "dmy"), parse_date(text, "mdy"):
        if day and day.day == 1:
            return day
    raise table.cell_error(row, header, "is not a month or its first day, such as 2028-06")
