"""A file as numbered rows of trimmed cells, from delimited text or from a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from .numbers import DecimalMark, is_number
from .text import MAX_BYTES, decode, read_bytes, refuse_if_large

SAMPLE_ROWS = 200

_SEPARATORS = "\t;|,"
_DATE = re.compile(r"\d{1,4}[-./:]\d{1,2}\b|\d{1,2}[- ]\w{3,9}[- ]\d{2}|\w{3,9}[- ]\d{1,2}, \d{4}")
# A sheet's XML is several times the size of the same cells as CSV.
_MAX_WORKBOOK_BYTES = 3 * MAX_BYTES


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. A `#` comment is a row of one cell."""

    source: str
    rows: Iterator[Row]
    usual_mark: DecimalMark | None
    notes: tuple[str, ...] = ()


def is_figure(cell: str) -> bool:
    """Whether a cell is a number or a date, and so unlikely to be a heading."""
    return is_number(cell) or bool(_DATE.match(cell))


def is_comment(text: str) -> bool:
    return text.startswith("#")


def read_grid(path: Path | str, sheet: str | None) -> Grid:
    data, source = read_bytes(path), str(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook_grid(data, source, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: an .xls or locked workbook; save it as .xlsx or CSV")
    text = decode(data, source)
    if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*[{\[]|%PDF)", text):
        raise InputError(f"{source}: this is a web page, XML, JSON or PDF; give CSV or .xlsx")
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = "\n" + text[declared.end() :]
    separator = declared[1] if declared else _separator(text[:200_000], source)
    return Grid(source, _text_rows(text, separator, source), "." if separator in ", \n" else None)


def _separator(sample: str, source: str) -> str:
    """The separator that gives the most rows of one width; a line end if there is one column."""
    best = max(_SEPARATORS, key=lambda separator: _fit(sample, separator, source))
    headed, rows = _fit(sample, best, source)
    if headed:
        return best
    lines = [line for line in sample.split("\n")[:SAMPLE_ROWS] if line.strip()]
    if sum(map(is_number, lines)) * 2 >= len(lines) and not is_number(lines[0]):
        return "\n"
    if rows:
        return best
    spaced = sum(" " in line.strip() and any(map(is_number, line.split())) for line in lines)
    return " " if spaced * 2 >= len(lines) else ","


def _fit(sample: str, separator: str, source: str) -> tuple[bool, int]:
    """Whether headings span the usual width, and the number of rows that have that width."""
    rows: list[list[str]] = []
    try:
        for row in islice(_text_rows(sample, separator, source, strict=False), SAMPLE_ROWS):
            rows.append(row.cells)
    except InputError:
        return False, 0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if widths.total() * 3 < sum(not is_comment(cells[0]) for cells in rows) or not widths:
        return False, 0
    headed = any(len(cells) > 1 and not any(map(is_figure, cells)) for cells in rows)
    return headed, max(widths.values())


def _text_rows(text: str, separator: str, source: str, strict: bool = True) -> Iterator[Row]:
    lines = _lines(text)
    if separator in " \n":
        for number, line in enumerate(map(str.strip, lines), 1):
            if line:
                yield Row(number, line.split() if separator == " " else [line])
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number, last = 1, Row(0, [])
    try:
        for cells in reader:
            if any(trimmed := [cell.strip() for cell in cells]):
                last = Row(number, trimmed)
                yield last
            number = reader.line_num + 1
    except csv.Error:
        last = Row(number, ["\n\n"])
    # An open quotation mark swallows the rest of the file into one last cell.
    if strict and last.cells and "\n" in last.cells[-1] and not text.rstrip().endswith('"'):
        raise InputError(f"{source}, line {last.line}: a quotation mark is never closed")


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _workbook_grid(data: bytes, source: str, sheet: str | None) -> Grid:
    sheets = _sheets(data, source)
    if not sheets:
        raise InputError(f"{source}: the workbook is empty")
    names = ", ".join(map(repr, sheets))
    if sheet is None:
        name = next((name for name, rows in sheets.items() if _has_data(rows)), next(iter(sheets)))
    elif not (name := next((name for name in sheets if name.lower() == sheet.lower()), "")):
        raise InputError(f"{source}: there is no sheet {sheet!r}; it has {names}")
    unasked = len(sheets) > 1 and sheet is None
    notes = (f"{source}: read only the sheet {name!r} of {names}.",) if unasked else ()
    return Grid(source, iter(sheets[name]), ".", notes)


def _has_data(rows: list[Row]) -> bool:
    sample = [row.filled for row in rows[:SAMPLE_ROWS]]
    return sum(len(cells) > 1 and any(map(is_figure, cells)) for cells in sample) > 1


def _sheets(data: bytes, source: str) -> dict[str, list[Row]]:
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        refuse_if_large(size, _MAX_WORKBOOK_BYTES, source)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
            return {sheet.title: rows for sheet in visible if (rows := list(_sheet_rows(sheet)))}
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML layers raise
        raise InputError(
            f"{source}: a damaged workbook or another kind of zip archive; give CSV or .xlsx"
        ) from None


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the sheet short.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if any(cells := [_cell_text(value) for value in values]):
            yield Row(number, cells)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # The digits that a spreadsheet shows, without binary noise.
    if isinstance(value, datetime):
        return str((value + timedelta(seconds=0.5)).replace(microsecond=0))
    return "" if value is None else str(value).strip()
