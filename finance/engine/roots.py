"""Finds the root of one function for many cases at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array

_MOST_STEPS = 120
_SECANT_STEPS = 10


def rising_root(
    function: Callable[[Array], Array], first: Array, second: Array, tolerance: ArrayLike
) -> Array:
    """Where `function` rises through zero, to within `tolerance`; NaN where it does not.

    Secant steps land exactly on the root of a straight piece, which is what cash flows are made
    of. A step that leaves the known bracket is replaced by bisection. A case stops moving once
    it has converged, so its answer does not depend on the others. The last call of `function` is
    at the roots.
    """
    last, last_value = first, function(first)
    low = np.where(last_value < 0, last, -np.inf)
    high = np.where(last_value > 0, last, np.inf)
    point, done = second, np.False_
    for step in range(_MOST_STEPS):
        value = function(point)
        low, high = np.where(value < 0, point, low), np.where(value > 0, point, high)
        with np.errstate(all="ignore"):
            secant = point - value * (point - last) / (value - last_value)
            outward = point - 2 * np.sign(value) * np.abs(point - last)
            fallback = np.where(np.isfinite(high - low), (low + high) / 2, outward)
            done = done | (np.abs(secant - point) <= tolerance) | (np.abs(high - low) <= tolerance)
        done = done | (value == 0)
        if np.all(done | np.isnan(value)):
            break
        trusted = (low < secant) & (secant < high) & (step < _SECANT_STEPS or step % 2 == 0)
        last, last_value = point, value
        point = np.where(done, point, np.where(trusted, secant, fallback))
    return np.where(done, point, np.nan)
