"""The ledger's periods, as reported. Amounts are exact decimal strings."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from ...finance.durations import DAY
from ...finance.settlement.statement import Statement
from ...finance.settlement.tranches import LOANS, TRANCHES
from ...finance.settlement.treasury import SCALE, Treasury
from ...finance.settlement.waterfall import Balances, Payments
from ...finance.units import MWH, TOKENS, Unit, moment
from ..project.project import Project
from ..readings.options import GapPolicy
from .replay import replay
from .store import Settlement

_PER_TOKEN = Unit(12, shown=2)
PAYMENTS = (
    *("state_refund", "opex", "tax", "interest", "principal"),
    *("junior_interest", "junior_principal", "dividend"),
)


class LoanKeys(NamedTuple):
    """The keys under which a period has one loan's figures."""

    interest: str
    principal: str
    balance: str
    arrears: str
    late_interest: str


_SENIOR = LoanKeys("interest", "principal", "debt_balance", "arrears", "late_interest")
LOAN_KEYS = {"notes": _SENIOR, "junior": LoanKeys(*(f"junior_{key}" for key in LoanKeys._fields))}


class PeriodRow(BaseModel):
    """Every unit of `cash_in` is in one of the payments, the reserve or the retained cash.

    Late cash after the last period, or what is left of an abandoned build, is a row with no energy
    and no readings. The `orec_` fields repeat the `contract_` ones where the contract is an OREC.
    """

    number: int
    label: str
    start: str
    end: str
    """The last day."""
    mwh: str = "0"
    p50_mwh: str = "0"
    orec_mwh: str = "0"
    """The energy paid for, which the allowance and banked ORECs can set apart from `mwh`."""
    orec_price: str = "0.00"
    orec_price_after_step: str = "0.00"
    """The price from the start of a new energy year within the period."""
    orec_revenue: str = "0.00"
    wholesale_revenue: str = "0.00"
    merchant: bool = False
    mwh_correction: str = "0"
    revenue_correction: str = "0.00"
    refund_correction: str = "0.00"
    corrects: list[str] = []
    """The periods whose readings this one revises."""
    other_income: str
    cash_in: str
    state_refund: str
    """Paid back to the contract's counterparty."""
    opex: str
    tax: str
    interest: str
    principal: str
    dividend: str
    reserve_balance: str
    retained_balance: str
    debt_balance: str
    arrears: str
    """Interest and principal that the notes are owed and have not been paid."""
    cost_arrears: str
    """Operating costs and tax that are owed and have not been paid."""
    cover: float | None = None
    """The trailing twelve months' CFADS over their scheduled debt service."""
    payout_per_share: str
    """Rounded down to 12 places, as are the other payouts."""
    payout_per_note: str
    readings_hash: str | None = None
    gap_policy: str | None = None
    """How missing readings were filled, where any were."""
    simulated_wind: bool = False
    settled_at: str
    transaction: str
    gas_used: int
    contract_mwh: str = "0"
    contract_price: str = "0.00"
    """As published, where it is not the schedule's."""
    contract_price_after_step: str = "0.00"
    contract_payment: str = "0.00"
    """What the counterparty owes for the period. The farm pays back a negative one."""
    difference_payment: str = "0.00"
    """The same, where the contract is one for difference."""
    credit_sales: str = "0.00"
    cost_correction: str = "0.00"
    """To the operating costs and the tax of earlier periods."""
    extra_opex: str
    """The part of `opex` that was above the band, and was paid after the notes."""
    receivable: str
    """Billed so far and not yet arrived. Under zero, the project has been paid too much."""
    days_late: int = 0
    """From the day that the period's cash was due until it was settled."""
    junior_interest: str
    junior_principal: str
    junior_balance: str
    junior_arrears: str
    payout_per_junior: str
    billed: str = "0.00"
    """What the statement asks for: `cash_in`, and the rise in `receivable`."""
    late_interest: str = "0.00"
    """What this period added to the notes' scheduled interest, for arrears or for being late."""
    junior_late_interest: str = "0.00"


def period_rows(project: Project, settlements: Sequence[Settlement]) -> list[PeriodRow]:
    treasury, rows = project.treasury(), []
    for settlement in settlements:
        interest, opening = treasury.reserve_interest_down(), treasury.balances
        statement = settlement.statement
        billed = treasury.bill(statement) if statement else 0
        replay(treasury, settlement)
        if statement:
            fields = _statement_fields(project, statement, interest)
            fields |= _standing(treasury, settlement) | {"billed": project.cash.text(billed)}
            fields |= _late_interest(project, opening, settlement)
        else:
            fields = _release_fields(project, settlement)
        rows.append(PeriodRow(**_cash_fields(project, settlement) | fields))
    return rows


