"""What the farm's energy earns: the contract's price during its term, and the market's after."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, first_years, growth
from .cases import Cases


@dataclass(frozen=True)
class Sales:
    """The contract's price is `listed_price` or the year-1 price times `price_index`.

    The other of the two is zero, and both are after the contract's term.
    """

    price_index: Array
    listed_price: Array
    market_price: Array
    one_way: bool
    """Whether the farm keeps a market price that is over the contract's."""
    contract_mwh: Array
    merchant_revenue: Array

    @classmethod
    def of(cls, cases: Cases, energy_mwh: Array) -> "Sales":
        year, revenue = cases.year, cases.terms.revenue
        running = first_years(cases["plant.life_years"], year)
        in_term = running * first_years(contract_years(cases), year)
        listed = np.array(revenue.price_by_year or [0.0])
        since_last = np.maximum(year - len(listed) + 1, 1)
        index = in_term * growth(cases["revenue.price_escalation"], since_last)
        market, paid_mwh = running * market_price(cases), energy_mwh
        if cases.given("operations.orec_allowance_mwh"):
            paid_mwh = np.minimum(energy_mwh, cases["operations.orec_allowance_mwh"])
        return cls(
            price_index=np.zeros_like(year) if revenue.price_by_year else index,
            listed_price=index * listed.take(year.astype(int) - 1, mode="clip"),
            market_price=market,
            one_way=revenue.one_way,
            contract_mwh=in_term * paid_mwh,
            merchant_revenue=(running - in_term) * market * energy_mwh,
        )

    def contract_price(self, first_price: Array) -> Array:
        return first_price * self.price_index + self.listed_price

    def revenue(self, first_price: Array) -> Array:
        if self.one_way:
            earned = np.maximum(self.contract_price(first_price), self.market_price)
            return earned * self.contract_mwh + self.merchant_revenue
        # Grouped so that a price solve repeats only two steps on every case.
        known = self.listed_price * self.contract_mwh + self.merchant_revenue
        return first_price * (self.price_index * self.contract_mwh) + known


def contract_years(cases: Cases) -> Array:
    if cases.terms.revenue.contract == "merchant":
        return np.zeros(1)
    return cases.years_or_life("revenue.term_years")


def stated_price(cases: Cases) -> Array:
    """The price in year 1 of a sheet that needs none solved: the market's, with no contract."""
    listed = cases.terms.revenue.price_by_year
    price = np.array(listed[:1]) if listed else cases["revenue.price_per_mwh"]
    return np.where(contract_years(cases) > 0, price, cases["revenue.merchant_price_per_mwh"])


def market_price(cases: Cases) -> Array:
    """The price per MWh that is expected in each year, or zero if the sheet gives none."""
    if not cases.given("revenue.merchant_price_per_mwh"):
        return np.zeros(1)
    index = growth(cases["revenue.merchant_escalation"], cases.year)
    return cases["revenue.merchant_price_per_mwh"] * index
