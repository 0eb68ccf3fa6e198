"""Depreciation, credits and income tax."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, first_years, growth, previous_year
from .cases import Cases

# Percent of the basis from year 1, under the half-year convention (IRS Publication 946).
DEPRECIATION_PERCENT = {
    "macrs5": (20, 32, 19.2, 11.52, 11.52, 5.76),
    "macrs15": (5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, *(5.9, 5.91) * 4, 2.95),
    "sl15": (3.33, *(6.67,) * 6, *(6.66, 6.67) * 4, 3.33),
    "sl20": (2.5, *(5,) * 19, 2.5),
}
HALF_UP = 0.5 + 1e-9  # a half that floats leave a hair short still rounds up


def depreciation(schedule: str, year: Array, straight_line_years: ArrayLike = 1) -> Array:
    """The part of the basis written off in each `year`."""
    if schedule == "straight_line":
        return first_years(straight_line_years, year) / np.asarray(straight_line_years)
    percent = np.array([0, *DEPRECIATION_PERCENT[schedule], 0])
    return percent.take(year.astype(int), mode="clip") / 100


def after_carry_forward(amounts: Array) -> Array:
    """What is left of each year's amount once earlier negative ones have been set against it."""
    to_date = np.maximum.accumulate(np.maximum(amounts.cumsum(axis=0), 0), axis=0)
    return to_date - previous_year(to_date)


class TaxBill(NamedTuple):
    state: Array
    federal: Array
    net: Array
    """Both taxes, less the credits used."""


@dataclass(frozen=True)
class TaxRules:
    paid_by_project: bool
    state_rate: Array
    federal_rate: Array
    basis: Array
    write_off: Array
    credits: Array

    @classmethod
    def of(cls, cases: Cases, energy_mwh: Array) -> "TaxRules":
        year, tax = cases.year, cases.terms.tax
        itc = cases["tax.itc"] * cases["costs.capex"]
        ptc_rate = cases["tax.ptc_per_mwh"] * growth(cases["tax.ptc_escalation"], year)
        ptc = np.floor(ptc_rate + HALF_UP) * first_years(cases["tax.ptc_years"], year) * energy_mwh
        parts = depreciation(tax.depreciation, year, cases.years_or_life("tax.depreciation_years"))
        return cls(
            paid_by_project=tax.paid_by == "project",
            state_rate=cases["tax.state_rate"],
            federal_rate=cases["tax.federal_rate"],
            basis=cases["costs.capex"] - itc / 2,
            write_off=parts * first_years(cases["plant.life_years"], year),
            credits=itc * (year == 1) + ptc,
        )

    def depreciation(self, financing_costs: Array) -> Array:
        return self.write_off * (self.basis + financing_costs)

    def bill(self, income: Array) -> TaxBill:
        """The tax on `income`, which is after interest and depreciation."""
        if self.paid_by_project:
            income = after_carry_forward(income)
        state = self.state_rate * income
        federal = self.federal_rate * (1 - self.state_rate) * income
        net = state + federal - self.credits
        return TaxBill(state, federal, after_carry_forward(net) if self.paid_by_project else net)
