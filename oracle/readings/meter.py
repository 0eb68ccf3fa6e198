"""A generation file as whole watt-hours for each interval."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from ...finance.durations import HOUR
from ...finance.errors import InputError
from .column import Column, read_column
from .options import ReadOptions
from .selection import Wanted
from .series import Series, energy_within

MAX_MW = 1_000_000

_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_UNIT = re.compile(r"([kmg]?)w(h?)")
_UNIT_IN_LABEL = re.compile(
    r"(?<![a-z/])(?:[kmg]wh?|wh|(?<=[\[(_])w|^w$)(?:/h)?(?![a-z/])|(?-i:(?<=[a-z])[kMG]Wh?$)",
    re.IGNORECASE,
)
_OUTPUT = Wanted(
    best_first=(
        r"wind.*offshore|offshore.*(wind|power|gen|[kmg]w)",
        r"^(electricity|quantity)$",
        _UNIT_IN_LABEL.pattern + "|generat|output|power|energy|production",
    ),
    never=r"forecast|consum|capacity|speed|price|lmp|cumul|register|/[km]wh|m/s|(\b|_)id$",
)


def read_meter(path: Path | str, options: ReadOptions, capacity_mw: float | None = None) -> Series:
    """Read energy in Wh. With `capacity_mw`, a reading beyond it is an error."""
    column = read_column(path, options, _OUTPUT)
    unit, notes = _unit(column, options)
    wh = list(_watt_hours(column, unit))
    _check_capacity(column, wh, capacity_mw, options)
    if len(wh) >= 100 and wh[0] < wh[len(wh) // 2] < wh[-1] and wh == sorted(wh):
        notes.append("its values never fall; if they are a running total, give the differences")
    return column.series(wh, notes)


def monthly_wh(meter: Series) -> dict[str, int]:
    """The energy of each month that has a reading, keyed as 2025-07, in the series' zone."""
    first, last = (
        datetime.fromtimestamp(int(instant), meter.timezone)
        for instant in (meter.start[0], meter.end[-1] - 1)
    )
    bounds = [
        datetime(month // 12, month % 12 + 1, 1, tzinfo=meter.timezone)
        for month in range(12 * first.year + first.month - 1, 12 * last.year + last.month + 1)
    ]
    months = {}
    for start, end in pairwise(bounds):
        within = int(start.timestamp()), int(end.timestamp())
        if len(wh := energy_within(meter.start, meter.end, meter.value, *within)):
            months[f"{start:%Y-%m}"] = int(wh.sum())
    return months


def _unit(column: Column, options: ReadOptions) -> tuple[str, list[str]]:
    """The unit in lower case, and anything that the user should know about its choice."""
    flag = options.flag("unit")
    named = ({_normal(u) for u in _UNIT_IN_LABEL.findall(text)} for text in column.unit_labels())
    stated = next(filter(None, named), set())
    if options.unit:
        unit = _normal(options.unit)
        if not _UNIT.fullmatch(unit):
            raise InputError(f"{flag}: {options.unit!r} is not W, kW, MW, GW, Wh, kWh, MWh or GWh")
        overruled = bool(stated) and unit not in stated
        return unit, [f"it states another unit, but is read in {options.unit} ({flag})"] * overruled
    if len(stated) == 1:
        return stated.pop(), []
    if not stated and (usual := column.layout.output_unit):
        return _normal(usual), [f"it states no unit; taken as its publisher's {usual} (see {flag})"]
    fault = "has several units" if stated else "has no unit"
    raise column.error(
        int(column.rows.argmin()), f"{fault}; give {flag} with kW, MW, kWh, MWh or the like"
    )


def _normal(unit: str) -> str:
    return unit.strip().lower().replace("wh/h", "w")


def _watt_hours(column: Column, unit: str) -> Iterator[int]:
    """Each reading as a register of whole Wh would show it, had that power run since 1970.

    Fractions of a Wh thus cancel rather than add up, and yet a result depends on its own row
    alone, so that files which begin on different days give the same readings.
    """
    multiple, is_energy = _MULTIPLES[unit.partition("w")[0]], unit.endswith("h")
    for value, start, end in zip(
        column.values, column.start.tolist(), column.end.tolist(), strict=True
    ):
        top, bottom = value.as_integer_ratio()
        top *= multiple
        bottom *= end - start if is_energy else HOUR
        yield top * end // bottom - top * start // bottom


def _check_capacity(
    column: Column, wh: list[int], capacity_mw: float | None, options: ReadOptions
) -> None:
    limit_mw = MAX_MW if capacity_mw is None else min(capacity_mw, MAX_MW)
    lengths = (column.end - column.start).tolist()
    for position, (energy, seconds) in enumerate(zip(wh, lengths, strict=True)):
        if (abs(energy) - 1) * HOUR > limit_mw * 1e6 * seconds:
            limit = "limit" if capacity_mw is None else "capacity"
            fixes = f"{options.flag('unit')} and {options.flag('column')}"
            if capacity_mw is not None:
                fixes += ", or the capacity (--capacity-mw, or the term sheet's when settling)"
            raise column.error(
                position,
                f"means {energy * HOUR / seconds / 1e6:,.10g} MW, beyond the {limit} of"
                f" {limit_mw:,.10g} MW; check the value, {fixes}",
            )
