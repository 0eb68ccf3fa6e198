"""Reads measured wind and power curves."""

import difflib
import re
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ..engine.arrays import Array
from ..errors import InputError
from ..files.table import Table, listed, read_table
from .energy import PowerCurve

MAX_SPEED = 90
_MISSING_CODES = (99, 999, 9999, -99, -999, -9999)
_SPEED_NAMES = ("wind speed", "WSPD", "SPD", "speed", "ws", "wind", "v")
_SPEED_WORDS = r"speed|wspd|\bws|m/s"
_METRES_PER_SECOND = {r"knots?|kts?|kn": 1852 / 3600, r"mph": 0.44704, r"km/?h|kph": 1 / 3.6}
_RATING_MISMATCH = 1.35


@dataclass(frozen=True, eq=False)
class WindSeries:
    speeds: Array
    """The valid readings, in m/s."""
    is_buoy: bool
    notes: tuple[str, ...]


def read_wind(path: str, column: str | None = None) -> WindSeries:
    """Read a table with a column of speeds, or a standard meteorological file of NOAA's NDBC."""
    table = read_table(path)
    name = table.require(column) if column else _speed_column(table, "set site.wind_column")
    present = table.select(row for row, cell in enumerate(table.text(name)) if cell != "MM")
    readings = present.floats(name)
    readings[np.isin(readings, _MISSING_CODES)] = np.nan
    speeds = readings * _speed_unit(table, name)
    _refuse(present, name, (speeds < 0) | (speeds > MAX_SPEED), "is not a wind speed")
    valid = np.flatnonzero(~np.isnan(speeds))
    if not len(valid):
        raise InputError(f"{path}: column {name!r} has no readings")

    notes = list(table.notes)
    if missing := len(table) - len(valid):
        notes.append(f"{path}: left out {missing:,} of {len(table):,} readings as missing.")
    if 0 < (months := _months_covered(present, valid)) < 12:
        notes.append(f"{path}: has readings in {months} of 12 months, so seasons bias the energy.")
    return WindSeries(speeds[valid], {"WSPD", "MM"} <= set(table.headers), tuple(notes))


def read_power_curve(path: str | Path, rating_mw: float | None) -> PowerCurve:
    """Read speeds and power. With no rating, the peak is taken for it, so units do not matter."""
    table = read_table(path)
    speed_name, power_name = _curve_columns(table)
    speeds = table.floats(speed_name) * _speed_unit(table, speed_name)
    power = table.floats(power_name)
    _refuse(table, speed_name, ~((speeds >= 0) & (speeds <= MAX_SPEED)), "is not a wind speed")
    _refuse(table, power_name, np.isnan(power), "is not a number")
    repeated = np.ones(len(speeds), dtype=bool)
    order = np.unique(speeds, return_index=True)[1]
    repeated[order] = False
    _refuse(table, speed_name, repeated, "is there twice")
    if len(speeds) < 2 or power.max() <= 0:
        raise InputError(f"{path}: a power curve needs two speeds or more, and some power")
    power = np.maximum(power[order], 0)  # a stopped turbine's own use belongs in the losses
    if rating_mw is None:
        return PowerCurve(speeds[order], power / power.max(), 1)
    return PowerCurve(speeds[order], power * _power_unit_mw(path, power, rating_mw), rating_mw)


def reference_curve(name: str, rating_mw: float | None) -> PowerCurve:
    """A curve from NREL's `turbine-models`, read directly because importing it loads pandas."""
    package = find_spec("turbine_models")
    if package is None or package.origin is None:
        raise InputError("turbine.reference needs the turbine-models package")
    curves = {path.stem: path for path in Path(package.origin).parent.glob("data/*/*.csv")}
    if name not in curves:
        nearest = difflib.get_close_matches(name, curves, n=3, cutoff=0)
        raise InputError(
            f"turbine.reference: no turbine {name!r}; the nearest are {listed(nearest)}"
        )
    nameplate = re.search(r"_([\d.]+)MW", name)
    return read_power_curve(curves[name], rating_mw or (float(nameplate[1]) if nameplate else None))


def _speed_column(table: Table, remedy: str) -> str:
    if name := table.find(*_SPEED_NAMES):
        return name
    likely = [name for name in table.headers if re.search(_SPEED_WORDS, name, re.IGNORECASE)]
    if len(likely or table.headers) == 1:
        return (likely or table.headers)[0]
    choices = listed(likely or table.headers)
    raise InputError(f"{table.source}: which of {choices} is the wind speed? Please {remedy}")


def _curve_columns(table: Table) -> tuple[str, str]:
    if table.headers == ("column 1", "column 2"):
        return "column 1", "column 2"
    speed = _speed_column(table, "head it 'wind speed'")
    others = [name for name in table.headers if name != speed]
    power = [name for name in others if re.search(r"power(?!.?coef)|[km]w", name, re.IGNORECASE)]
    if len(power or others) == 1:
        return speed, (power or others)[0]
    return speed, table.require("power", "power kW", "power MW")


def _speed_unit(table: Table, name: str) -> float:
    unit = table.units[table.headers.index(name)] if table.units else ""
    for words, factor in _METRES_PER_SECOND.items():
        if re.search(rf"(?<![a-z])({words})(?![a-z])", f"{name} {unit}".lower()):
            return factor
    return 1


def _power_unit_mw(path: str | Path, power: Array, rating_mw: float) -> float:
    """Whichever of MW, kW, W and parts of the rating puts the curve's peak near the rating."""
    units = np.array([1, 1e-3, 1e-6, rating_mw])
    misfit = np.abs(np.log(power.max() * units / rating_mw))
    if misfit[:3].min() <= np.log(_RATING_MISMATCH):
        return float(units[misfit[:3].argmin()])
    if power.max() == 1:
        return rating_mw
    raise InputError(
        f"{path}: a peak of {power.max():,.6g} does not fit turbine.rating_mw = {rating_mw:g}"
    )


def _months_covered(table: Table, rows: Array) -> int:
    """The calendar months with a reading; 0 unless the dates are NDBC's or ISO's."""
    if "MM" in table.headers:
        months = table.text("MM")
        return len({months[row] for row in rows})
    stamps = (re.match(r"\d{4}-(\d\d)-", table.columns[0][row]) for row in rows)
    return len({stamp[1] for stamp in stamps if stamp})


def _refuse(table: Table, name: str, wrong: Array, fault: str) -> None:
    if wrong.any():
        raise table.cell_error(int(wrong.argmax()), name, fault)
