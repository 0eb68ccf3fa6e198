"""A column of money as whole cents."""

from ...finance.files.table import Table

MAX_CENTS = 10**14


def read_cents(
    table: Table, name: str, currency: str | None, most: int = MAX_CENTS
) -> list[int | None]:
    """Amounts from zero to `most`, with None for blanks. None is rounded."""
    amounts = table.scaled(name, 2)
    for row, cents in enumerate(amounts):
        if not 0 <= (cents or 0) <= most:
            raise table.cell_error(row, name, f"is not from 0 to {most // 100:,}")
    return amounts
