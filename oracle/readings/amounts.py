"""A column of money: found by its name, and read as whole cents."""

import re

from ...finance.errors import InputError
from ...finance.files.stated import require_currency, stated_unit
from ...finance.files.table import Table, fold, listed
from ...finance.files.units import without_unit

MAX_CENTS = 10**14


def read_cents(
    table: Table, name: str, currency: str | None, most: int = MAX_CENTS
) -> list[int | None]:
    """Amounts from zero to `most` in this currency, with None for blanks. None is rounded."""
    remedy = "give whole units of currency under a plain heading, or head it as in 'Opex (kEUR)'"
    unit = stated_unit(table, name, ("money",), remedy)
    require_currency(unit, currency, f"{table.source}: the amounts of {table.require(name)!r} are")
    amounts = table.scaled(name, 2, unit.scale)
    for row, cents in enumerate(amounts):
        if not 0 <= (cents or 0) <= most:
            raise table.cell_error(row, name, f"is not from 0 to {most // 100:,}")
    return amounts


def find_amounts(table: Table, pattern: str) -> str | None:
    """The column with such a name, alone or with a unit."""
    found = [
        header for header in table.headers if re.fullmatch(pattern, fold(without_unit(header)))
    ]
    if len(found) > 1:
        raise InputError(
            f"{table.source}: which of {listed(found)} is meant? Keep one, or add them"
        )
    return found[0] if found else None
