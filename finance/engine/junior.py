"""The junior notes: a stated amount, repaid on a closed form whatever the farm earns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, previous_year
from .cases import Cases
from .construction import drawn_per_unit


def outstanding(repayment: str, rate: ArrayLike, tenor_years: ArrayLike, years: ArrayLike) -> Array:
    """The part of a junior loan still owed `years` into operation, after that day's payment.

    A period's rate compounds to `rate`, so one curve serves periods of any length. Both
    times are taken to the nearest month.
    """
    tenor = _whole_months(tenor_years)
    left = np.maximum(tenor - _whole_months(years), 0)
    if repayment == "bullet":
        return (left > 0).astype(float)
    if repayment == "equal_principal":
        return left / tenor
    force = np.log1p(rate)
    with np.errstate(invalid="ignore"):
        return np.where(
            force == 0, left / tenor, np.expm1(-force * left) / np.expm1(-force * tenor)
        )


def _whole_months(years: ArrayLike) -> Array:
    return np.round(np.asarray(years) * 12) / 12


class JuniorLoan(NamedTuple):
    amount: Array
    """What is owed at the start of operation."""
    building_interest: Array
    interest: Array
    principal: Array
    balance: Array

    @property
    def service(self) -> Array:
        return self.interest + self.principal

    @classmethod
    def of(cls, cases: Cases) -> "JuniorLoan":
        terms, year = cases.terms, cases.year
        if terms.junior is None:
            none, never = np.zeros(1), np.zeros_like(year)
            return cls(none, none, never, never, never)
        rate, tenor = cases["junior.rate"], _whole_months(cases["junior.tenor_years"])
        amount = cases["junior.amount"] * (1 + rate) ** terms.years_before_operation
        balance = amount * outstanding(terms.junior.repayment, rate, tenor, year)
        opening, in_tenor = previous_year(balance), np.clip(tenor - (year - 1), 0, 1)
        return cls(
            amount=amount,
            building_interest=amount * (1 - drawn_per_unit(terms, rate)),
            interest=opening * np.expm1(in_tenor * np.log1p(rate)),
            principal=(opening - balance) * (year > 0),
            balance=balance,
        )
