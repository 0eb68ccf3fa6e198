"""The normalised readings of one settlement period, to which its statement commits."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from ...finance.errors import InputError
from ...finance.settlement.amounts import divide_half_up
from ...finance.settlement.intervals import Intervals, cut
from .gaps import excuse_idle, fill_gaps
from .options import GapPolicy
from .series import Gap, Integers, Series, energy_within, overlapping

__all__ = ["GapPolicy", "PeriodReadings", "covers", "readings_for"]

_TITLE = "# windshare readings {}, gaps={}, filled={}"
_COLUMNS = "start,end,wh,price_millionths_per_mwh"


@dataclass(frozen=True, eq=False)
class PeriodReadings:
    """Contiguous intervals in UTC epoch seconds, with Wh and millionths of a unit per MWh."""

    start: Integers
    end: Integers
    wh: Integers
    price: Integers
    gap_policy: GapPolicy = GapPolicy.REFUSE
    filled: int = 0
    """How many meter and price intervals the policy supplied."""
    published: Integers | None = None
    """The contract's price in each interval, where it is not the schedule's."""
    negative_around: tuple[int, int] = (0, 0)
    """The seconds by which a run of negative prices reaches before the period, and after it."""

    def __post_init__(self) -> None:
        columns = self.start, self.end, self.wh, self.price
        if any(column.dtype.kind != "i" or column.shape != self.start.shape for column in columns):
            raise ValueError("readings are four arrays of integers, all of one length")
        if (self.end <= self.start).any() or (self.start[1:] != self.end[:-1]).any():
            raise ValueError("each interval must begin where the one before it ends")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PeriodReadings) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def exact(self) -> Intervals:
        """For the books, in integers that cannot overflow."""
        published = None if self.published is None else self.published.astype(object)
        values = self.wh.astype(object), self.price.astype(object), published
        return Intervals(self.start, self.end, *values, self.negative_around)

    @property
    def filling(self) -> str:
        """What the policy supplied, in words."""
        count = f"{self.filled:,} missing readings or prices were"
        count = "1 missing reading or price was" if self.filled == 1 else count
        return f"{count} filled in (--gaps {self.gap_policy.name.lower()})"

    def agrees_with(self, other: "PeriodReadings", but_for: Iterable[Gap]) -> bool:
        """Whether `other` has every row of these that lies outside the gaps."""
        outside = np.ones(len(self.start), bool)
        for gap in but_for:
            outside[overlapping(self.start, self.end, gap.start, gap.end)] = False
        ours, theirs = self._rows()[outside].tolist(), other._rows().tolist()
        return set(map(tuple, ours)) <= set(map(tuple, theirs))

    def _rows(self) -> Integers:
        published = [] if self.published is None else [self.published]
        return np.column_stack([self.start, self.end, self.wh, self.price, *published])

    def to_csv(self) -> bytes:
        """The canonical form: the same bytes for the same readings, whatever file held them."""
        rows = self._rows()
        names = _COLUMNS + ",published_millionths_per_mwh" * (self.published is not None)
        extended = self.published is not None or any(self.negative_around)
        title = _TITLE.format(1 + extended, self.gap_policy.name.lower(), self.filled)
        if extended:
            title += ", negative_before={}, negative_after={}".format(*self.negative_around)
        row = b",".join([b"%d"] * rows.shape[1]) + b"\n"
        cells = tuple(rows.ravel().tolist())
        return f"{title}\n{names}\n".encode() + row * len(self.start) % cells

    @classmethod
    def from_csv(cls, data: bytes) -> "PeriodReadings":
        """The inverse of `to_csv`, which refuses any other spelling."""
        try:
            title, names, body = data.decode().split("\n", 2)
            policy, filled, *around = re.findall(r"=(\w+)", title)
            before, after = map(int, around or (0, 0))
            cells = np.array(body.replace(",", " ").split(), dtype=np.int64)
            start, end, wh, price, *published = cells.reshape(-1, names.count(",") + 1).T
            filling = GapPolicy[policy.upper()], int(filled)
            readings = cls(
                start, end, wh, price, *filling, next(iter(published), None), (before, after)
            )
        except (ValueError, KeyError, OverflowError):
            readings = None
        if readings is None or readings.to_csv() != data:
            raise InputError("the readings are not in the form in which Windshare writes them")
        return readings

    @cached_property
    def digest(self) -> bytes:
        """The SHA-256 of the canonical form."""
        return hashlib.sha256(self.to_csv()).digest()

    @property
    def hex_digest(self) -> str:
        """The digest as a statement holds it."""
        return f"0x{self.digest.hex()}"


def covers(meter: Series, prices: Series, start: int, end: int) -> bool:
    """Whether both files begin by `start` and run to `end`. They may have gaps in between."""
    return meter.spans(start, end) and excuse_idle(prices, meter, start, end).spans(start, end)


def readings_for(
    meter: Series,
    prices: Series,
    start: int,
    end: int,
    gaps: GapPolicy = GapPolicy.REFUSE,
    *,
    cuts: ArrayLike = (),
    every_price: bool = False,
) -> PeriodReadings:
    """The readings of `[start, end)`, on the meter's intervals, which are also cut at `cuts`.

    With `every_price`, a price that is missing is a gap even while the output is zero.
    """
    excused = prices if every_price else excuse_idle(prices, meter, start, end, gaps)
    for series, known in (meter, meter), (prices, excused):
        if not known.spans(start, end):
            first, last = map(series.local_time, (int(series.start[0]), int(series.end[-1])))
            raise InputError(
                f"{series.source}: it runs from {first} to {last}, which does not cover the period"
                f" from {series.local_time(start)} to {series.local_time(end)}"
            )
    meter, meter_filled = fill_gaps(meter, start, end, gaps, is_energy=True)
    prices, prices_filled = fill_gaps(excused, start, end, gaps, is_energy=False)
    starts, ends = meter.start.clip(min=start), meter.end.clip(max=end)
    wh = energy_within(meter.start, meter.end, meter.value, start, end)
    if parts := cut(starts, ends, wh, cuts):
        _, starts, ends, wh = parts
    filled = meter_filled + prices_filled
    return PeriodReadings(
        start=starts,
        end=ends,
        wh=wh,
        price=_mean_prices(prices, np.append(starts, end)),
        gap_policy=gaps if filled else GapPolicy.REFUSE,
        filled=filled,
    )


def _mean_prices(prices: Series, bounds: Integers) -> Integers:
    """The time-weighted mean price between each pair of bounds, rounded to the millionth."""
    values, lengths = prices.value.tolist(), (prices.end - prices.start).tolist()
    areas = [0, *accumulate(map(mul, values, lengths))]
    rows = prices.start.searchsorted(bounds, side="right") - 1
    elapsed = (bounds - prices.start[rows]).tolist()
    area_at = [
        areas[row] + values[row] * seconds
        for row, seconds in zip(rows.tolist(), elapsed, strict=True)
    ]
    means = [
        divide_half_up(after - before, seconds)
        for (before, after), seconds in zip(
            pairwise(area_at), np.diff(bounds).tolist(), strict=True
        )
    ]
    return np.array(means, dtype=np.int64)
