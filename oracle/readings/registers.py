"""A meter's running total, and the energy between one reading of it and the next."""

from dataclasses import replace

import numpy as np

from ...finance.errors import InputError
from ...finance.files.units import Unit
from .column import Column
from .options import ReadOptions
from .series import Series
from .spacing import commonest

_MAX_WH = 10**18


def register_wh(column: Column, unit: Unit, options: ReadOptions) -> np.ndarray:
    """Each reading in Wh, rounded down, so that the differences lose nothing."""
    if unit.quantity != "Wh":
        fault = f"is a power, and {options.flag('cumulative')} reads energy"
        raise column.error(0, f"{fault}; check {options.flag('unit')}")
    top, bottom = column.values.times(unit.factor)
    wh = top // bottom
    if (beyond := abs(wh) > _MAX_WH).any():
        raise column.error(int(beyond.argmax()), f"is too large; check {options.flag('unit')}")
    if (falls := wh[1:] < wh[:-1]).any():
        raise column.error(
            int(falls.argmax()) + 1,
            "is less than the reading before it. If it is a lost reading, blank it; if the register"
            " was reset or rolled over, add what it had reached to the rows from here on",
        )
    return wh


def differences(register: Series) -> Series:
    """The energy from each reading to the next. A missing one only makes a longer interval."""
    times, wh = register.start, np.diff(register.value)
    if not len(wh):
        raise InputError(f"{register.source}: a register needs two readings to give any energy")
    if (wh < 0).any():
        when = register.local_time(int(times[(wh < 0).argmax() + 1]))
        raise InputError(f"{register.source}: the register falls at {when}, where the files meet")
    notes = [f"the register is counted from its first reading, at {register.local_time(times[0])}"]
    if long := int((np.diff(times) > 1.5 * commonest(np.diff(times))).sum()):
        notes.append(f"where readings are missing ({long:,} spells), energy is spread evenly")
    return replace(register, start=times[:-1], end=times[1:], value=wh).noting(*notes)
