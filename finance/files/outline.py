"""Tells a table's headings and body from the titles, units and totals round them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .grid import Row, is_comment, is_figure

_UNIT = re.compile(r"[\[(].*[\])]|[kMG]?Wh?|\S{1,4}/\S{1,4}|[%$€£m-]|UTC|USD|EUR", re.IGNORECASE)
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|i alt|mean|average|minimum|maximum|count)( \(.*\))?:?",
    re.IGNORECASE,
)
_HEADING_WORD = re.compile(
    r"(?<![a-z])(date|time|datetime|timestamp|month|period|name|address|amount|price|speed|power"
    r"|energy|opex|[km]wh?)(?![a-z])",
    re.IGNORECASE,
)
_TITLE_ROWS = 10


@dataclass(frozen=True)
class Head:
    """What stands above the data. `length` counts its rows."""

    preamble: tuple[str, ...]
    headers: list[str]
    units: list[str]
    length: int


def find_head(sample: Sequence[Row]) -> Head:
    """Split the opening rows of a file. `headers` is empty if the data has none."""
    first_data = _first_data_row(sample)
    position = _header_position(sample, first_data)
    if position is None:
        return Head(_as_text(sample[:first_data]), [], [], first_data)
    headers, below = sample[position], sample[position + 1 : position + 2]
    units = _uncommented(below[0]) if below and _is_units(below[0], headers) else []
    length = position + 1 + bool(units)
    return Head(_as_text(sample[:position]), _uncommented(headers), units, length)


def footer_length(tail: Sequence[Row]) -> int:
    """How many of a table's last rows are totals or remarks. `tail` starts within the data."""
    for position in range(1, len(tail)):
        above = tail[position - 1]
        if all(_is_footer(row, above) for row in tail[position:]):
            return len(tail) - position
    return 0


def _is_footer(row: Row, last_data: Row) -> bool:
    label = row.filled[0]
    if _SUMMARY.fullmatch(label):
        return True
    if is_figure(label) or " " not in label:
        return False
    # Prose is a remark if it cannot be a row of the table with some cells left blank.
    set_apart = row.line > last_data.line + 1 and len(row.filled) == 1 < len(last_data.filled)
    under_figures = is_figure(last_data.filled[0]) and not any(map(is_figure, row.filled[1:]))
    return set_apart or under_figures


def _first_data_row(sample: Sequence[Row]) -> int:
    """Where rows with figures in the usual columns begin; the end if no row has any."""
    shapes = [_figure_columns(row) for row in sample]
    counts = Counter(shape for shape in reversed(shapes) if shape)
    if not counts:
        return len(sample)
    usual = max(counts, key=lambda shape: (counts[shape], len(shape)))
    position = shapes.index(usual)
    # A line such as "Exported, 2025-01-31" can look like data, but it stands above the headings.
    following = range(position + 1, min(position + _TITLE_ROWS, len(sample) - 1))
    for at in following:
        headings = not shapes[at] and _heading_words(sample[at]) > 1
        if headings and all(_heading_words(row) < 2 for row in sample[:position]):
            return at + 1
    while position and shapes[position - 1]:
        position -= 1
    return position


def _figure_columns(row: Row) -> tuple[int, ...]:
    if is_comment(row.cells[0]):
        return ()
    return tuple(column for column, cell in enumerate(row.cells) if is_figure(cell))


def _header_position(sample: Sequence[Row], first_data: int) -> int | None:
    candidates = _possible_headers(sample, first_data)
    if not candidates:
        return first_data if _mostly_words(sample[first_data : first_data + 2]) else None
    widest = max(len(sample[at].filled) for at in candidates)
    full = [at for at in candidates if len(sample[at].filled) == widest]
    if first_data == len(sample):
        return full[0]

    def merit(at: int) -> tuple[int, bool]:
        follows_a_break = at > 0 and sample[at].line > sample[at - 1].line + 1
        return _heading_words(sample[at]), follows_a_break

    # Its rivals are titles above it, and data with words in place of figures below it.
    return max(full, key=merit)


def _possible_headers(sample: Sequence[Row], first_data: int) -> list[int]:
    """The rows of words above the data that are about as wide; comments only for want of others."""
    data = sample[min(first_data, len(sample) - 1)]
    width = len(data.filled)
    words = [(at, row) for at, row in enumerate(sample[:first_data]) if not _figure_columns(row)]
    plain = [(at, row) for at, row in words if not is_comment(row.cells[0]) or row.cells[0] == "#"]
    return (
        [at for at, row in plain if 2 * len(row.filled) > width]
        or [at for at, row in words if len(row.filled) == width]
        or [at for at, row in plain if len(row.cells) == len(data.cells) or len(row.filled) > 1]
    )


def _heading_words(row: Row) -> int:
    return sum(bool(_HEADING_WORD.search(cell)) for cell in row.cells)


def _mostly_words(rows: Sequence[Row]) -> bool:
    """Whether the first row has words over the second's figures, as in `name, 2024, 2025`."""
    return len(rows) == 2 and is_figure(rows[1].cells[0]) and rows[0].cells[0][:1].isalpha()


def _is_units(row: Row, headers: Row) -> bool:
    if is_comment(row.cells[0]):
        return is_comment(headers.cells[0]) and len(row.cells) == len(headers.cells)
    return all(_UNIT.fullmatch(cell) for cell in row.filled)


def _uncommented(row: Row) -> list[str]:
    first, *rest = row.cells
    return [first.lstrip("# ") or first, *rest]


def _as_text(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(", ".join(row.filled) for row in rows)
