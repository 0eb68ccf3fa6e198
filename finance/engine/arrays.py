"""The time axis of the model's arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def year_column(last_year: int) -> Array:
    """Years 0 to `last_year`, shaped to broadcast against a row of cases."""
    return np.arange(last_year + 1.0)[:, None]


def first_years(count: ArrayLike, year: Array) -> Array:
    """1 in years 1 to `count`, and 0 in the others."""
    return ((year >= 1) & (year <= np.asarray(count))).astype(float)


def growth(rate: ArrayLike, year: Array) -> Array:
    """The index of a year-1 value that grows at `rate`."""
    return (1 + np.asarray(rate)) ** (year - 1)


def previous_year(values: Array) -> Array:
    """Each year's opening value, given the closing ones."""
    return np.concatenate([np.zeros_like(values[:1]), values[:-1]])


def next_year(values: Array) -> Array:
    return np.concatenate([values[1:], np.zeros_like(values[:1])])


def scaled(factor: Array | float, yearly: Array) -> Array:
    """Their product. Where no case has the factor it is one column, which costs little to add."""
    return factor * yearly if np.any(factor) else np.zeros((len(yearly), 1))


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Array:
    """`top / bottom` where `bottom` is positive."""
    out = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise, dtype=float)
    return np.divide(top, bottom, out=out, where=np.greater(bottom, 0))
