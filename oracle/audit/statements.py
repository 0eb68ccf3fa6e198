"""Each statement, and each payment, must follow from the readings that it committed to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ...finance.errors import InputError
from ...finance.settlement.statement import Statement
from ..ledger.store import Settlement
from ..project.project import Project
from ..readings.costs import Costs
from ..readings.period import PeriodReadings
from ..statements.books import Books, Inputs, Outcome
from ..statements.drafting import actual_costs
from ..statements.history import find_readings, lost_readings
from ..statements.sources import Files
from .report import AuditReport, Difference, differing, in_period


def check_statements(
    project: Project,
    settlements: Sequence[Settlement],
    files: Files | None,
    costs: Mapping[date, Costs],
    report: AuditReport,
) -> Iterator[Difference]:
    books = Books(project.terms, project.schedule, project.cash)
    actual = [actual_costs(project, period, costs) for period in project.periods]
    for settlement in settlements:
        number, stated = settlement.number, settlement.statement
        if stated:
            try:
                inputs = _inputs(project, files, settlement, stated, books)
            except InputError as error:
                yield in_period(project, number, str(error))
                return
            if actual[number][0] is None:
                inputs = replace(inputs, opex=stated.opex, tax=stated.tax)
            else:
                inputs = replace(inputs, opex=actual[number][0], tax=actual[number][1])
            report.unverified += _on_trust(project, stated, inputs, actual[number][0] is not None)
            draft = books.close_period(inputs)
            ours = vars(replace(draft.statement, expiry=stated.expiry)) | _flat(draft.outcome)
        else:
            ours = _flat(books.release(settlement.cash_in))
        held = (vars(stated) if stated else {}) | _flat(settlement)
        yield from (in_period(project, number, text) for text in _faults(project, held, ours))
        report.periods_checked += 1
        project.observer.progress("Auditing", number + 1, len(settlements))


def _inputs(
    project: Project, files: Files | None, settlement: Settlement, stated: Statement, books: Books
) -> Inputs:
    def readings(number: int, readings_hash: str) -> PeriodReadings:
        if found := find_readings(project, files, project.periods[number], readings_hash):
            return found
        raise lost_readings(project, project.periods[number])

    if any(revision.period >= stated.period for revision in settlement.revisions):
        raise InputError("its statement revises a period that was not settled")
    return Inputs(
        readings(stated.period, stated.readings_hash),
        {r.period: readings(r.period, r.readings_hash) for r in settlement.revisions},
        extra_income=books.extra_income(stated),
    )


def _on_trust(project: Project, stated: Statement, inputs: Inputs, costs_seen: bool) -> list[str]:
    """What the terms allow and no reading stands behind."""
    budget, filled = project.schedule.periods[stated.period], inputs.readings.filled
    doubts = {
        "costs differ from the budget (give --costs to check them)": not costs_seen
        and (stated.opex, stated.tax) != (budget.opex, budget.tax),
        f"{project.cash.text(inputs.extra_income)} was booked as other income": inputs.extra_income,
        f"{filled} missing readings or prices were filled in": filled,
    }
    label = project.periods[stated.period].label
    return [f"{label}: {doubt}" for doubt, applies in doubts.items() if applies]


def _flat(side: Settlement | Outcome) -> dict[str, int]:
    paid = {f"{name} paid": amount for name, amount in vars(side.paid).items()}
    payouts = {f"payout to the {token}": rise for token, rise in side.per_token.items()}
    return {"cash_in": side.cash_in} | paid | vars(side.closing) | payouts


def _faults(project: Project, held: dict[str, Any], ours: dict[str, Any]) -> Iterator[str]:
    for name, *values in differing(held, ours):
        is_cash = not ("_wh" in name or name.startswith(("payout", "gap")) or "hash" in name)
        on_chain, right = map(project.cash.text, values) if is_cash else values
        yield f"{name} is {on_chain} on the chain, but works out as {right}"
