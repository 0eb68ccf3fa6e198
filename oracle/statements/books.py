"""The project's books: from each period's readings to its statement, with no chain.

The reporters and the audit run the same books. The waterfall contract accepts only their result.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from ...finance.settlement.periods import Period, periods
from ...finance.settlement.schedule import PeriodTerms, Schedule
from ...finance.settlement.statement import Revision, Statement, divide_wholesale, dues_of
from ...finance.settlement.waterfall import (
    Balances,
    Dues,
    Payments,
    allocate,
    arrears_interest_up,
    cover_met,
)
from ...finance.terms import Terms
from ...finance.units import TOKENS, Unit, exact
from ..chain import abi
from ..chain.contract import interface
from ..ledger.holder import SCALE
from ..readings.period import PeriodReadings
from .orecs import Metered, OrecBank, metered, orec_revenue_down


@dataclass(frozen=True)
class Inputs:
    """What a period's statement is made from. Costs that are None are the schedule's."""

    readings: PeriodReadings
    revised: Mapping[int, PeriodReadings]
    """New readings for settled periods, by their number."""
    opex: int | None = None
    tax: int | None = None
    extra_income: int = 0
    """Other income beyond the reserve's interest."""


@dataclass(frozen=True)
class Outcome:
    cash_in: int
    paid: Payments
    closing: Balances
    per_token: dict[str, int]


@dataclass(frozen=True)
class Draft:
    """A statement before it is signed, and what the waterfall will make of it."""

    statement: Statement
    revisions: tuple[Revision, ...]
    outcome: Outcome


@dataclass
class _Totals:
    """Energy, the project's own revenue and the state's refund, over all periods so far."""

    energy_wh: int = 0
    revenue: int = 0
    refund: int = 0

    def add(self, energy_wh: int, orec_revenue: int, wholesale: int, terms: PeriodTerms) -> None:
        parts = divide_wholesale(wholesale, terms)
        self.energy_wh += energy_wh
        self.revenue += orec_revenue + parts.kept - parts.market_cost
        self.refund += parts.refund


