"""Finds the columns that number the hours or periods of a day, and reads their numbers."""

import re
from dataclasses import dataclass

import numpy as np

from ...finance.durations import DAY, HOUR
from ...finance.files.cells import Cells
from ...finance.files.table import Table, fold
from .options import ReadOptions
from .series import Integers
from .spacing import parse_interval

_COUNT = re.compile(r"\d{1,3}( ?[-\u2013] ?\d\d?|\.0)?")
_WHOSE = r"(settlement|delivery|trading|trade|market|opr|operating)?"
_HOURS = re.compile(
    rf"{_WHOSE}(hour|hr)(ending|end|beginning|ofday|number|no)?(utc|[a-z]{{2,3}}t)?"
    r"|he|hours|stunde|ora|hora|uur|heure|godzina|tunti"
)
_PERIODS = re.compile(
    rf"{_WHOSE}(period[eo]?|interval)(id|number|no|nr)?|sp|isp|ptu|quarter(hour)?|halfhour"
    r"|viertelstunde|(time)?(slot|block)"
)


@dataclass(frozen=True)
class Numbering:
    """Each row's place in its day, from 1."""

    header: str
    numbers: Integers
    seconds: int | None = None
    are_hours: bool = False
    """Hours may follow the clock, and so skip or repeat a number when it changes."""


def hour_and_period(table: Table, days: Cells, taken: tuple[str, ...]) -> list[str | None]:
    """The heading of each, or None. Where a day has one row, "Hours" is a duration."""
    is_daily = len(days.distinct()) == len(table) > 1
    counts = [
        header
        for header in table.headers
        if header not in taken
        and _COUNT.fullmatch(table.cells(header)[0])
        and not (is_daily and fold(header) == "hours")
    ]
    return [
        next((h for h in counts if names.fullmatch(fold(h))), None) for names in (_HOURS, _PERIODS)
    ]


def numbered_hours(
    table: Table, header: str, period: str | None, options: ReadOptions, *, are_starts: bool
) -> Numbering | None:
    """The numbers of hours that run from 1, or of the parts that a `period` cuts them into."""
    if not all(map(str.isdecimal, table.cells(header).distinct())) or table.find("minute"):
        return None
    hours = _whole_numbers(table, header)
    begin = hours.min() == 0 or options.stamps == "start" or are_starts
    asked = options.interval and parse_interval(options.interval, options.flag("interval"))
    if period and len(table.cells(period).distinct()) > 1:
        within = numbered_periods(table, period)
        if (parts := int(within.numbers.max())) > 12:
            return within
        seconds = asked or HOUR // max(parts, 1)
        numbers = (hours - (not begin)) * (HOUR // seconds) + within.numbers
        return Numbering(header, numbers, seconds, are_hours=True)
    if hours.max() > 25:
        return numbered_periods(table, header)
    are_hourly = asked == HOUR if asked else (abs(np.diff(hours)) == 1).any()
    is_whole_day = not begin and hours.max() >= 23
    return Numbering(header, hours, HOUR, are_hours=True) if are_hourly and is_whole_day else None


def numbered_periods(table: Table, header: str) -> Numbering:
    numbers = _whole_numbers(table, header)
    from_zero = numbers.min() == 0 and table.exact(header).present.all()
    return Numbering(header, numbers + from_zero)


def _whole_numbers(table: Table, header: str) -> Integers:
    return np.array([max(min(number or 0, DAY), -1) for number in table.scaled(header, 0)])
