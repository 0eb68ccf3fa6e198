"""Whether a meter's values behave as a farm's output does."""

import re

import numpy as np

from ...finance.durations import DAY, HOUR
from .column import Column
from .options import ReadOptions
from .series import Series

REGISTER_WORDS = r"cumul|kumul|regist|counter|z.hlerstand|lifetime|running|[ym]td|to.date"
_MAYBE_REGISTER = rf"{REGISTER_WORDS}|reading|index|stand\b"
_FROZEN_READINGS, _FROZEN_SECONDS = 12, 6 * HOUR
_FEWEST_DAYS = 3


def check_not_a_register(column: Column, options: ReadOptions, *, is_energy: bool) -> list[str]:
    """Output falls about as often as it rises, and a register falls only when it is reset."""
    steps = np.diff(column.values.digits.astype(float))
    rises, falls = steps[steps > 0], int((steps < 0).sum())
    is_named = re.search(_MAYBE_REGISTER, column.header, re.IGNORECASE)
    fewest = 0 if re.search(REGISTER_WORDS, column.header, re.IGNORECASE) else 2 if is_named else 10
    if options.cumulative is False or len(rises) < max(fewest, (3 if is_named else 10) * falls):
        return []
    flag = options.flag("cumulative")
    # Rising by even steps, for under four weeks of days, it may as well be a made-up trial.
    is_ramp = len(np.unique(rises)) < 3 and (falls or len(rises) < 27 or rises.max() == 1)
    if not is_energy or (is_ramp and not is_named):
        return [f"its values hardly ever fall; if they are a running total, give {flag}"]
    raise column.error(
        len(steps),
        f"ends a series that hardly ever falls, as a register's running total; give {flag} to read"
        f" its differences, or {options.flag('no-cumulative')} if each value is its own interval's",
    )


def oddities(meter: Series) -> list[str]:
    """What is possible, but more often a fault of the meter or of its export."""
    found = _frozen(meter), _daily_zero(meter), _idle_days(meter), _negative(meter)
    return [note for note in found if note]


def _frozen(meter: Series) -> str | None:
    # Equal powers can differ by the Wh that they are rounded to.
    firsts = np.flatnonzero(np.append(True, abs(np.diff(meter.value)) > 1))
    lasts = np.append(firsts[1:], len(meter.value)) - 1
    seconds = meter.end[lasts] - meter.start[firsts]
    long = (lasts - firsts + 1 >= _FROZEN_READINGS) & (seconds >= _FROZEN_SECONDS)
    runs = np.flatnonzero(long & (abs(meter.value[firsts]) > 1))
    if not len(runs):
        return None
    run = runs[seconds[runs].argmax()]
    return (
        f"the same value repeats {lasts[run] - firsts[run] + 1:,} times from"
        f" {meter.local_time(int(meter.start[firsts[run]]))}; the telemetry may be frozen"
    )


def _daily_zero(meter: Series) -> str | None:
    """A lone zero at the same time each day is a logger's rollover."""
    zero = meter.value == 0
    lone = np.flatnonzero(zero & ~np.append(False, zero[:-1]) & ~np.append(zero[1:], False))
    days = (meter.end - meter.start).sum() / DAY
    daily = lone[:-1][abs(np.diff(meter.start[lone]) % DAY) == 0]
    if len(daily) + 1 < max(_FEWEST_DAYS, days / 2) or len(meter.value) < 2 * days:
        return None
    first = meter.local_time(int(meter.start[daily[0]]))
    return f"it is zero at the same time on most days, as at {first}; those may be lost readings"


def _idle_days(meter: Series) -> str | None:
    edges = np.flatnonzero(np.diff(meter.value == 0, prepend=False, append=False))
    firsts, lasts = edges[::2], edges[1::2] - 1
    long = firsts[meter.end[lasts] - meter.start[firsts] >= DAY - HOUR]
    if not len(long):
        return None
    first = meter.local_time(int(meter.start[long[0]]))
    return (
        f"it is zero for a day or more from {first} ({len(long):,} such spells in all); check that"
        " the farm stood still, and that no readings were lost"
    )


def _negative(meter: Series) -> str | None:
    if meter.value.sum() >= 0:
        return None
    return "its total is negative, so it counts as power drawn; if export is negative, reverse it"
