"""Arithmetic that serves one settlement and many drawn futures alike."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import add, sub
from typing import Any, Self, TypeAlias

import numpy as np

Amount: TypeAlias = Any
"""A Python integer, which is exact, or an array of floats with a whole number for each draw."""

ONE = 10**18
"""The scale of rates, ratios and parts of a period: 1.10 is 110 * ONE // 100."""
WH_PER_MWH = 10**6


def least(a: Amount, b: Amount) -> Amount:
    return np.minimum(a, b) if _drawn(a) or _drawn(b) else min(a, b)


def most(a: Amount, b: Amount) -> Amount:
    return np.maximum(a, b) if _drawn(a) or _drawn(b) else max(a, b)


def within(amount: Amount, low: Amount, high: Amount) -> Amount:
    return least(most(amount, low), high)


def divide_down(top: Amount, bottom: int) -> Amount:
    return np.floor(top / bottom) if _drawn(top) else top // bottom


def divide_up(top: Amount, bottom: int) -> Amount:
    return np.ceil(top / bottom) if _drawn(top) else -(-top // bottom)


def divide_toward_zero(top: Amount, bottom: int) -> Amount:
    """As Solidity divides."""
    if _drawn(top):
        return np.trunc(top / bottom)
    return top // bottom if top >= 0 else -(-top // bottom)


def divide_half_up(top: Amount, bottom: Amount) -> Amount:
    """The nearest whole number. An exact half goes away from zero."""
    if _drawn(top):
        return np.rint(top / bottom)
    size = (2 * abs(top) + bottom) // (2 * bottom)
    return size if top >= 0 else -size


@dataclass(frozen=True)
class Amounts:
    """A record whose fields are all amounts, and are added field by field."""

    def __iter__(self) -> Iterator[Amount]:
        return iter(vars(self).values())

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(add, self, other))

    def __sub__(self, other: Self) -> Self:
        return type(self)(*map(sub, self, other))


def _drawn(amount: Amount) -> bool:
    return isinstance(amount, np.ndarray)
