"""The crowdfunding regimes' limits, as defaults that a term sheet can override.

The figures follow 17 CFR 227 (Reg CF), Regulation A Tier 2 and the EU's ECSPR as secondary sources
report them. They are in the project's currency, and are no claim of legal compliance.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..durations import DAY, HOUR
from ..errors import InputError
from ..terms import Terms
from ..terms.offering import Offering
from ..units import Unit
from .schedule import Schedule

_NO_CAP = 2**256 - 1
_REG_CF_THRESHOLD, _REG_CF_FLOOR = 124_000, 2500
# A limit is public on the chain, so it is rounded down to blur the income behind it.
_LIMIT_STEP = 500


def _reg_cf_limit(income: ArrayLike, net_worth: ArrayLike) -> NDArray[np.int64]:
    greater = np.maximum(income, net_worth)
    return np.where(
        np.minimum(income, net_worth) < _REG_CF_THRESHOLD,
        np.maximum(_REG_CF_FLOOR, greater // 20),
        np.minimum(greater // 10, _REG_CF_THRESHOLD),
    )


def _reg_a_limit(income: ArrayLike, net_worth: ArrayLike) -> NDArray[np.int64]:
    return np.maximum(income, net_worth) // 10


@dataclass(frozen=True)
class Regime:
    """Its fields are the keys of `[offering]` that override them."""

    raise_cap: float | None = None
    minimum_days: int = 0
    cancel_cutoff_hours: int | None = 0
    """None where the only right to cancel is that of `withdrawal_days`."""
    withdrawal_days: int = 0
    resale_lockup_days: int = 0
    investor_limit: float | None = None
    limit_rule: Callable[[ArrayLike, ArrayLike], NDArray[np.int64]] | None = None

    @property
    def limits_investors(self) -> bool:
        return bool(self.investor_limit or self.limit_rule)

    def limit_down(self, income: int, net_worth: int) -> int:
        """What someone who is not accredited may subscribe, in whole units of currency."""
        return int(self.limits_down(income, net_worth))

    def limits_down(self, income: ArrayLike, net_worth: ArrayLike) -> NDArray[np.int64]:
        """The same for many people at once."""
        if self.investor_limit or not self.limit_rule:
            return np.full(np.shape(income), int(self.investor_limit or 0))
        return self.limit_rule(income, net_worth) // _LIMIT_STEP * _LIMIT_STEP

    def on_chain(self, cash: Unit) -> dict[str, Any]:
        hours = self.cancel_cutoff_hours
        return {
            "raise_cap": cash.down(self.raise_cap) if self.raise_cap else _NO_CAP,
            "limits_investors": self.limits_investors,
            "minimum_duration": self.minimum_days * DAY,
            "cancel_cutoff": 366 * DAY if hours is None else hours * HOUR,
            "withdrawal_window": self.withdrawal_days * DAY,
            "resale_lockup": self.resale_lockup_days * DAY,
        }


_REGIMES = {
    "none": Regime(),
    "reg-cf": Regime(5e6, 21, 48, resale_lockup_days=365, limit_rule=_reg_cf_limit),
    "reg-a": Regime(75e6, limit_rule=_reg_a_limit),
    "ecspr": Regime(5e6, cancel_cutoff_hours=None, withdrawal_days=4),
}


def regime_of(offering: Offering) -> Regime:
    preset = _REGIMES[offering.regime]
    stated = offering.model_dump(include=set(vars(preset)), exclude_none=True)
    return replace(preset, **stated)


def seats_of(offering: Offering) -> int:
    """How many of the crowd may hold one token. Its anchor has the other seat."""
    return (offering.max_holders or sys.maxsize) - 1


def offered_slices(terms: Terms, schedule: Schedule) -> dict[str, int]:
    """What the sheet offers the crowd of each token."""
    offered = {}
    for token, size in schedule.sizes.items():
        most = terms.value(f"offering.crowd_{token}")
        offered[token] = size if most is None else min(schedule.cash.down(most), size)
    return offered


def crowd_slices(terms: Terms, schedule: Schedule) -> dict[str, int]:
    """The same, but refuses an offering that could never close."""
    offering, regime, cash = terms.offering, regime_of(terms.offering), schedule.cash
    offered = offered_slices(terms, schedule)
    total = sum(offered.values())
    keys = " and ".join(f"crowd_{token}" for token in schedule.supplies)
    stated = f"offering.{keys} offer{'s' * (len(schedule.supplies) == 1)} {total // cash.one:,}"
    if regime.raise_cap and total > cash.down(regime.raise_cap):
        raise InputError(
            f"{stated}, over the regime's raise cap of {regime.raise_cap:,.0f}; set them lower"
        )
    if cash.down(offering.minimum_raise) > total:
        raise InputError(f"{stated}, under offering.minimum_raise of {offering.minimum_raise:,.0f}")
    if offering.duration_days < regime.minimum_days:
        raise InputError(
            f"offering.duration_days: {offering.duration_days} is under the regime's"
            f" {regime.minimum_days} days"
        )
    return offered
