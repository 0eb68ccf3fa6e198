"""Finds the columns that say when each row applies, and joins them into stamps."""

import re
from dataclasses import dataclass, replace
from datetime import UTC

from ...finance.durations import HOUR
from ...finance.errors import InputError
from ...finance.files.numbers import is_number
from ...finance.files.table import Table, listed
from .dates import parse_date
from .options import ReadOptions
from .stamps import split_stamp
from .zones import zone_in_heading

_END = re.compile(r"(?<![a-z])(end|ending|ended|ende|to|until|bis|he)(?![a-z])")
_START = re.compile(r"start|begin|anfang|(?<![a-z])(from|von)(?![a-z])")
_TIMELY = re.compile(r"time|dat[eou]|hour|stamp|period|interval|month|day|mtu|utc|zeit|epoch")
_QUANTITY = re.compile(r"[kmg]w|energy|power|output|generat|product|price")
_BOOKKEEPING = re.compile(r"updat|publish|creat|export|modif|revis")
_RANGE = re.compile(r" +(?:-|\u2013|to) +|(?<=Z)/")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d.*|\d\d? ?[ap]m", re.IGNORECASE)
_HOUR_NAMES = ("hour ending", "he", "hour", "hr", "hour beginning", "stunde")


@dataclass(frozen=True)
class TimeColumns:
    """`texts` has one stamp for each row, and `ends` another if the file gives both."""

    headers: tuple[str, ...]
    texts: list[str]
    ends: list[str] | None = None
    count: tuple[str, int] | None = None
    """A column that numbers the intervals of each day from 1, and their length in seconds."""

    @property
    def are_ends(self) -> bool:
        return self.ends is None and any(map(_names_end, self.headers))

    @property
    def are_starts(self) -> bool:
        return any(_START.search(header.lower()) for header in self.headers)


def find_time_columns(table: Table, options: ReadOptions) -> TimeColumns:
    if options.time_column:
        return _from_column(table, table.require(options.time_column), [])
    day, period = table.find("SettlementDate"), table.find("SettlementPeriod")
    if day and period:
        days = [split_stamp(text)[0] for text in table.text(day)]
        return TimeColumns((day, period), days, count=(period, 1800))
    dated = [header for header in table.headers if _holds_dates(table, header)]
    if dated:
        dated.sort(key=lambda header: _rank(table, header))
        return _from_column(table, dated[0], dated[1:])
    if table.find("year") and table.find("month"):
        parts = tuple(filter(None, map(table.find, ("year", "month", "day"))))
        days = ["-".join(cells) for cells in zip(*map(table.text, parts), strict=True)]
        return _with_time_of_day(table, TimeColumns(parts, days))
    raise InputError(
        f"{table.source}: none of the columns {listed(table.headers)} holds times such as"
        f" 2025-07-31 14:00; name one with {options.flag('time-column')}"
    )


def _from_column(table: Table, header: str, others: list[str]) -> TimeColumns:
    texts = table.text(header)
    if _RANGE.search(texts[0]):
        return _from_ranges((header,), texts)
    columns = TimeColumns((header,), texts)
    if not _has_clock(texts):
        columns = _with_time_of_day(table, columns)
    if len(columns.headers) > 1 or _names_end(header):
        return columns
    zone = zone_in_heading(header)
    end = next((name for name in others if _names_end(name) and zone_in_heading(name) == zone), "")
    return TimeColumns((header, end), texts, table.text(end)) if end else columns


def _from_ranges(headers: tuple[str, ...], texts: list[str]) -> TimeColumns:
    starts, ends = [], []
    for text in texts:
        start, end = [*_RANGE.split(text, maxsplit=1), ""][:2]
        # A zone at the end of the range applies to both of its stamps.
        if "(" in end and "(" not in start:
            start += " " + end[end.index("(") :]
        starts.append(start)
        ends.append(end)
    # Ends that are only times of day add nothing to the spacing of the starts.
    if _TIME_OF_DAY.fullmatch(ends[0]):
        return TimeColumns(headers, starts)
    return TimeColumns(headers, starts, ends)


def _with_time_of_day(table: Table, dates: TimeColumns) -> TimeColumns:
    """Join a column of dates to the column of times or hours beside it, if there is one."""
    clocks = [name for name in table.headers if _TIME_OF_DAY.fullmatch(table.text(name)[0])]
    if header := min(clocks, key=_names_end, default=None):
        times = [re.sub(r"(?<=:\d\d) ?[-\u2013] ?\d\d?:\d\d$", "", t) for t in table.text(header)]
    elif header := table.find(*_HOUR_NAMES):
        hours, minute = table.text(header), table.find("minute")
        if "25" in hours:
            return _counted(table, dates, header)
        minutes = table.text(minute) if minute else ["0"] * len(table)
        times = [f"{hour}:{past:0>2}" for hour, past in zip(hours, minutes, strict=True)]
    elif header := table.find("period", "interval", "quarter hour", "half hour"):
        return _counted(table, dates, header)
    else:
        return dates
    stamps = [
        f"{split_stamp(day)[0]} {time or '?'}" for day, time in zip(dates.texts, times, strict=True)
    ]
    return TimeColumns((*dates.headers, header), stamps)


def _counted(table: Table, dates: TimeColumns, header: str) -> TimeColumns:
    """Dates with a column that numbers their intervals, if its numbers fill a day."""
    last = max((int(cell) for cell in table.text(header) if cell.isdecimal()), default=0)
    for seconds in 3600, 1800, 900, 600, 300:
        if last * seconds in (23 * HOUR, 24 * HOUR, 25 * HOUR) and "1" in table.text(header):
            return replace(dates, headers=(*dates.headers, header), count=(header, seconds))
    return dates


def _holds_dates(table: Table, header: str) -> bool:
    """Whether most of a column's first cells are dates. Bare numbers need a timely heading."""
    cells = [_RANGE.split(cell)[0] for cell in table.text(header)[:9] if cell]
    timely = _TIMELY.search(header.lower()) and not _QUANTITY.search(header.lower())
    if not timely and any(map(is_number, cells)):
        return False
    days = [split_stamp(cell)[0] for cell in cells]
    dates = [day for day in days if parse_date(day, "dmy") or parse_date(day, "mdy")]
    return 2 * len(dates) >= len(days) > 0


def _rank(table: Table, header: str) -> tuple[bool, ...]:
    """Lower is better: a full stamp, for the start, in UTC, which no clock change confuses."""
    return (
        bool(_BOOKKEEPING.search(header.lower())),
        is_number(table.text(header)[0]),
        not _has_clock(table.text(header)),
        _names_end(header),
        zone_in_heading(header) != UTC,
        "local" in header.lower(),
    )


def _has_clock(texts: list[str]) -> bool:
    """Whether there are times of day, beyond the midnight that a spreadsheet adds to a date."""
    return any(split_stamp(text)[1] not in ("", "00:00:00") for text in texts)


def _names_end(header: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()
    return bool(_END.search(words)) and not _START.search(words)
