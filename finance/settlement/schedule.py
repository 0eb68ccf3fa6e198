"""The schedule fixed at financial close: every period's prices, budget and debt service.

Amounts are integers in the stablecoin's units, rounded from the model to the nearest cent.
"""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from itertools import accumulate, pairwise

from ..durations import HOUR
from ..engine.result import Result, model
from ..terms import Terms
from ..units import exact
from .instalments import instalments, period_rate
from .periods import Period, periods
from .waterfall import ONE

WH_PER_MWH = 10**6


@dataclass(frozen=True)
class PeriodTerms:
    """One period's terms, as `PeriodTerms` in `Statement.sol` documents them."""

    start: int
    end: int
    p50_wh: int
    max_energy_wh: int
    orec_price: int
    orec_price_after_step: int
    merchant: bool
    max_market_cost: int
    opex: int
    opex_band: int
    decommissioning: int
    tax: int
    max_tax: int
    interest: int
    principal: int
    capitalised: int
    reserve_target: int = 0

    @property
    def service(self) -> int:
        return self.interest + self.principal


@dataclass(frozen=True)
class Schedule:
    """`period_rate` and `lockup_dscr` are scaled by `ONE`."""

    equity: int
    debt: int
    opening_reserve: int
    period_rate: int
    lockup_dscr: int
    periods_per_year: int
    periods: tuple[PeriodTerms, ...]

    def trailing_year(self, number: int) -> slice:
        """The periods of the twelve months that end with period `number`."""
        return slice(max(number + 1 - self.periods_per_year, 0), number + 1)

    def trailing_service(self, number: int) -> int:
        """The debt service scheduled for those months."""
        return sum(period.service for period in self.periods[self.trailing_year(number)])


def build_schedule(terms: Terms, decimals: int) -> Schedule:
    """The schedule of a term sheet, for a stablecoin with `decimals` places."""
    result, per_year = model(terms), terms.operations.periods_per_year
    cent, calendar = 10 ** (decimals - 2), periods(terms)
    prices = orec_prices(result.price_per_mwh, terms, decimals)
    rows: list[PeriodTerms] = []
    debt = _cents(result.debt)
    for year, at in enumerate(range(0, len(calendar), per_year), 1):
        rows += _year(terms, result, year, calendar[at : at + per_year], prices, debt, cent)
        # Each year opens on the schedule's own balance, so no cent of rounding is ever lost.
        debt += sum(row.capitalised - row.principal for row in rows[at:]) // cent
    assert debt == 0, "the instalments repay the debt exactly"
    for at, row in enumerate(rows):
        next_year_service = sum(later.service for later in rows[at + 1 : at + 1 + per_year]) // cent
        target = round(next_year_service * terms.debt.reserve_months / 12) * cent
        rows[at] = replace(row, reserve_target=target)
    return Schedule(
        # Even a farm built wholly on debt has an owner, who holds one share.
        equity=max(_cents(result.equity), _cents(terms.offering.token_price)) * cent,
        debt=_cents(result.debt) * cent,
        opening_reserve=_cents(result.years.reserve_balance[0]) * cent,
        period_rate=int(exact(period_rate(terms.debt.rate, per_year)) * ONE),
        lockup_dscr=int(exact(terms.debt.lockup_dscr) * ONE),
        periods_per_year=per_year,
        periods=tuple(rows),
    )


def orec_prices(first_price: float, terms: Terms, decimals: int) -> list[int]:
    """Each energy year's price per MWh.

    Every step is rounded half up to the cent, and the next starts from the rounded price, as in
    New Jersey's awards. A flat price takes no step and is kept to the millionth.
    """
    growth = 1 + exact(terms.revenue.price_escalation)
    solved_and_rising = terms.revenue.price_per_mwh is None and growth != 1
    prices = [_rounded(exact(first_price), 2 if solved_and_rising else 6)]
    for _ in range(terms.plant.life_years + 1):
        prices.append(prices[-1] if growth == 1 else _rounded(prices[-1] * growth, 2))
    return [int(price.scaleb(decimals)) for price in prices]


def split(total: int, weights: Sequence[float]) -> list[int]:
    """Whole parts in proportion to `weights` that add up to `total` exactly."""
    running = list(accumulate(weights))
    bounds = [0, *(round(total * (part / running[-1])) for part in running[:-1]), total]
    return [after - before for before, after in pairwise(bounds)]


def _year(
    terms: Terms,
    result: Result,
    year: int,
    calendar: list[Period],
    prices: list[int],
    debt_cents: int,
    cent: int,
) -> Iterator[PeriodTerms]:
    years, evenly = result.years, [1.0] * len(calendar)
    wind = [_seasonal_weight(terms, period) for period in calendar]
    p50_wh = split(round(years.energy_mwh[year] * WH_PER_MWH), wind)
    revenue = split(_cents(years.revenue[year]), wind)
    tax = split(_cents(years.project_tax[year]), wind)
    opex = split(_cents(years.opex[year] - years.decommissioning[year]), evenly)
    fund = split(_cents(years.decommissioning[year]), evenly)
    cfads = [max(r - o - f - t, 0) for r, o, f, t in zip(revenue, opex, fund, tax, strict=True)]
    loan = instalments(
        opening=debt_cents,
        closing=_cents(years.debt_balance[year]),
        year_end_service=_cents(years.debt_service[year]),
        weights=cfads if any(cfads) else wind,
        rate=period_rate(terms.debt.rate, len(calendar)),
    )
    merchant = year > (terms.revenue.orec_term_years or terms.plant.life_years)
    tax_rate = (terms.tax.federal_rate + terms.tax.state_rate) * (terms.tax.paid_by == "project")
    for at, period in enumerate(calendar):
        capacity_wh = terms.plant.capacity_mw * WH_PER_MWH * (period.end - period.start) / HOUR
        steps = period.step < period.end
        yield PeriodTerms(
            start=period.start,
            end=period.end,
            p50_wh=p50_wh[at],
            max_energy_wh=max(round(capacity_wh), p50_wh[at]),
            orec_price=0 if merchant else prices[period.energy_year],
            orec_price_after_step=0 if merchant else prices[period.energy_year + steps],
            merchant=merchant,
            max_market_cost=revenue[at] * cent,
            opex=opex[at] * cent,
            opex_band=round(opex[at] * terms.operations.opex_band) * cent,
            decommissioning=fund[at] * cent,
            tax=tax[at] * cent,
            max_tax=max(tax[at], round(revenue[at] * tax_rate)) * cent,
            interest=loan[at].interest * cent,
            principal=loan[at].principal * cent,
            capitalised=loan[at].capitalised * cent,
        )


def _seasonal_weight(terms: Terms, period: Period) -> float:
    seasons = terms.operations.seasons
    return sum(seasons[m.month - 1] * monthrange(m.year, m.month)[1] for m in period.months)


def _cents(amount: float) -> int:
    return round(float(amount) * 100)


def _rounded(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
