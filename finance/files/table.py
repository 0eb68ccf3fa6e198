"""A user's CSV, text or xlsx table, as columns that can say which line a value came from."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import numbers
from .grid import SAMPLE_ROWS, Row, is_comment, read_grid
from .numbers import DecimalMark
from .outline import find_head, footer_length

_FOOTER_ROWS = 12
# Larger batches wake the garbage collector, which then walks every cell read so far.
_BATCH_ROWS = 100


@dataclass(frozen=True)
class Table:
    """Rows are counted from 0; `lines[row]` is the line of the file, counted from 1.

    Any method that takes a column's name accepts it in any case, spacing and punctuation.
    """

    source: str
    headers: tuple[str, ...]
    columns: tuple[list[str], ...]
    lines: list[int]
    preamble: tuple[str, ...] = ()
    """The titles and `#` comments above the headings."""
    units: tuple[str, ...] = ()
    """The row of units under the headings, one for each, or nothing."""
    notes: tuple[str, ...] = ()
    """What was left out, to tell the user."""
    decimal_mark: DecimalMark | None = None
    decimal_option: str | None = None
    usual_mark: DecimalMark | None = None
    """The mark to expect in this kind of file, where its numbers show none."""

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> str | None:
        """The heading that matches the earliest of `names`, or None."""
        for name in names:
            exact = [header for header in self.headers if header == name]
            matches = exact or [header for header in self.headers if fold(header) == fold(name)]
            if len(matches) > 1:
                raise InputError(
                    f"{self.source}: {len(matches)} columns are called {name!r}; rename all but one"
                )
            if matches:
                return matches[0]
        return None

    def require(self, *names: str) -> str:
        """As `find`, but a missing column is an error that suggests the nearest heading."""
        if header := self.find(*names):
            return header
        folded = {fold(header): header for header in self.headers}
        near = [key for key in folded if fold(names[0]) in key]
        near = near or difflib.get_close_matches(fold(names[0]), folded, n=1)
        hint = f"did you mean {folded[near[0]]!r}?" if near else f"it has {listed(self.headers)}"
        raise InputError(f"{self.source}: there is no column {names[0]!r}; {hint}")

    def text(self, name: str) -> list[str]:
        return self.columns[self.headers.index(self.require(name))]

    def floats(self, name: str) -> NDArray[np.float64]:
        """A column of numbers, with NaN for blanks."""
        return np.array([float(cell) if cell else math.nan for cell in self._numbers(name)])

    def decimals(self, name: str) -> list[Decimal | None]:
        """A column of exact numbers, with None for blanks."""
        return [Decimal(cell) if cell else None for cell in self._numbers(name)]

    def scaled(self, name: str, places: int) -> list[int | None]:
        """A column as exact integers: cents if `places` is 2. A finer value is an error."""
        values: list[int | None] = []
        for row, value in enumerate(self.decimals(name)):
            top, bottom = (value or 0).as_integer_ratio()
            whole, rest = divmod(top * 10**places, bottom)
            if rest:
                fault = f"has more than {places} decimals" if places else "is not a whole number"
                raise self.cell_error(row, name, fault)
            values.append(None if value is None else whole)
        return values

    def select(self, rows: Iterable[int]) -> "Table":
        """The table with only these rows."""
        kept = list(rows)
        columns = tuple([column[row] for row in kept] for column in self.columns)
        return replace(self, columns=columns, lines=[self.lines[row] for row in kept])

    def error(self, row: int, cause: str) -> InputError:
        """An error to raise, which names the file and the row's line."""
        return InputError(f"{self.source}, line {self.lines[row]}: {cause}")

    def cell_error(self, row: int, name: str, fault: str) -> InputError:
        """As `error`, for a `fault` that follows the cell and its column: "is negative"."""
        cell = self.text(name)[row]
        shown = repr(cell[:60]) if cell else "the blank"
        return self.error(row, f"{shown} in column {self.require(name)!r} {fault}")

    def _numbers(self, name: str) -> Iterator[str]:
        """The cells in plain spelling, with "" for blanks."""
        mark = self.decimal_mark or self._mark_of(name)
        currencies: set[str] = set()
        for row, cell in enumerate(self.text(name)):
            number = numbers.plain(cell, mark)
            if number is None and not numbers.is_blank(cell):
                word = "point" if mark == "." else "comma"
                clash = f" with a decimal {word}, as the others are" * numbers.is_number(cell)
                raise self.cell_error(row, name, f"is not a number{clash}")
            if number != cell and (sign := numbers.currency(cell)):
                currencies.add(sign)
                if len(currencies) > 1:
                    raise self.cell_error(row, name, "is not in the currency of the rows above")
            yield number or ""

    def _mark_of(self, name: str) -> DecimalMark:
        """The mark that the column shows or, failing that, the one that the others agree on."""
        cells = self.text(name)
        if mark := numbers.evident_mark(cells):
            return mark
        doubtful = next((row for row, cell in enumerate(cells) if numbers.is_ambiguous(cell)), None)
        if doubtful is None:
            return "."
        marks: set[DecimalMark] = {
            mark for column in self.columns if (mark := numbers.evident_mark(column[:5000]))
        }
        if len(marks) == 1:
            return marks.pop()
        if self.usual_mark == "," or (self.usual_mark and not any("," in cell for cell in cells)):
            return self.usual_mark
        readings = " or ".join(str(numbers.plain(cells[doubtful], mark)) for mark in (".", ","))
        option = self.decimal_option
        fix = f"give {option} point or {option} comma" if option else "write it as one of those"
        if not option and "." in cells[doubtful]:
            fix = "drop the thousands separator, or add a 0 after the decimals"
        raise self.cell_error(doubtful, name, f"could be {readings}; {fix}")


