"""One column of a file as exact values on sorted intervals: what meter and price files share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from decimal import Decimal
from pathlib import Path

import numpy as np

from ...finance.errors import InputError
from ...finance.files.table import Table, read_table
from .layouts import Layout, recognise
from .options import ReadOptions
from .selection import Wanted, choose_column, refuse_interleaved, select_rows
from .series import Integers, Series
from .spacing import describe
from .time_columns import find_time_columns
from .timeline import Timeline, read_timeline


@dataclass(frozen=True)
class Column:
    """`rows` says which row of `table` each interval came from."""

    table: Table
    header: str
    layout: Layout
    rows: Integers
    start: Integers
    end: Integers
    values: list[Decimal]
    timezone: tzinfo
    notes: list[str]

    def error(self, position: int, fault: str) -> InputError:
        return self.table.cell_error(int(self.rows[position]), self.header, fault)

    def series(self, values: Sequence[int], notes: Sequence[str]) -> Series:
        source = self.table.source
        told = (*self.table.notes, *(f"{source}: {note}." for note in (*self.notes, *notes)))
        integers = np.array(values, dtype=np.int64)
        return Series(self.start, self.end, integers, source, told, self.timezone)

    def unit_labels(self) -> list[str]:
        """The texts in which the file may state the column's unit, the most specific first."""
        table, labels = self.table, [self.header]
        if table.units:
            labels.append(table.units[table.headers.index(self.header)])
        if header := table.find("unit", "units", "uom", "unit of measure"):
            labels.append(" ".join(sorted(set(table.text(header)))))
        stated = [line for line in table.preamble if re.search(r"(?i)\bunits?\b|values in", line)]
        own = re.compile(rf"{re.escape(self.header)}\W+(?:in )?([\w$€£/]+)", re.IGNORECASE)
        labels += [f"[{found[1]}]" for line in stated if (found := own.search(line))]
        return [*labels, " ".join(stated)]


def read_column(path: Path | str, options: ReadOptions, wanted: Wanted) -> Column:
    """Read `options.column`, or else the one column that is most clearly `wanted`."""
    table, layout = _open(path, options)
    times = find_time_columns(table, options)
    header, notes = choose_column(table, times.headers, wanted, options)
    values = table.decimals(header)
    timeline = read_timeline(table, times, layout, options, table.text(header))
    valued = _sorted_rows(table, header, timeline, values, options)
    rows = _without_repeats(table, header, timeline, values, valued, options)
    start, end = timeline.start[rows], timeline.end[rows]
    notes += timeline.notes
    if repeats := len(valued) - len(rows):
        notes.append(f"rows that repeat another are counted once ({repeats:,} of them)")
    if outside := int(((timeline.start < start[0]) | (timeline.start >= end[-1])).sum()):
        notes.append(f"rows with no value at its start or end are left out ({outside:,} of them)")
    kept = [values[row] or Decimal() for row in rows.tolist()]
    column = Column(table, header, layout, rows, start, end, kept, timeline.timezone, notes)
    _refuse_overlaps(column, options)
    return column


def _open(path: Path | str, options: ReadOptions) -> tuple[Table, Layout]:
    mark = options.decimal and ("." if options.decimal == "point" else ",")
    flag = options.flag("decimal")
    if not isinstance(path, Path | str):
        path, *others = path
        if others or options.sum or options.less or options.cumulative or options.columns[1:]:
            raise InputError("several files, columns or series cannot be read together")
    table = read_table(path, sheet=options.sheet, decimal_mark=mark, decimal_option=flag)
    layout = recognise(table)
    if layout.decimal_mark:
        table = replace(table, usual_mark=layout.decimal_mark)
    return select_rows(table, options), layout


def _sorted_rows(
    table: Table,
    header: str,
    timeline: Timeline,
    values: list[Decimal | None],
    options: ReadOptions,
) -> Integers:
    """The rows that have a value, in order of time."""
    present = np.array([value is not None for value in values])
    for row in np.flatnonzero(timeline.skipped).tolist():
        if values[row]:
            raise table.error(
                row,
                "the clocks go forward over this time, so the file cannot be in that zone; give"
                f" the right one with {options.flag('timezone')}, such as UTC or UTC-05:00",
            )
    rows = np.flatnonzero(present & ~timeline.skipped)
    if not len(rows):
        raise InputError(
            f"{table.source}: column {header!r} has no values; name another with"
            f" {options.flag('column')}"
        )
    return rows[timeline.start[rows].argsort(kind="stable")]


def _without_repeats(
    table: Table,
    header: str,
    timeline: Timeline,
    values: list[Decimal | None],
    rows: Integers,
    options: ReadOptions,
) -> Integers:
    """Drop rows that repeat another's interval and value."""
    repeats = np.flatnonzero(
        (np.diff(timeline.start[rows]) == 0) & (np.diff(timeline.end[rows]) == 0)
    )
    pairs = list(zip(rows[repeats].tolist(), rows[repeats + 1].tolist(), strict=True))
    refuse_interleaved(table, header, pairs, options)
    for first, second in pairs:
        if values[first] != values[second]:
            raise table.cell_error(
                second,
                header,
                f"conflicts with {table.text(header)[first]!r} on line {table.lines[first]}, which"
                f" has the same time; delete the wrong row, pick rows with {options.flag('where')}"
                f" COLUMN=VALUE or, if the clocks went back then, give {options.flag('timezone')}",
            )
    return np.delete(rows, repeats + 1)


def _refuse_overlaps(column: Column, options: ReadOptions) -> None:
    if (overlaps := column.start[1:] < column.end[:-1]).any():
        at = int(overlaps.argmax())
        length = describe(int(column.end[at] - column.start[at]))
        raise column.table.error(
            int(column.rows[at + 1]),
            f"this time falls within the reading of {length} on line"
            f" {column.table.lines[column.rows[at]]}; correct it, or say how long a reading lasts"
            f" with {options.flag('interval')}",
        )
