"""The cost of a site's energy, and its worth to the grid."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from ...engine.arrays import Array, first_years, growth, year_column
from ...engine.returns import annuity, levelized, npv
from ...terms.rules import HOURS_PER_YEAR
from ...terms.section import Section

LIFE_YEARS = 20
DISCOUNT_RATE = 0.07


class Assumptions(Section):
    """`capacity_payment` is the overnight cost per kW of the gas turbine that wind displaces."""

    year: Literal[2015, 2022, 2027] = 2027
    fixed_charge_rate: float = Field(0.071, gt=0, lt=1)
    capacity_mw: float = Field(600, ge=0.001, le=1e5)
    capacity_payment: float = Field(682, ge=0, le=1e8)
    capacity_credit: float = Field(0.25, ge=0, le=1)


def lcoe(
    capex_per_kw: Array, opex_per_kw_year: Array, net_capacity_factor: Array, charge_rate: float
) -> Array:
    """The levelized cost per MWh (equation 1)."""
    return (charge_rate * capex_per_kw + opex_per_kw_year) / _mwh_per_kw(net_capacity_factor)


def lace(levelized_price: Array, net_capacity_factor: Array, assumptions: Assumptions) -> Array:
    """The levelized avoided cost per MWh (equation 2), with the capacity payment annualized."""
    yearly_payment = assumptions.capacity_payment * annuity(DISCOUNT_RATE, LIFE_YEARS)
    capacity_value = yearly_payment * assumptions.capacity_credit
    return levelized_price + capacity_value / _mwh_per_kw(net_capacity_factor)


def levelized_price(first_price: Array, escalation: ArrayLike) -> Array:
    """The level price that is worth as much, over the plant's life, as one that grows."""
    year = year_column(LIFE_YEARS)
    running = first_years(LIFE_YEARS, year)
    revenue = npv(DISCOUNT_RATE, running * first_price * growth(escalation, year))
    return levelized(revenue, running, DISCOUNT_RATE)


def _mwh_per_kw(net_capacity_factor: Array) -> Array:
    return np.asarray(net_capacity_factor) * HOURS_PER_YEAR / 1000
