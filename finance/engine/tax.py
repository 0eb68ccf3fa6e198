"""Depreciation, credits and income tax."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, first_years, growth, previous_year, scaled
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


class Credits(NamedTuple):
    """Tax credits by year: a sum for the investment, and a rate on the energy."""

    fixed: Array
    per_mwh: Array

    @classmethod
    def earned(cls, cases: Cases) -> "Credits":
        year = cases.year
        rate = cases["tax.ptc_per_mwh"] * growth(cases["tax.ptc_escalation"], year)
        return cls(
            fixed=cases["tax.itc"] * cases["costs.capex"] * (year == 1),
            per_mwh=np.floor(rate + HALF_UP) * first_years(cases["tax.ptc_years"], year),
        )

    def times(self, part: Array) -> "Credits":
        return Credits(part * self.fixed, part * self.per_mwh)

    def on(self, energy_mwh: Array) -> Array:
        return self.fixed + self.per_mwh * energy_mwh


@dataclass(frozen=True)
class TaxRules:
    paid_by_project: bool
    state_rate: Array
    federal_rate: Array
    basis: Array
    write_off: Array
    """The part of the plant written off in each year."""
    fee_write_off: Array
    """The same for the lenders' fees: evenly over the loan."""
    credits: Array
    """Those that are kept, and lower the tax."""
    sold: Credits
    """The cash for those that are sold."""

    @classmethod
    def of(cls, cases: Cases, energy_mwh: Array) -> "TaxRules":
        year, tax, earned = cases.year, cases.terms.tax, Credits.earned(cases)
        selling = cases.given("tax.credit_sale_price")
        parts = depreciation(tax.depreciation, year, cases.years_or_life("tax.depreciation_years"))
        return cls(
            paid_by_project=tax.paid_by == "project",
            state_rate=cases["tax.state_rate"],
            federal_rate=cases["tax.federal_rate"],
            basis=cases["costs.capex"] - earned.fixed[1] / 2,
            write_off=parts * first_years(cases["plant.life_years"], year),
            fee_write_off=depreciation("straight_line", year, cases["debt.tenor_years"]),
            credits=np.zeros_like(year) if selling else earned.on(energy_mwh),
            sold=earned.times(cases["tax.credit_sale_price"] if selling else np.zeros(1)),
        )

    def depreciation(self, added: Array | float = 0, fees: Array | float = 0) -> Array:
        """Of the plant, with what is `added` to its cost, and of the lenders' `fees`."""
        plant = self.write_off * self.basis + scaled(added, self.write_off)
        return plant + scaled(fees, self.fee_write_off)

    def bill(self, income: Array) -> TaxBill:
        """The tax on `income`, which is after interest and depreciation."""
        if self.paid_by_project:
            income = after_carry_forward(income)
        state = self.state_rate * income
        federal = self.federal_rate * (1 - self.state_rate) * income
        net = state + federal - self.credits
        return TaxBill(state, federal, after_carry_forward(net) if self.paid_by_project else net)
