"""Finds the columns that say when each row applies, and joins them into stamps."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC

from ...finance.errors import InputError
from ...finance.files.cells import Cells
from ...finance.files.numbers import is_number
from ...finance.files.table import Table, listed
from .dates import parse_date
from .day_parts import Numbering, hour_and_period, numbered_hours, numbered_periods
from .layouts import Layout
from .options import ReadOptions
from .stamps import split_stamp
from .zones import find_zone, zone_in_heading

ZONE_NAMES = ("time zone", "tz", "zeitzone", "utc offset")

_END = re.compile(r"(?<![a-z])(end|ending|ended|ende|to|until|bis|he)(?![a-z])")
_START = re.compile(r"start|begin|anfang|(?<![a-z])(from|von)(?![a-z])")
_TIMELY = re.compile(r"time|dat[eou]|hour|stamp|period|interval|month|day|mtu|utc|zeit|epoch")
_QUANTITY = re.compile(r"[kmg]w|energy|power|output|generat|product|price")
_BOOKKEEPING = re.compile(r"updat|publish|creat|export|modif|revis")
_RANGE = re.compile(r" +(?:-|\u2013|to) +|(?<=Z)/")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d.*|\d\d? ?[ap]m", re.IGNORECASE)
_MIDNIGHT = re.compile(r"(0?0:00(:00)?(\.0+)?|12:00(:00)? ?AM)?", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumns:
    """`texts` has one stamp for each row, and `ends` another if the file gives both."""

    headers: tuple[str, ...]
    texts: Cells
    ends: Cells | None = None
    numbering: Numbering | None = None

    @property
    def are_ends(self) -> bool:
        return self.ends is None and any(map(_names_end, self.headers))

    @property
    def are_starts(self) -> bool:
        return any(_START.search(header.lower()) for header in self.headers)


def find_time_columns(table: Table, layout: Layout, options: ReadOptions) -> TimeColumns:
    asked = table.require(options.time_column) if options.time_column else None
    if asked and not _holds_counts(table, asked):
        return _from_column(table, asked, [], layout, options)
    dated = [header for header in table.headers if _holds_dates(table, header)]
    dated.sort(key=lambda header: _rank(table, header))
    if asked and dated:
        return _by_period(table, dated[0], asked)
    if (day := table.find("SettlementDate")) and (period := table.find("SettlementPeriod")):
        return _by_period(table, day, period)
    if dated:
        return _from_column(table, dated[0], dated[1:], layout, options)
    if table.find("year") and table.find("month"):
        parts = tuple(filter(None, map(table.find, ("year", "month", "day"))))
        days = Cells(map("-".join, zip(*map(table.cells, parts), strict=True)))
        return _with_time_of_day(table, TimeColumns(parts, days), layout, options)
    raise InputError(
        f"{table.source}: none of the columns {listed(table.headers)} holds times such as"
        f" 2025-07-31 14:00; name one with {options.flag('time-column')}"
    )


def _by_period(table: Table, day: str, period: str) -> TimeColumns:
    return _numbered(TimeColumns((day,), table.cells(day)), numbered_periods(table, period))


def _from_column(
    table: Table, header: str, others: list[str], layout: Layout, options: ReadOptions
) -> TimeColumns:
    texts = table.cells(header)
    if _RANGE.search(texts[0]):
        return _from_ranges(header, texts)
    columns = TimeColumns((header,), texts)
    if not _has_clock(texts):
        columns = _with_time_of_day(table, columns, layout, options)
    if len(columns.headers) == 1 and not _names_end(header):
        zone = zone_in_heading(header)
        ends = [name for name in others if _names_end(name) and zone_in_heading(name) == zone]
        if ends:
            return TimeColumns((header, ends[0]), texts, table.cells(ends[0]))
    return _with_zones(table, columns)


def _from_ranges(header: str, texts: Cells) -> TimeColumns:
    starts, ends = [], []
    is_zoned = zone_in_heading(header)
    for text in texts:
        start, end = [*_RANGE.split(text, maxsplit=1), ""][:2]
        # A zone at the end of the range applies to both of its stamps, if the heading has none.
        if "(" in end and "(" not in start and not is_zoned:
            start += " " + end[end.index("(") :]
        starts.append(start)
        ends.append(end)
    # Ends that are only times of day add nothing to the spacing of the starts.
    if _TIME_OF_DAY.fullmatch(ends[0]):
        return TimeColumns((header,), Cells(starts))
    return TimeColumns((header,), Cells(starts), Cells(ends))


def _with_zones(table: Table, columns: TimeColumns) -> TimeColumns:
    """Join the times to a column that gives each its own zone, as EST or EDT."""
    header = table.find(*ZONE_NAMES)
    zones = table.cells(header).distinct() if header else []
    if not header or len(zones) < 2 or not all(map(find_zone, zones)):
        return columns
    if not split_stamp(columns.texts[0])[1][-1:].isdigit() or re.search(
        "[-+]", columns.texts[0][-6:]
    ):
        return columns
    stamps = map(" ".join, zip(columns.texts, table.cells(header), strict=True))
    return replace(columns, texts=Cells(stamps))


def _with_time_of_day(
    table: Table, dates: TimeColumns, layout: Layout, options: ReadOptions
) -> TimeColumns:
    """Join a column of dates to the times, hours or periods beside it, if there are any."""
    clocks = [name for name in table.headers if _TIME_OF_DAY.fullmatch(table.cells(name)[0])]
    hour, period = hour_and_period(table, dates.texts, dates.headers)
    if header := min(clocks, key=_names_end, default=None):
        times = (re.sub(r"(?<=:\d\d) ?[-\u2013] ?\d\d?:\d\d$", "", t) for t in table.cells(header))
    elif header := hour:
        are_starts = bool(_START.search(header.lower()))
        if numbering := numbered_hours(table, header, period, options, are_starts=are_starts):
            return _numbered(dates, numbering, *[period] if period else [])
        minutes = table.cells("minute") if table.find("minute") else ["0"] * len(table)
        hours = (re.split(r" ?[-\u2013] ?", cell)[0] for cell in table.cells(header))
        times = (f"{hour}:{past:0>2}" for hour, past in zip(hours, minutes, strict=True))
    elif period and (layout.period_seconds or _varies_within(dates.texts, table.cells(period))):
        return _numbered(dates, numbered_periods(table, period))
    else:
        return dates
    pairs = zip(_days(dates.texts), times, strict=True)
    return TimeColumns((*dates.headers, header), Cells(f"{day} {t or '?'}" for day, t in pairs))


def _varies_within(days: Cells, periods: Cells) -> bool:
    return len(set(zip(days, periods, strict=True))) > len(days.distinct())


def _numbered(dates: TimeColumns, numbering: Numbering, *others: str) -> TimeColumns:
    headers = (*dates.headers, numbering.header, *others)
    return TimeColumns(headers, Cells(_days(dates.texts)), numbering=numbering)


def _days(stamps: Cells) -> Iterator[str]:
    return map({text: split_stamp(text)[0] for text in stamps.distinct()}.__getitem__, stamps)


def _holds_counts(table: Table, header: str) -> bool:
    return all(re.fullmatch(r"\d{1,3}", cell) for cell in table.cells(header).first(9))


def _holds_dates(table: Table, header: str) -> bool:
    """Whether most of a column's first cells are dates. Bare numbers need a timely heading."""
    cells = [_RANGE.split(cell)[0] for cell in table.cells(header).first(9) if cell]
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
        is_number(table.cells(header)[0]),
        not _has_clock(table.cells(header)),
        _names_end(header),
        zone_in_heading(header) != UTC,
        "local" in header.lower(),
    )


def _has_clock(texts: Cells) -> bool:
    """Whether there are times of day, beyond the midnight that a spreadsheet adds to a date."""
    return any(
        not _MIDNIGHT.fullmatch(split_stamp(text)[1])
        for batch in texts.batches()
        for text in set(batch)
    )


def _names_end(header: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()
    return bool(_END.search(words)) and not _START.search(words)
