"""Writes styled cells, so that every sheet of a workbook looks alike."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

font = partial(Font, name="Calibri", size=11)
INPUT = {"font": font(color="0000FF")}
SOLVED = {"font": font(color="9C3A00", bold=True), "fill": PatternFill("solid", fgColor="FFE8B0")}
HEADING = {
    "font": font(color="FFFFFF", bold=True),
    "fill": PatternFill("solid", fgColor="1F3A5F"),
}
_TITLE = {"font": font(size=14, bold=True)}
REMARK = {"font": font(color="666666", italic=True)}
RIGHT = {"alignment": Alignment(horizontal="right")}


def begin(sheet: Worksheet, title: str, legend: str, widths: Sequence[int]) -> None:
    put_text(sheet, 1, 1, title, **_TITLE)
    put_text(sheet, 2, 1, legend, **REMARK)
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation = "landscape"
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width


def heading(sheet: Worksheet, row: int, values: Sequence[Any]) -> None:
    for column, value in enumerate(values, 1):
        put(sheet, row, column, value, **HEADING, **(RIGHT if column > 1 else {}))


def put_text(sheet: Worksheet, row: int, column: int, text: str, **style: Any) -> None:
    """Write text that stays text, even if it begins as a formula does."""
    put(sheet, row, column, text, data_type="s", **style)


def put(sheet: Worksheet, row: int, column: int, value: Any, **attributes: Any) -> None:
    cell = sheet.cell(row, column, value)
    for name, setting in attributes.items():
        setattr(cell, name, setting)
