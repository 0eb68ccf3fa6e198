"""The ledger's periods, as reported. Amounts are exact decimal strings."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from pydantic import BaseModel

from ...finance.settlement.statement import Statement, dues_of
from ...finance.units import MWH, TOKENS, Unit, moment
from ..project.project import Project
from ..readings.options import GapPolicy
from .holder import SCALE
from .store import Settlement

_PER_TOKEN = Unit(12, shown=2)


class PeriodRow(BaseModel):
    """Every unit of `cash_in` is in one of the six payments, the reserve or the retained cash.

    A release of late cash after the last period is a row with no energy and no readings.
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
    """Rounded down to 12 places, as is `payout_per_note`."""
    payout_per_note: str
    readings_hash: str | None = None
    gap_policy: str | None = None
    """How missing readings were filled, where any were."""
    simulated_wind: bool = False
    settled_at: str
    transaction: str
    gas_used: int


def period_rows(project: Project, settlements: Sequence[Settlement]) -> list[PeriodRow]:
    statements = [settlement.statement for settlement in settlements if settlement.statement]
    cfads = [dues_of(s, project.schedule.periods[s.period])[1] for s in statements]
    return [
        PeriodRow(
            **_cash_fields(project, settlement)
            | (
                _statement_fields(project, settlement, settlement.statement, cfads)
                if settlement.statement
                else _release_fields(project, settlement)
            )
        )
        for settlement in settlements
    ]


def _cash_fields(project: Project, settlement: Settlement) -> dict[str, Any]:
    cash, closing = project.cash, settlement.closing
    amounts = asdict(settlement.paid) | {
        "cash_in": settlement.cash_in,
        "reserve_balance": closing.reserve,
        "retained_balance": closing.retained,
        "debt_balance": closing.debt,
        "arrears": closing.note_arrears,
        "cost_arrears": closing.arrears - closing.note_arrears,
    }
    per_share, per_note = (
        _PER_TOKEN.text(rise * TOKENS.one * _PER_TOKEN.one // (SCALE * cash.one))
        for rise in (settlement.per_token["shares"], settlement.per_token["notes"])
    )
    return {name: cash.text(amount) for name, amount in amounts.items()} | {
        "number": settlement.number,
        "payout_per_share": per_share,
        "payout_per_note": per_note,
        "settled_at": moment(settlement.time),
        "transaction": settlement.transaction,
        "gas_used": settlement.gas_used,
    }


def _statement_fields(
    project: Project, settlement: Settlement, statement: Statement, cfads: Sequence[int]
) -> dict[str, Any]:
    schedule, text = project.schedule, project.cash.text
    period, terms = project.periods[statement.period], schedule.periods[statement.period]
    year = schedule.trailing_year(statement.period)
    service = schedule.trailing_service(statement.period)
    policies = {policy.value: policy.name.lower() for policy in GapPolicy if policy}
    return {
        "label": period.label,
        "start": period.first_day.isoformat(),
        "end": period.last_day.isoformat(),
        "mwh": MWH.text(statement.energy_wh),
        "p50_mwh": MWH.text(terms.p50_wh),
        "orec_mwh": MWH.text(statement.orec_wh + statement.orec_wh_after_step),
        "orec_price": text(terms.orec_price),
        "orec_price_after_step": text(terms.orec_price_after_step),
        "orec_revenue": text(statement.orec_revenue),
        "wholesale_revenue": text(statement.wholesale_revenue),
        "merchant": terms.merchant,
        "mwh_correction": MWH.text(statement.energy_correction_wh),
        "revenue_correction": text(statement.revenue_correction),
        "refund_correction": text(statement.refund_correction),
        "corrects": [
            project.periods[r.period].label
            for r in settlement.revisions
            if r.period < period.number
        ],
        "other_income": text(statement.other_income),
        "cover": sum(cfads[year]) / service if service and terms.service else None,
        "readings_hash": statement.readings_hash,
        "gap_policy": policies.get(statement.gap_policy),
        "simulated_wind": project.folder.is_simulated(period, statement.readings_hash),
    }


def _release_fields(project: Project, settlement: Settlement) -> dict[str, Any]:
    day = max(moment(settlement.time)[:10], project.periods[-1].last_day.isoformat())
    other_income = project.cash.text(settlement.cash_in)
    return {"label": "late cash", "start": day, "end": day, "other_income": other_income}