def payment_amounts(paid: Payments) -> dict[str, int]:
    """The payments under the names of `PAYMENTS`."""
    costs, loans = paid.costs, (amount for loan in paid.loans for amount in vars(loan).values())
    amounts = costs.refund, costs.operating, costs.tax, *loans, paid.dividend
    return dict(zip(PAYMENTS, amounts, strict=True))


def _cash_fields(project: Project, settlement: Settlement) -> dict[str, Any]:
    cash, closing = project.cash, settlement.closing
    amounts = payment_amounts(settlement.paid) | {
        "cash_in": settlement.cash_in,
        "receivable": settlement.receivable,
        "extra_opex": settlement.paid.costs.extra_opex,
        "reserve_balance": closing.reserve,
        "retained_balance": closing.retained,
        "cost_arrears": closing.cost_arrears,
    }
    for keys, loan in zip(LOAN_KEYS.values(), closing.loans, strict=True):
        amounts |= {keys.balance: loan.debt, keys.arrears: loan.arrears}
    payouts = {
        TRANCHES[token].payout_key: _PER_TOKEN.text(
            rise * TOKENS.one * _PER_TOKEN.one // (SCALE * cash.one)
        )
        for token, rise in settlement.per_token.items()
    }
    return {
        **{name: cash.text(amount) for name, amount in amounts.items()},
        **payouts,
        "number": settlement.number,
        "settled_at": moment(settlement.time),
        "transaction": settlement.transaction,
        "gas_used": settlement.gas_used,
    }


def _statement_fields(project: Project, statement: Statement, interest: int) -> dict[str, Any]:
    period, terms = project.periods[statement.period], project.schedule.periods[statement.period]
    text, correction, offtake = project.cash.text, statement.correction, terms.offtake
    contract = {
        "mwh": MWH.text(statement.contract_wh + statement.contract_wh_after_step),
        "price": text(statement.price),
        "price_after_step": text(statement.price_after_step),
    }
    payment = text(statement.contract_payment)
    fields = {f"contract_{name}": value for name, value in contract.items()}
    if offtake.refunds_wholesale:
        fields |= {f"orec_{name}": value for name, value in contract.items()}
        fields["orec_revenue"] = payment
    if offtake.nets_market:
        fields["difference_payment"] = payment
    policies = {policy.value: policy.name.lower() for policy in GapPolicy if policy}
    revised = (r.period for r in statement.revisions if r.period < period.number)
    return fields | {
        "label": period.label,
        "start": period.first_day.isoformat(),
        "end": period.last_day.isoformat(),
        "mwh": MWH.text(statement.energy_wh),
        "p50_mwh": MWH.text(terms.p50_wh),
        "contract_payment": payment,
        "wholesale_revenue": text(statement.wholesale_revenue),
        "credit_sales": text(statement.credit_sales),
        "merchant": terms.merchant,
        "mwh_correction": MWH.text(correction.energy_wh),
        "revenue_correction": text(correction.revenue),
        "refund_correction": text(correction.refund),
        "cost_correction": text(correction.opex + correction.extra_opex + correction.tax),
        "corrects": [project.periods[number].label for number in revised],
        "other_income": text(statement.other_income + interest),
        "readings_hash": statement.readings_hash,
        "gap_policy": policies.get(statement.gap_policy),
        "simulated_wind": project.folder.is_simulated(period, statement.readings_hash),
    }


def _standing(treasury: Treasury, settlement: Settlement) -> dict[str, Any]:
    schedule, number = treasury.schedule, settlement.number
    serviced = schedule.periods[number].instalments[0].service
    return {
        "cover": treasury.cfads / schedule.trailing_service(number) if serviced else None,
        "days_late": max(settlement.time - treasury.due(number), 0) // DAY,
    }


def _late_interest(project: Project, opening: Balances, settlement: Settlement) -> dict[str, str]:
    scheduled, fields = project.schedule.periods[settlement.number].instalments, {}
    for rank, token in enumerate(LOANS):
        owed = (
            settlement.paid.loans[rank].interest + settlement.closing.loans[rank].interest_arrears
        )
        late = owed - opening.loans[rank].interest_arrears - scheduled[rank].interest
        fields[LOAN_KEYS[token].late_interest] = project.cash.text(late)
    return fields


def _release_fields(project: Project, settlement: Settlement) -> dict[str, Any]:
    day, other_income = moment(settlement.time)[:10], project.cash.text(settlement.cash_in)
    if project.periods[-1].number < settlement.number:
        day = max(day, project.periods[-1].last_day.isoformat())
    label = "build abandoned" if settlement.abandoned else "late cash"
    return {"label": label, "start": day, "end": day, "other_income": other_income}
