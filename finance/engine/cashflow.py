"""From a price to the shareholders' cash, and back from their target return to a price."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, previous_year, ratio
from .cases import Cases
from .debt import Lender, Loan
from .farm import Farm, operate
from .returns import future_value, npv
from .roots import rising_root
from .tax import TaxBill, TaxRules

_MOST_TAX_ROUNDS = 200
_ROUNDING = 1e-13


@dataclass(frozen=True)
class CashFlows:
    revenue: Array
    ebitda: Array
    cfads: Array
    loan: Loan
    tax: TaxBill
    project_tax: Array
    equity: Array
    pre_tax: Array
    """The cash left for shareholders before any income tax; zero in year 0."""

    @property
    def distribution(self) -> Array:
        return self.pre_tax - self.project_tax

    @property
    def after_tax(self) -> Array:
        return self.pre_tax - self.tax.net


@dataclass(frozen=True)
class Project:
    """All that is known before the price is."""

    cases: Cases
    farm: Farm
    lender: Lender
    tax: TaxRules

    @classmethod
    def of(cls, cases: Cases) -> "Project":
        farm = operate(cases)
        return cls(cases, farm, Lender.of(cases), TaxRules.of(cases, farm.energy_mwh))

    def cash_flows(self, price_per_mwh: Array) -> CashFlows:
        farm = self.farm
        revenue = price_per_mwh * (farm.price_index * farm.energy_mwh) + farm.merchant_revenue
        ebitda = revenue - farm.opex
        if self.tax.paid_by_project:
            loan, bill = self._finance_after_tax(revenue, ebitda)
            project_tax = bill.net
        else:
            loan, bill = self._finance(revenue, ebitda, ebitda)
            project_tax = np.zeros_like(self.cases.year)

        released = previous_year(loan.reserve) - loan.reserve
        pre_tax = ebitda + loan.reserve_income - loan.service + released
        pre_tax[0] = 0
        equity = loan.funding - loan.amount
        equity = np.where(equity < _ROUNDING * loan.funding, 0, equity)
        cfads = (ebitda - project_tax) * self.lender.in_tenor
        return CashFlows(revenue, ebitda, cfads, loan, bill, project_tax, equity, pre_tax)

    def _finance(self, revenue: Array, ebitda: Array, available: Array) -> tuple[Loan, TaxBill]:
        cfads = p90_cfads = available * self.lender.in_tenor
        if self.cases.given("debt.dscr_p90"):
            p90_cfads = cfads - (1 - self.farm.p90_factor) * revenue * self.lender.in_tenor
        loan = self.lender.lend(cfads, p90_cfads)
        return loan, self.tax_bill(ebitda, loan)

    def tax_bill(self, ebitda: Array, loan: Loan, overrun: Array | float = 0) -> TaxBill:
        """The tax under this loan. An `overrun` of the capex is depreciated with the rest."""
        deductions = loan.interest + self.tax.depreciation(loan.financing_costs + overrun)
        return self.tax.bill(ebitda + loan.reserve_income - deductions)

    def _finance_after_tax(self, revenue: Array, ebitda: Array) -> tuple[Loan, TaxBill]:
        """Tax sizes the debt, whose interest lowers the tax: go round until the two agree."""
        tolerance = _ROUNDING * (self.cases["costs.capex"] + revenue.max(axis=0))
        assumed = np.zeros(1)
        loan, bill = self._finance(revenue, ebitda, ebitda)
        for _ in range(_MOST_TAX_ROUNDS):
            moving = np.abs(bill.net - assumed).max(axis=0) > tolerance
            if not moving.any():
                return loan, bill
            assumed = np.where(moving, bill.net, assumed)
            loan, bill = self._finance(revenue, ebitda, ebitda - assumed)
        settled = np.abs(bill.net - assumed).max(axis=0) <= tolerance
        return loan, bill._replace(net=np.where(settled, bill.net, np.nan))

    def paid_in(self) -> Array:
        """The part of the equity paid in each year up to year 0."""
        spending = self.cases.terms.construction.spending
        return np.array([*spending, 0.0] if spending else [1.0])[:, None]

    def equity_npv(self, rate: Array, flows: CashFlows) -> Array:
        """The value in year 0 of what shareholders get after tax, less what they paid in."""
        return npv(rate, flows.after_tax) - flows.equity * future_value(rate, self.paid_in())

    def price_per_mwh(self) -> Array:
        """The stated year-1 price, or else the one at which equity earns its target."""
        if self.cases.given("revenue.price_per_mwh"):
            return self.cases["revenue.price_per_mwh"]
        farm, target = self.farm, self.cases["equity.target_irr"]
        untaxed_cost = self.cases["costs.capex"] + npv(target, farm.opex)
        guess = ratio(untaxed_cost, npv(target, farm.price_index * farm.energy_mwh))
        return rising_root(
            lambda price: self.equity_npv(target, self.cash_flows(price)),
            guess,
            0.9 * guess,
            tolerance=1e-12 * guess,
        )