def read_table(
    path: Path | str,
    *,
    sheet: str | None = None,
    decimal_mark: DecimalMark | None = None,
    decimal_option: str | None = None,
) -> Table:
    """Read a table that has at least one row. Columns with no heading are `column 1` and so on.

    `decimal_option` is the command's option for `decimal_mark`, if it has one, for errors to name.
    """
    grid = read_grid(path, sheet)
    sample = list(islice(grid.rows, SAMPLE_ROWS))
    if not sample:
        raise InputError(f"{grid.source}: the file is empty")
    head = find_head(sample)
    body = _Body(grid.source, len(head.headers))
    repeats = sample[: head.length][-2:]
    footer = body.fill(chain(sample[head.length :], grid.rows), [row.cells for row in repeats])
    if not body.lines:
        raise InputError(f"{grid.source}: there are no rows of data under the headings")
    named = zip_longest(head.headers, head.units, body.columns, fillvalue="")
    kept = [
        (" ".join(header.split()) or f"column {position}", unit, list(column))
        for position, (header, unit, column) in enumerate(named, 1)
        if header or any(column)
    ]
    headers, units, columns = zip(*kept, strict=True)
    left_out = [f"{grid.source}, line {row.line}: left out {row.filled[0]!r}." for row in footer]
    return Table(
        source=grid.source,
        headers=headers,
        columns=columns,
        lines=body.lines,
        preamble=head.preamble,
        units=units if head.units else (),
        notes=(*grid.notes, *left_out),
        decimal_mark=decimal_mark,
        decimal_option=decimal_option,
        usual_mark=grid.usual_mark,
    )


def fold(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold()) or name


def listed(names: Sequence[str], limit: int = 12) -> str:
    """Names for a message, quoted and cut short if there are many."""
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(repr(name[:60]) for name in names[:limit]) + more


class _Body:
    """Gathers rows into columns a batch at a time, so that a long file is never held twice."""

    def __init__(self, source: str, width: int) -> None:
        self.source = source
        self.columns: list[list[str]] = [[] for _ in range(width)]
        self.lines: list[int] = []

    def fill(self, rows: Iterator[Row], repeats: list[list[str]]) -> list[Row]:
        """Take every row but comments, repeated headings and the footer, which is returned."""
        data = (row for row in rows if row.cells not in repeats and not _is_remark(row))
        pending: list[Row] = []
        while batch := list(islice(data, _BATCH_ROWS)):
            pending += batch
            self._extend(pending[:-_FOOTER_ROWS])
            del pending[:-_FOOTER_ROWS]
        end = len(pending) - footer_length(pending)
        self._extend(pending[:end])
        return pending[end:]

    def _extend(self, rows: list[Row]) -> None:
        if rows and not self.columns:
            self.columns = [[] for _ in range(max(len(row.cells) for row in rows))]
        width = len(self.columns)
        for line, cells in rows:
            if len(cells) != width:
                if any(cells[width:]):
                    raise InputError(
                        f"{self.source}, line {line}: {len(cells)} cells in a table of {width}"
                        " columns; put quotation marks round any value that holds the separator"
                    )
                cells[:] = (cells + [""] * width)[:width]
            self.lines.append(line)
        transposed = zip(*(row.cells for row in rows), strict=True)
        for column, cells in zip(self.columns, transposed, strict=False):
            column.extend(cells)


def _is_remark(row: Row) -> bool:
    """Whether a row is a comment, rather than data that starts like `#1` or `#N/A`."""
    first = row.cells[0]
    return is_comment(first) and (len(row.filled) == 1 or first.startswith("# ") or first == "#")
