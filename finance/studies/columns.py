"""The columns of a user's table, with their usual headings and their limits."""

from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ..engine.arrays import Array
from ..files.table import Table


class Column(NamedTuple):
    """`headings` has our name first, then others in use, such as those of NREL's reV."""

    headings: tuple[str, ...]
    lowest: float
    highest: float

    def is_in(self, table: Table) -> bool:
        return table.find(*self.headings) is not None

    def read(self, table: Table, default: float | Array | None = None) -> Array:
        """Every row's value. `default` stands in for a missing column, never for a blank cell."""
        if default is not None and not self.is_in(table):
            return np.full(len(table), default, dtype=float)
        heading = table.require(*self.headings)
        values = table.floats(heading)
        for row in np.flatnonzero(~((self.lowest <= values) & (values <= self.highest))).tolist():
            fault = f"must be a number from {self.lowest:,.15g} to {self.highest:,.15g}"
            if self.highest <= 1 < values[row] <= 100:
                fault += f": write {values[row] / 100:.6g} for {values[row]:.6g}%"
            raise table.cell_error(row, heading, fault)
        return values


def labels(table: Table, *headings: str) -> list[str] | None:
    """A column of names, none of them blank; None if the table has no such column."""
    heading = table.find(*headings)
    if heading is None:
        return None
    cells = [" ".join(normalize("NFC", cell).split()) for cell in table.text(heading)]
    if "" in cells:
        raise table.cell_error(cells.index(""), heading, "needs a name")
    return cells
