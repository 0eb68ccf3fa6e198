"""What the exports of known publishers leave unsaid."""

from dataclasses import dataclass, replace

from ...finance.durations import HOUR
from ...finance.files.numbers import DecimalMark
from ...finance.files.table import Table, fold
from .dates import DateOrder


@dataclass(frozen=True)
class Layout:
    marks: tuple[str, ...] = ()
    """A file has this layout if one of its headings begins or ends with one of these."""
    timezone: str | None = None
    """The zone of the months and, unless `stamps_in_utc`, of stamps that name none."""
    stamps_in_utc: bool = False
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    output_unit: str = ""
    price_unit: str = ""
    period_seconds: int | None = None
    """How long the periods last that are numbered within a day."""
    usual_rows: tuple[tuple[str, str], ...] = ()
    """Where one of these columns holds several series, a pattern for the one to read."""
    is_guess: bool = False
    """Whether others use these headings too, so that the file or an option may say otherwise."""


_SMARD = Layout(("Auflösungen",), "Europe/Berlin", date_order="dmy", decimal_mark=",")
_BRITISH = Layout((), "Europe/London", date_order="dmy", period_seconds=HOUR // 2)
_LAYOUTS = {
    "PJM": Layout(
        ("datetime_beginning_ept", "datetime_beginning_utc", "datetime_ending_ept"),
        "America/New_York",
        date_order="mdy",
        decimal_mark=".",
        price_unit="USD/MWh",
    ),
    "ENTSO-E": Layout(
        ("MTU",),
        date_order="dmy",
        decimal_mark=".",
        usual_rows=(("Production Type", "wind offshore"), ("Sequence", "without .*|.*sequence 1")),
    ),
    "SMARD": _SMARD,
    "like SMARD": replace(_SMARD, marks=("Datum von",), is_guess=True),
    "SMARD in English": Layout(
        ("Calculated resolutions", "Original resolutions"), "Europe/Berlin", decimal_mark="."
    ),
    "Energinet": Layout(
        ("HourDK", "HourUTC", "TimeDK", "Minutes5DK"), "Europe/Copenhagen", output_unit="MWh/h"
    ),
    "Elexon": replace(_BRITISH, marks=("BmUnit",), decimal_mark=".", output_unit="MWh"),
    "LCCC prices": replace(
        _BRITISH, marks=("IMRP_Amount",), price_unit="GBP/MWh", period_seconds=HOUR
    ),
    "LCCC generation": replace(_BRITISH, marks=("CfD_ID",), decimal_mark="."),
    "like Elexon": replace(_BRITISH, marks=("SettlementPeriod",), is_guess=True),
}
_NINJA = Layout(stamps_in_utc=True, decimal_mark=".")


def recognise(table: Table) -> Layout:
    """The table's layout, which for an unknown publisher assumes nothing."""
    if any("renewables.ninja" in line.lower() for line in table.preamble) or (
        table.find("time") and table.find("local_time") and table.find("electricity")
    ):
        return _NINJA
    headings = [fold(header) for header in table.headers]
    for layout in _LAYOUTS.values():
        marks = tuple(map(fold, layout.marks))
        if any(heading.startswith(marks) or heading.endswith(marks) for heading in headings):
            return layout
    return Layout()
