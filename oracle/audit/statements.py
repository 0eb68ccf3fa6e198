"""Each statement, and each payment, must follow from the readings that it committed to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ...finance.errors import InputError
from ...finance.settlement.books import Books, Facts
from ...finance.settlement.statement import Revision
from ...finance.settlement.treasury import Accumulators, Outcome
from ..ledger.replay import replay
from ..ledger.store import Settlement
from ..project.project import Project
from ..readings.costs import Costs
from ..statements.history import find_readings, latest_statements, lost_readings, with_costs
from ..statements.sources import Files, facts_of
from .report import AuditReport, Difference, differing, flat, in_period


def check_statements(
    project: Project,
    settlements: Sequence[Settlement],
    files: Files | None,
    costs: Mapping[date, Costs],
    report: AuditReport,
) -> Iterator[Difference]:
    books, treasury = project.books(), project.treasury()
    accumulators, latest = Accumulators(project.schedule), latest_statements(settlements)
    known: dict[int, Facts] = {}
    for settlement in settlements:
        number, stated, held, ours = settlement.number, settlement.statement, {}, {}
        if stated:
            try:
                own = Revision(number, stated.readings_hash, stated.opex, stated.tax)
                revised = {
                    r.period: _facts(project, books, files, r, known) for r in stated.revisions
                }
                facts = _facts(project, books, files, own, known, report)
            except InputError as error:
                yield in_period(project, number, str(error))
                return
            known |= revised | {number: facts}
            statement = books.draw_up(facts, revised, max(stated.other_income, 0))
            books.enter(stated)
            held, ours = (flat(replace(s, revisions=())) for s in (stated, statement))
            yield from _check_costs(project, facts, latest[number], costs, report)
            if stated.other_income > 0:
                income = project.cash.text(stated.other_income)
                _doubt(project, report, number, f"{income} was booked as other income")
        outcome = replay(treasury, settlement)
        held |= _flat(settlement, settlement.per_token)
        ours |= _flat(outcome, accumulators.rise_down(outcome.paid))
        yield from (in_period(project, number, text) for text in _faults(project, held, ours))
        report.periods_checked += 1
        project.observer.progress("Auditing", number + 1, len(settlements))


def _facts(
    project: Project,
    books: Books,
    files: Files | None,
    stated: Revision,
    known: Mapping[int, Facts],
    report: AuditReport | None = None,
) -> Facts:
    """What a statement, or with no `report` one of its revisions, committed to."""
    if not report and stated.period not in known:
        raise InputError("its statement revises a period that was not settled")
    period = project.periods[stated.period]
    if not (readings := find_readings(project, files, period, stated.readings_hash)):
        raise lost_readings(project, period)
    if report and readings.filled:
        doubt = f"{readings.filled} missing readings or prices were filled in"
        _doubt(project, report, period.number, doubt)
    costs = known[stated.period] if stated.opex is None else stated
    return replace(facts_of(books, period, readings), opex=costs.opex, tax=costs.tax)


def _check_costs(
    project: Project,
    facts: Facts,
    latest: Revision,
    costs: Mapping[date, Costs],
    report: AuditReport,
) -> Iterator[Difference]:
    """A period's costs, as last stated, must be the auditor's if given."""
    period, budget = project.periods[latest.period], project.schedule.periods[latest.period]
    actual = with_costs(project, period, replace(facts, opex=budget.opex, tax=budget.tax), costs)
    held, ours = ({"opex": side.opex, "tax": side.tax} for side in (latest, actual))
    if costs.keys() & period.months:
        yield from (
            in_period(project, period.number, text) for text in _faults(project, held, ours)
        )
    elif held != ours:
        doubt = "costs differ from the budget (give --costs to check them)"
        _doubt(project, report, period.number, doubt)


def _doubt(project: Project, report: AuditReport, number: int, doubt: str) -> None:
    """Record what the terms allow and no reading stands behind."""
    report.unverified.append(f"{project.periods[number].label}: {doubt}")


def _flat(outcome: Outcome, per_token: Mapping[str, int]) -> dict[str, int]:
    cash = Outcome(outcome.cash_in, outcome.receivable, outcome.paid, outcome.closing)
    return flat(cash) | {f"payout to the {token}": rise for token, rise in per_token.items()}


def _faults(project: Project, held: dict[str, Any], ours: dict[str, Any]) -> Iterator[str]:
    for name, *values in differing(held, ours):
        is_cash = not ("_wh" in name or name.startswith(("payout", "gap")) or "hash" in name)
        on_chain, right = map(project.cash.text, values) if is_cash else values
        yield f"{name} is {on_chain} on the chain, but works out as {right}"
