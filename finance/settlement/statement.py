"""A period's statement, and the dues that follow from it. `Statement.sol` documents the fields."""

from dataclasses import dataclass

from .schedule import PeriodTerms
from .waterfall import Dues


@dataclass(frozen=True)
class Revision:
    period: int
    readings_hash: str


@dataclass(frozen=True)
class Statement:
    period: int
    readings_hash: str
    gap_policy: int
    energy_wh: int
    orec_wh: int
    orec_wh_after_step: int
    orec_revenue: int
    wholesale_revenue: int
    revisions_hash: str
    energy_correction_wh: int
    revenue_correction: int
    refund_correction: int
    other_income: int
    opex: int
    tax: int
    debt_service: int = 0
    payout_per_share: int = 0
    payout_per_note: int = 0
    expiry: int = 0


@dataclass(frozen=True)
class Wholesale:
    """Where a period's wholesale revenue goes. Only one of the three is above zero."""

    refund: int
    kept: int
    market_cost: int


def divide_wholesale(revenue: int, terms: PeriodTerms) -> Wholesale:
    """To the state during the OREC term and to the project after it. A negative total is a cost."""
    positive = max(revenue, 0)
    kept = positive if terms.merchant else 0
    return Wholesale(positive - kept, kept, max(-revenue, 0))


def dues_of(statement: Statement, terms: PeriodTerms) -> tuple[Dues, int]:
    """The dues, but for interest on arrears and the cover test, and the period's CFADS."""
    wholesale = divide_wholesale(statement.wholesale_revenue, terms)
    revenue = statement.orec_revenue + wholesale.kept + statement.revenue_correction
    refund = wholesale.refund + statement.refund_correction
    dues = Dues(
        cash_in=revenue + refund + statement.other_income,
        state_refund=refund,
        opex=statement.opex + terms.decommissioning + wholesale.market_cost,
        tax=statement.tax,
        interest=terms.interest,
        principal=terms.principal,
        capitalised=terms.capitalised,
        reserve_target=terms.reserve_target,
    )
    return dues, revenue - dues.opex - dues.tax