class Books:
    def __init__(self, terms: Terms, schedule: Schedule, cash: Unit) -> None:
        self._terms, self._schedule, self._cash = terms, schedule, cash
        self._calendar = periods(terms)
        price = cash.down(terms.offering.token_price)
        sizes = {"shares": schedule.equity, "notes": schedule.debt}
        self.supplies = {token: size * TOKENS.one // price for token, size in sizes.items()}
        self.balances = Balances(debt=schedule.debt, reserve=schedule.opening_reserve)
        self._remainders = dict.fromkeys(sizes, 0)
        self._cfads: list[int] = []
        self._unpaid_wh = 0
        # A correction is what the latest readings have earned, less what statements have booked.
        self._metered: list[Metered] = []
        self._bank, self._earned, self._booked = OrecBank(terms.operations), _Totals(), _Totals()

    def reserve_interest_down(self) -> int:
        """What the reserve earns in the next period."""
        rate = Fraction(exact(self._terms.debt.reserve_interest)) / self._schedule.periods_per_year
        return int(self.balances.reserve * rate)

    def extra_income(self, statement: Statement) -> int:
        """The other income of the next period's statement, less the reserve's interest."""
        return max(statement.other_income - self.reserve_interest_down(), 0)

    def close_period(self, inputs: Inputs) -> Draft:
        """Draw up the next period's statement, and move the books past it."""
        number = len(self._metered)
        period, terms = self._calendar[number], self._schedule.periods[number]
        revisions = self._revise(inputs.revised)
        statement = self._state(period, terms, inputs, revisions)
        outcome = self._book(statement)
        statement = replace(
            statement,
            debt_service=outcome.paid.debt_service,
            payout_per_share=outcome.per_token["shares"],
            payout_per_note=outcome.per_token["notes"],
        )
        return Draft(statement, revisions, outcome)

    def adopt(self, statement: Statement, readings: PeriodReadings) -> None:
        """Move the books past a statement that is already settled, given its latest readings."""
        self._earn(metered(readings, self._calendar[statement.period], self._cash))
        self._book(statement)

    def release(self, cash_in: int) -> Outcome:
        """Pay out cash that came after the last period."""
        return self._pay(Dues(cash_in=cash_in))

    def _revise(self, revised: Mapping[int, PeriodReadings]) -> tuple[Revision, ...]:
        if revised:
            history, self._metered = self._metered, []
            for number, readings in revised.items():
                history[number] = metered(readings, self._calendar[number], self._cash)
            self._bank, self._earned = OrecBank(self._terms.operations), _Totals()
            for readings in history:
                self._earn(readings)
        return tuple(Revision(n, revised[n].hex_digest) for n in sorted(revised))

    def _earn(self, readings: Metered) -> tuple[int, int]:
        number = len(self._metered)
        terms = self._schedule.periods[number]
        self._metered.append(readings)
        paid_wh = self._bank.pay(self._calendar[number], terms, readings)
        revenue = orec_revenue_down(*paid_wh, terms)
        self._earned.add(readings.energy_wh, revenue, readings.wholesale_revenue, terms)
        return paid_wh

    def _state(
        self, period: Period, terms: PeriodTerms, inputs: Inputs, revisions: tuple[Revision, ...]
    ) -> Statement:
        earned, booked = replace(self._earned), self._booked
        readings = metered(inputs.readings, period, self._cash)
        energy_correction_wh = earned.energy_wh - booked.energy_wh
        paid_wh = self._within_energy(self._earn(readings), readings, energy_correction_wh)
        orec_revenue = orec_revenue_down(*paid_wh, terms)

        # A correction can take a period's cash down to zero. The rest waits for the next period.
        wholesale = divide_wholesale(readings.wholesale_revenue, terms)
        revenue_correction = max(earned.revenue - booked.revenue, -orec_revenue - wholesale.kept)
        refund_correction = max(earned.refund - booked.refund, -wholesale.refund)

        described = interface("Waterfall").parameter("settle", "revisions")
        return Statement(
            period=period.number,
            readings_hash=inputs.readings.hex_digest,
            gap_policy=int(inputs.readings.gap_policy),
            energy_wh=readings.energy_wh,
            orec_wh=paid_wh[0],
            orec_wh_after_step=paid_wh[1],
            orec_revenue=orec_revenue,
            wholesale_revenue=readings.wholesale_revenue,
            revisions_hash=abi.hash_of([described], [revisions]),
            energy_correction_wh=energy_correction_wh,
            revenue_correction=revenue_correction,
            refund_correction=refund_correction,
            other_income=self.reserve_interest_down() + inputs.extra_income,
            opex=terms.opex if inputs.opex is None else inputs.opex,
            tax=terms.tax if inputs.tax is None else inputs.tax,
        )

    def _within_energy(
        self, paid_wh: tuple[int, int], readings: Metered, correction_wh: int
    ) -> tuple[int, int]:
        """The contract pays no OREC without stated energy behind it.

        Revisions that cancel out can bank more than that; the excess then comes as a correction.
        """
        available_wh = self._available_wh(readings.energy_wh, correction_wh)
        before = min(paid_wh[0], available_wh)
        return before, min(paid_wh[1], available_wh - before)

    def _available_wh(self, energy_wh: int, correction_wh: int) -> int:
        return self._unpaid_wh + max(energy_wh, 0) + max(correction_wh, 0)

    def _book(self, stated: Statement) -> Outcome:
        terms, booked = self._schedule.periods[stated.period], self._booked
        booked.add(stated.energy_wh, stated.orec_revenue, stated.wholesale_revenue, terms)
        booked.energy_wh += stated.energy_correction_wh
        booked.revenue += stated.revenue_correction
        booked.refund += stated.refund_correction
        available_wh = self._available_wh(stated.energy_wh, stated.energy_correction_wh)
        self._unpaid_wh = available_wh - stated.orec_wh - stated.orec_wh_after_step
        return self._pay(self._dues(stated, terms))

    def _dues(self, statement: Statement, terms: PeriodTerms) -> Dues:
        schedule = self._schedule
        dues, cfads = dues_of(statement, terms)
        self._cfads.append(cfads)
        year = schedule.trailing_year(statement.period)
        service = schedule.trailing_service(statement.period)
        return replace(
            dues,
            interest=dues.interest + arrears_interest_up(self.balances, schedule.period_rate),
            cover_met=cover_met(sum(self._cfads[year]), service, schedule.lockup_dscr),
        )

    def _pay(self, dues: Dues) -> Outcome:
        paid, self.balances = allocate(self.balances, dues)
        amounts = {"shares": paid.dividend, "notes": paid.debt_service}
        per_token = {token: self._per_token_down(token, cash) for token, cash in amounts.items()}
        return Outcome(dues.cash_in, paid, self.balances, per_token)

    def _per_token_down(self, token: str, amount: int) -> int:
        if not amount:
            return 0
        scaled = amount * SCALE + self._remainders[token]
        per_token, self._remainders[token] = divmod(scaled, self.supplies[token])
        return per_token
