"""Numbered rows of cells, one at a time or in blocks."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .numbers import is_number

SAMPLE_ROWS = 200

_DATE = re.compile(r"\d{1,4}[-./:]\d{1,2}\b|\d{1,2}[- ]\w{3,9}[- ]\d{2}|\w{3,9}[- ]\d{1,2}, \d{4}")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Block(NamedTuple):
    """Rows as they stand in the file, and the line on which each begins."""

    lines: Sequence[int]
    cells: Sequence[list[str]]

    def rows(self, first: int = 0) -> list[Row]:
        """Those from `first` on that are not empty, with their cells trimmed."""
        trimmed = ([cell.strip() for cell in cells] for cells in self.cells[first:])
        return [
            Row(*pair) for pair in zip(self.lines[first:], trimmed, strict=True) if any(pair[1])
        ]


def is_figure(cell: str) -> bool:
    """Whether a cell is a number or a date, and so unlikely to be a heading."""
    return is_number(cell) or bool(_DATE.match(cell))


def is_date(cell: str) -> bool:
    """Whether a cell begins as a date or a time of day does."""
    return bool(_DATE.match(cell)) and not is_number(cell)


def is_comment(text: str) -> bool:
    return text.startswith("#")
