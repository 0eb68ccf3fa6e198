"""Narrows a table to one series: the rows of one farm, area or node, and one column."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...finance.errors import InputError
from ...finance.files.grid import is_figure
from ...finance.files.numbers import is_blank, is_number
from ...finance.files.table import Table, fold, listed
from .options import ReadOptions

_IDENTITY = re.compile(
    r"(price)?area|(bidding)?zone|region|country|productiontype|fueltype|bmunit(id)?"
    r"|(p?node|site|farm|plant|turbine|meter|asset|location|unit)(name|id)?"
)


class Wanted(NamedTuple):
    """Patterns for a heading, in any case: those to look for, the best first, and one to avoid."""

    best_first: tuple[str, ...]
    never: str


def choose_column(
    table: Table, time_headers: Sequence[str], wanted: Wanted, options: ReadOptions
) -> tuple[str, list[str]]:
    """The heading of the values, and a note if it was picked from several."""
    if options.column:
        return table.require(options.columns[0]), []
    flag = options.flag("column")
    possible = [
        header
        for header in table.headers
        if header not in time_headers
        and _holds_numbers(table.text(header))
        and not re.search(wanted.never, header, re.IGNORECASE)
    ]
    tiers = (
        [header for header in possible if re.search(pattern, header, re.IGNORECASE)]
        for pattern in wanted.best_first
    )
    matches = next(filter(None, tiers), possible)
    if len(matches) == 1:
        return matches[0], [f"read the column {matches[0]!r} (see {flag})"] * (len(possible) > 1)
    cause = "several columns could be meant" if matches else "no column is clearly the one to read"
    raise InputError(
        f"{table.source}: {cause}; name one of {listed(matches or table.headers)} with {flag}"
    )


def select_rows(table: Table, options: ReadOptions) -> Table:
    """The current rows that pass the user's filters, which must leave one series."""
    filters = _filters(table, options)
    current = table.find("row_is_current")
    if current and current not in filters:
        kept = [row for row, cell in enumerate(table.text(current)) if _is_true(table, row, cell)]
        if not kept:
            raise InputError(f"{table.source}: {current!r} is false in every row")
        table = table.select(kept)
    for header, wanted in filters.items():
        table = _matching(table, header, wanted, options)
    if any(len(wanted) > 1 for wanted in filters.values()):
        return table
    named = [name for name in table.headers if _IDENTITY.fullmatch(fold(name))]
    for header in sorted(named, key=lambda name: fold(name).endswith("id")):
        if fold(header) not in map(fold, options.columns) and _are_labels(table.text(header)):
            raise _several_series(table, header, options)
    return table


def refuse_interleaved(
    table: Table, header: str, simultaneous: list[tuple[int, int]], options: ReadOptions
) -> None:
    """If many pairs of rows share a time, look for a column of labels that tells them apart."""
    if 4 * len(simultaneous) < len(table):
        return
    for name, cells in zip(table.headers, table.columns, strict=True):
        unlike = sum(cells[first] != cells[second] for first, second in simultaneous)
        if name != header and 2 * unlike > len(simultaneous) and _are_labels(cells):
            raise _several_series(table, name, options)


def _several_series(table: Table, header: str, options: ReadOptions) -> InputError:
    cells = table.text(header)
    row = next(row for row, cell in enumerate(cells) if cell != cells[0])
    choice = " ".join(f"{header}={cells[0]}".split())
    quoted = choice if re.fullmatch(r"[\w=.-]+", choice) else f'"{choice}"'
    return table.error(
        row,
        f"column {header!r} holds several series ({listed(sorted(set(cells)))}); pick one, as in"
        f" {options.flag('where')} {quoted}",
    )


def _holds_numbers(cells: list[str]) -> bool:
    """Whether a column opens with numbers, or with nothing yet."""
    words = [cell.split()[0] for cell in cells[:50] if not is_blank(cell)]
    return not words or any(map(is_number, words))


def _are_labels(cells: list[str]) -> bool:
    """Whether a column holds several names, or a few whole numbers that serve as names."""
    names = {_key(cell) for cell in set(cells) if not is_blank(cell)}
    if any(map(is_figure, names)):
        return 1 < len(names) <= len(cells) // 2 and all(name.isdigit() for name in names)
    return len(names) > 1


def _filters(table: Table, options: ReadOptions) -> dict[str, list[str]]:
    filters = defaultdict(list)
    for condition in options.where:
        name, equals, value = condition.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{options.flag('where')}: write {condition!r} as COLUMN=VALUE")
        filters[table.require(name.strip())].append(value.strip())
    return filters


def _matching(table: Table, header: str, wanted: list[str], options: ReadOptions) -> Table:
    cells = list(map(_key, table.text(header)))
    for value in wanted:
        if _key(value) not in cells:
            raise InputError(
                f"{table.source}: no row has {header}={value} ({options.flag('where')}); that"
                f" column holds {listed(sorted(set(table.text(header))))}"
            )
    keys = {_key(value) for value in wanted}
    return table.select(row for row, cell in enumerate(cells) if cell in keys)


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _is_true(table: Table, row: int, cell: str) -> bool:
    if cell.lower() in ("true", "t", "1", "yes", "y", "wahr"):
        return True
    if cell.lower() in ("false", "f", "0", "no", "n", "falsch"):
        return False
    raise table.cell_error(row, "row_is_current", "is neither true nor false")
