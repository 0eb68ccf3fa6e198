"""The interval in UTC to which each row of a table applies."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from ...finance.durations import DAY, HOUR
from ...finance.files.table import Table
from . import spacing
from .dates import evident_order
from .layouts import Layout
from .options import ReadOptions
from .series import Integers
from .stamps import Stamps, read_stamps, split_stamp
from .time_columns import TimeColumns
from .zones import require_zone, to_utc, zone_in_heading, zone_with_offsets


@dataclass(frozen=True)
class Timeline:
    """In the order of the table's rows."""

    start: Integers
    end: Integers
    skipped: np.ndarray
    """True for a row at a time that the clocks jump over."""
    timezone: tzinfo
    notes: list[str]


def read_timeline(
    table: Table, columns: TimeColumns, layout: Layout, options: ReadOptions, values: list[str]
) -> Timeline:
    """`values` are the rows' readings, which tell a repeated hour from a repeated row."""
    order = layout.date_order
    if columns.ends and not order:
        order = evident_order({split_stamp(text)[0]: None for text in columns.ends})[0]
    stamps = read_stamps(table, columns.texts, options, order)
    reader = _Reader(table, columns, stamps, layout, options, values)
    if columns.count:
        start, end = reader.counted(*columns.count)
    elif columns.ends and not options.interval:
        start, end = reader.bounded(read_stamps(table, columns.ends, options, stamps.order))
    else:
        start, end = reader.spaced()
    return Timeline(start, end, reader.skipped, reader.month_zone(), reader.notes)


