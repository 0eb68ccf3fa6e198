"""What the exports of known publishers leave unsaid."""

from dataclasses import dataclass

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
    output_unit: str | None = None
    price_unit: str = ""


_PJM = Layout(
    ("datetime_beginning_ept", "datetime_beginning_utc", "datetime_ending_ept"),
    "America/New_York",
    date_order="mdy",
    decimal_mark=".",
    price_unit="USD/MWh",
)
_ENTSO_E = Layout(("MTU",), date_order="dmy", decimal_mark=".")
_SMARD = Layout(("Datum von", "Auflösungen"), "Europe/Berlin", date_order="dmy", decimal_mark=",")
_SMARD_ENGLISH = Layout(
    ("Calculated resolutions", "Original resolutions"), "Europe/Berlin", decimal_mark="."
)
_ENERGINET = Layout(
    ("HourDK", "HourUTC", "TimeDK", "Minutes5DK"), "Europe/Copenhagen", output_unit="MWh/h"
)
_ELEXON = Layout(
    ("BmUnit",), "Europe/London", date_order="dmy", decimal_mark=".", output_unit="MWh"
)
_BRITISH = Layout(("SettlementPeriod",), "Europe/London", date_order="dmy")
_NINJA = Layout(stamps_in_utc=True, decimal_mark=".")


def recognise(table: Table) -> Layout:
    """The table's layout, which for an unknown publisher assumes nothing."""
    if any("renewables.ninja" in line.lower() for line in table.preamble) or (
        table.find("time") and table.find("local_time") and table.find("electricity")
    ):
        return _NINJA
    headings = [fold(header) for header in table.headers]
    for layout in _PJM, _ENTSO_E, _SMARD, _SMARD_ENGLISH, _ENERGINET, _ELEXON, _BRITISH:
        marks = tuple(map(fold, layout.marks))
        if any(heading.startswith(marks) or heading.endswith(marks) for heading in headings):
            return layout
    return Layout()
