"""Finds the columns that hold a table's values."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...finance.errors import InputError
from ...finance.files.numbers import is_blank, is_number
from ...finance.files.table import Table, listed
from .options import ReadOptions


class Wanted(NamedTuple):
    """Patterns for a heading, in any case: those to look for, the best first, and one to avoid."""

    best_first: tuple[str, ...]
    never: str


def choose_columns(
    table: Table, time_headers: Sequence[str], wanted: Wanted, options: ReadOptions
) -> tuple[list[str], list[str]]:
    """The headings of the values to add up, and a note if they were picked from several."""
    less = [table.require(name) for name in options.less]
    named = [table.require(name) for name in options.columns]
    flag = options.flag("column")
    if twice := [header for header in named + less if (named + less).count(header) > 1]:
        raise InputError(f"{table.source}: the options name column {twice[0]!r} twice")
    if len(named) > 1 and not options.sum:
        raise InputError(f"{flag} is given {len(named)} times; add --sum to add the columns up")
    if named:
        return named, []
    numeric = [
        header
        for header in table.headers
        if header not in (*time_headers, *less) and _holds_numbers(table.cells(header).first(50))
    ]
    never = re.compile(rf"{wanted.never}|^(units?|uom|quality|status)$", re.IGNORECASE)
    possible = [header for header in numeric if not never.search(header)]
    tiers = (
        [header for header in possible if re.search(pattern, header, re.IGNORECASE)]
        for pattern in wanted.best_first
    )
    matches = next(filter(None, tiers), possible)
    matches = [h for h in matches if not all(map(is_blank, table.cells(h)))] or matches
    if len(matches) == 1 or (options.sum and _are_alike(matches)):
        columns = f"column{'s' * (len(matches) > 1)} {listed(matches)}"
        return matches, [f"read the {columns} (see {flag})"] * (len(numeric) > 1)
    cause = "several columns could be meant" if matches else "no column is clearly the one to read"
    advice = f"name one of {listed(matches or table.headers)} with {flag}"
    if options.can_sum and any(re.search(r"(?i)import", header) for header in matches):
        advice += f", and the import with {options.flag('less')} to subtract it"
    elif options.can_sum and (options.sum or _are_alike(matches)):
        advice += f", or each of your farm's parts with {flag} and give {options.flag('sum')}"
    raise InputError(f"{table.source}: {cause}; {advice}")


def _holds_numbers(cells: list[str]) -> bool:
    """Whether a column opens with numbers, or with nothing yet."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return not filled or any(is_number(cell.split()[0]) or is_number(cell) for cell in filled)


def _are_alike(headers: list[str]) -> bool:
    """Whether headings differ only in a number or a letter, as those of a farm's turbines do."""
    shapes = {re.sub(r"\d+|(?<![^\W_])[A-Za-z](?![^\W\d_])", "#", header) for header in headers}
    return len(shapes) == 1 and len(set(headers)) == len(headers)
