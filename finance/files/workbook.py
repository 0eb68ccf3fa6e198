"""The rows of one sheet of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from ..errors import InputError
from .rows import SAMPLE_ROWS, Row, is_figure
from .text import MAX_BYTES, refuse_if_large

# A sheet's XML is several times the size of the same cells as CSV.
_MAX_WORKBOOK_BYTES = 3 * MAX_BYTES


def read_sheet(data: bytes, source: str, sheet: str | None) -> tuple[list[Row], list[str]]:
    """The sheet named or else the first with data, and a note if there were others."""
    sheets = _sheets(data, source)
    if not sheets:
        raise InputError(f"{source}: the workbook is empty")
    names = ", ".join(map(repr, sheets))
    if sheet is None:
        name = next((name for name, rows in sheets.items() if _has_data(rows)), next(iter(sheets)))
    elif not (name := next((name for name in sheets if name.lower() == sheet.lower()), "")):
        raise InputError(f"{source}: there is no sheet {sheet!r}; it has {names}")
    unasked = len(sheets) > 1 and sheet is None
    return sheets[name], [f"{source}: read only the sheet {name!r} of {names}."] * unasked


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
