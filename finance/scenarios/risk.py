"""Monte Carlo: the debt is fixed at close, the future is drawn, and the waterfall pays."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from ..engine.appraisal import Appraisal, equity_irr
from ..engine.arrays import Array
from ..engine.debt import least_cover
from ..engine.result import appraise_one
from ..errors import InputError
from ..settlement.waterfall import ONE, Balances, Dues, allocate, arrears_interest_up, cover_met
from ..terms import Terms

MAX_DRAWS = 2_000_000
PERCENTILES = (1, 5, 10, 50, 90, 95, 99)
_BATCH = 5000
_CENTS = 100


@dataclass(frozen=True)
class Risk:
    """Percentiles over the draws, and the part of the draws in which each event ever happens."""

    draws: int
    seed: int
    pre_tax_irr: dict[str, float | None]
    min_dscr: dict[str, float | None]
    chance_of_lockup: float
    chance_of_default: float
    chance_of_share_loss: float
    chance_of_note_loss: float

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


class _Futures(NamedTuple):
    """Each draw's equity, and its cash by year."""

    equity: Array
    revenue: Array
    opex: Array
    tax: Array

    @property
    def cfads(self) -> Array:
        return self.revenue - self.opex - self.tax


def risk(
    terms: Terms,
    draws: int = 10_000,
    seed: int = 0,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Risk:
    """Draw long-term wind, yearly wind, capex and O&M, and settle each future year by year."""
    if not 1 <= draws <= MAX_DRAWS:
        raise InputError(f"draws must be from 1 to {MAX_DRAWS:,}, not {draws:,}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    closed, random = appraise_one(terms), np.random.default_rng(seed)
    batches = []
    for start in range(0, draws, _BATCH):
        batches.append(_outcomes(closed, _draw(closed, random, min(_BATCH, draws - start))))
        if progress:
            progress(min(start + _BATCH, draws), draws)
    returns, covers, *events = map(np.concatenate, zip(*batches, strict=True))
    chances = (float(event.mean()) for event in events)
    return Risk(draws, seed, _percentiles(returns), _percentiles(covers), *chances)


def _draw(closed: Appraisal, random: np.random.Generator, count: int) -> _Futures:
    project, flows = closed.project, closed.flows
    cases = project.cases

    def factor(key: str, *years: int) -> Array:
        return np.maximum(0, random.normal(1, cases[key], (*years, count)))

    wind = factor("plant.long_term_uncertainty") * factor(
        "plant.yearly_variability", len(cases.year)
    )
    revenue = flows.revenue * wind
    opex = project.farm.opex + project.farm.maintenance * (factor("costs.opex_uncertainty") - 1)
    overrun = cases["costs.capex"] * (factor("costs.capex_uncertainty") - 1)
    tax = np.zeros_like(revenue)
    if project.tax.paid_by_project:
        tax = project.tax_bill(revenue - opex, flows.loan, overrun).net
    return _Futures(np.maximum(0, flows.equity + overrun), revenue, opex, tax)


def _outcomes(closed: Appraisal, futures: _Futures) -> tuple[Array, ...]:
    """Each draw's return, least cover and events, in the order of `Risk`'s fields."""
    dividends = np.zeros_like(futures.revenue)
    locked = defaulted = unpaid = np.zeros(len(futures.equity), dtype=bool)
    for year, (dividend, covered, balances) in enumerate(_settle(closed, futures), 1):
        dividends[year] = dividend / _CENTS
        unpaid = balances.note_arrears > 0
        defaulted = defaulted | unpaid
        locked = locked | unpaid | (~covered & (balances.debt > 0))
    lost = dividends.sum(axis=0) < futures.equity
    returns = equity_irr(closed.project, futures.equity, dividends).rate
    returns[lost & np.isnan(returns)] = -1
    returns = np.where(closed.flows.equity > 0, returns, np.nan)
    covers = least_cover(futures.cfads, closed.flows.loan.service)
    return returns, covers, locked, defaulted, lost, unpaid


def _settle(closed: Appraisal, futures: _Futures) -> Iterator[tuple[Array, Array, Balances]]:
    """Each year's dividend, cover test and closing balances.

    Amounts are whole cents held in floats, since the waterfall's scaled ratios overflow int64.
    """
    debt, loan = closed.project.cases.terms.debt, closed.flows.loan
    owed, service, reserve = map(_cents, (loan.balance, loan.service, loan.reserve))
    revenue, opex, tax = map(_cents, (futures.revenue, futures.opex, futures.tax))
    balances = Balances(debt=owed[0], reserve=reserve[0])
    for year in range(1, len(owed)):
        principal = np.maximum(0, owed[year - 1] - owed[year])
        interest = np.maximum(0, service[year] - principal)
        cfads = revenue[year] - opex[year] - tax[year]
        dues = Dues(
            cash_in=revenue[year] + np.floor(debt.reserve_interest * balances.reserve),
            opex=opex[year],
            tax=tax[year],
            interest=interest + arrears_interest_up(balances, round(debt.rate * ONE)),
            principal=principal,
            capitalised=np.maximum(0, owed[year] - owed[year - 1]),
            reserve_target=reserve[year],
            cover_met=cover_met(cfads, service[year], round(debt.lockup_dscr * ONE)),
        )
        payments, balances = allocate(balances, dues)
        yield payments.dividend, dues.cover_met, balances


def _cents(amounts: Array) -> Array:
    return np.round(amounts * _CENTS)


def _percentiles(values: Array) -> dict[str, float | None]:
    values = values[~np.isnan(values)]
    found = (
        np.percentile(values, PERCENTILES).tolist() if len(values) else [None] * len(PERCENTILES)
    )
    return dict(zip(map(str, PERCENTILES), found, strict=True))