class _Reader:
    def __init__(
        self,
        table: Table,
        columns: TimeColumns,
        stamps: Stamps,
        layout: Layout,
        options: ReadOptions,
        values: list[str],
    ) -> None:
        self.table, self.columns, self.stamps = table, columns, stamps
        self.options, self.values = options, values
        self.notes: list[str] = []
        self.skipped = np.zeros(len(table), dtype=bool)
        flag = options.flag("timezone")
        self.asked = require_zone(options.timezone, flag) if options.timezone else None
        self.implied = require_zone(layout.timezone, flag) if layout.timezone else None
        headed = UTC if layout.stamps_in_utc else zone_in_heading(" ".join(columns.headers))
        known = headed or self.implied or self.asked
        self.unnamed = known or require_zone(options.default_timezone, flag)
        if known is None and None in stamps.zones:
            self.notes.append(f"its times name no zone; taken as {self.unnamed} (see {flag})")

    def month_zone(self) -> tzinfo:
        zones = [zone or self.unnamed for zone in self.stamps.zones]
        if chosen := self.asked or self.implied:
            return chosen
        if len(set(zones)) == 1:
            return zones[0]
        wall = self.stamps.wall
        return zone_with_offsets(wall, wall - self._candidates(wall)[0])

    def counted(self, header: str, seconds: int) -> tuple[Integers, Integers]:
        """Intervals numbered from each local midnight, so a day has more or fewer at a change."""
        numbers = np.array([min(n or 0, DAY) for n in self.table.scaled(header, 0)]).clip(min=0)
        midnight = self._candidates(self.stamps.wall)[0]
        in_day = (self._candidates(self.stamps.wall + DAY)[0] - midnight) // seconds
        if (wrong := (numbers < 1) | (numbers > in_day)).any():
            row = int(wrong.argmax())
            fault = f"is not from 1 to {in_day[row]}, as on that day in {self.unnamed}"
            raise self.table.cell_error(row, header, fault)
        return midnight + (numbers - 1) * seconds, midnight + numbers * seconds

    def bounded(self, ends: Stamps) -> tuple[Integers, Integers]:
        """Intervals whose start and end are both given."""
        wall, end_wall = self.stamps.wall, ends.wall
        start = self._instants(wall)
        if _are_last_days(wall, end_wall):
            end_wall = end_wall + DAY
        lengths = end_wall - wall
        usual = spacing.commonest(lengths)
        if usual >= DAY:
            end = self._candidates(end_wall, ends)[0]
        else:
            # Publishers disagree on how to write the end of an interval at a clock change.
            before, after = (self._candidates(wall + shift)[0] for shift in (-2 * HOUR, 2 * HOUR))
            changing = (after - before != 4 * HOUR) & (usual <= HOUR)
            written = self._candidates(end_wall, ends)[0]
            end = np.where(changing, start + _last_sure(lengths, changing, usual), written)
        if (backward := (end <= start) & ~self.skipped).any():
            raise self.table.error(int(backward.argmax()), "the interval ends before it begins")
        return start, end

    def spaced(self) -> tuple[Integers, Integers]:
        """Intervals with one stamp each."""
        wall, step = self.stamps.wall, self._step()
        are_ends = self._are_ends(step)
        if step >= DAY:
            first, last = spacing.calendar_bounds(wall, step, are_ends=are_ends)
            return _joined(self._candidates(first)[0], self._candidates(last)[0], are_ends)
        # Some write an end as its start's wall time plus the step, even across a clock change.
        if are_ends and self._clashes(wall - step) < self._clashes(wall):
            times = self._instants(wall - step) + step
        else:
            times = self._instants(wall)
        steps = np.full(len(times), step)
        if not self.options.interval:
            steps = spacing.steps_by_row(times, step, are_ends=are_ends)
        if len(kinds := np.unique(steps)) > 1:
            lengths = " and ".join(map(spacing.describe, kinds.tolist()))
            self.notes.append(
                f"it has intervals of {lengths} (see {self.options.flag('interval')})"
            )
        return (times - steps, times) if are_ends else (times, times + steps)

    def _step(self) -> int:
        flag = self.options.flag("interval")
        if self.options.interval:
            return spacing.parse_interval(self.options.interval, flag)
        if self.stamps.are_months:
            return spacing.MONTH
        step = spacing.usual_step(self.stamps.wall)
        if step is None or step > spacing.MONTH:
            cause = "there is only one time" if step is None else "rows are over a month apart"
            raise self.table.error(0, f"{cause}; say how long a reading lasts, as in {flag} 1h")
        return step

    def _are_ends(self, step: int) -> bool:
        if self.stamps.are_months:
            return False
        if self.options.stamps:
            return self.options.stamps == "end"
        flag = self.options.flag("stamps")
        if self.stamps.have_clock and self.columns.are_ends:
            return True
        if self.stamps.look_like_ends:
            self.notes.append(f"its times are taken as the ends of intervals (see {flag})")
            return True
        if step < DAY and not (self.columns.are_starts or self.implied):
            self.notes.append(f"its times are taken as the starts of intervals (see {flag})")
        return False

    def _candidates(
        self, wall: Integers, stamps: Stamps | None = None
    ) -> tuple[Integers, Integers]:
        """As `to_utc`, with each row in its own zone."""
        stamps = stamps or self.stamps
        first, second = np.empty_like(wall), np.empty_like(wall)
        for position, zone in enumerate(stamps.zones):
            rows = stamps.zone_of_row == position
            first[rows], second[rows] = to_utc(wall[rows], zone or self.unnamed)
        return first, second

    def _clashes(self, wall: Integers) -> int:
        """How many rows these wall times would put in a skipped hour or on top of another row."""
        first, second = self._candidates(wall)
        plain = first[first == second]
        return int((first > second).sum()) + len(plain) - len(np.unique(plain))

    def _instants(self, wall: Integers) -> Integers:
        """UTC for each row. In a repeated hour, the file's order says which row is first."""
        first, second = self._candidates(wall)
        self.skipped = first > second
        steps = np.diff(wall)
        rising, falling = int((steps > 0).sum()), int((steps < 0).sum())
        repeats: dict[int, list[int]] = defaultdict(list)
        for row in np.flatnonzero(first < second).tolist()[:: 1 if rising >= falling else -1]:
            repeats[int(wall[row])].append(row)
        for earliest, *others in repeats.values():
            unlike = [row for row in others if self.values[row] != self.values[earliest]]
            later = unlike or others[-1:]
            first[later] = second[later]
        if repeats and 4 * min(rising, falling) > max(rising, falling):
            self.notes.append(
                "its rows are in no order, so the two hours that share a time when the clocks go"
                " back may be swapped; sort the rows, or give their times in UTC"
            )
        return first


def _are_last_days(start: Integers, end: Integers) -> bool:
    """Whether ends are the last days of their intervals, as in 1 January to 31 January."""
    if (start % DAY).any() or (end % DAY).any() or np.isin(end[end > start], start).any():
        return False
    next_days = (end + DAY).astype("datetime64[s]")
    month_ends = next_days == next_days.astype("datetime64[M]")
    return bool((start == end).all() or month_ends.all() or np.isin(end + DAY, start).any())


def _last_sure(lengths: Integers, unsure: np.ndarray, usual: int) -> Integers:
    """For each row, the length of the nearest row at or above it that is not `unsure`."""
    rows = np.maximum.accumulate(np.where(unsure, -1, np.arange(len(lengths))))
    return np.where(rows < 0, usual, lengths[rows])


def _joined(start: Integers, end: Integers, are_ends: bool) -> tuple[Integers, Integers]:
    """Close the hour by which a clock change parts long readings stamped at a fixed offset."""
    stamped, derived = (end, start) if are_ends else (start, end)
    known = np.unique(stamped)
    near = known[known.searchsorted(derived - HOUR).clip(max=len(known) - 1)]
    derived = np.where(abs(near - derived) <= HOUR, near, derived)
    return (derived, end) if are_ends else (start, derived)
