"""Draws up the statements that a source of readings allows. It sends nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...finance.errors import InputError
from ...finance.settlement.periods import Period
from ...finance.units import MWH
from ..ledger.index import ledger_of
from ..project.project import Project
from ..readings.costs import Costs
from ..readings.period import PeriodReadings
from .books import Draft, Inputs
from .history import history_of
from .payer import SimulatedPayer
from .sources import Files, Source


@dataclass(frozen=True)
class Request:
    source: Source
    most_periods: int | None = None
    costs: Mapping[date, Costs] = field(default_factory=dict)
    other_income: int | None = None
    """Cash that has arrived beyond the statements, to book in the first of them."""


@dataclass(frozen=True)
class Batch:
    drafts: list[Draft]
    readings: list[tuple[Period, PeriodReadings]]
    """All that the drafts commit to."""
    extra_income: int
    payer: SimulatedPayer | None


def draft_statements(project: Project, request: Request) -> Batch:
    """The statements of each whole unsettled period that the source covers, in order."""
    project.require_closed()
    source, settlements = request.source, ledger_of(project).settlements()
    history = history_of(project, settlements, source if isinstance(source, Files) else None)
    periods, revised = _next_periods(project, request, len(settlements)), history.revised
    if revised:
        _note_revisions(project, revised, carried=bool(periods))

    payer = SimulatedPayer.of(project, history.billed)
    extra = request.other_income
    if payer:
        extra = payer.surplus(extra)
    batch = Batch([], [(project.periods[n], r) for n, r in revised.items()], extra or 0, payer)
    for period in periods:
        readings, first = source.readings(period), period is periods[0]
        opex, tax = actual_costs(project, period, request.costs)
        if request.costs and opex is None:
            project.observer.note(f"--costs has no row for {period.label}: its budget is used")
        inputs = Inputs(readings, revised if first else {}, opex, tax, batch.extra_income * first)
        batch.drafts.append(history.books.close_period(inputs))
        batch.readings.append((period, readings))
        _require_within_terms(project, period, batch.drafts[-1])
    return batch


def _next_periods(project: Project, request: Request, settled: int) -> Sequence[Period]:
    source, periods = request.source, []
    now = None if project.node.development else project.node.now()
    for period in project.periods[settled:][: request.most_periods]:
        if not source.covers(period) or (now and period.end > now):
            break
        periods.append(period)
    if isinstance(source, Files) and not periods and settled < len(project.periods):
        upcoming = project.periods[settled]
        if now and upcoming.end > now and source.covers(upcoming):
            project.observer.note(f"{upcoming.label} has not ended yet on the chain's clock")
        elif not any(map(source.covers, project.periods[: settled + 1])):
            raise InputError(
                f"the next period to settle is {upcoming.label}, which the files do not wholly"
                f" cover: {source.spans()}"
            )
    return periods


def _note_revisions(project: Project, revised: Iterable[int], carried: bool) -> None:
    labels = ", ".join(project.periods[number].label for number in revised)
    outcome = "give them again, with the next period, for it to carry the correction"
    if carried:
        outcome = "the correction flows into the next statement"
    project.observer.note(f"the files differ from what was settled for {labels}: {outcome}")


def actual_costs(
    project: Project, period: Period, costs: Mapping[date, Costs]
) -> tuple[int | None, int | None]:
    """A period takes one row, dated on its first day, or one row for each of its months."""
    stated = [month for month in period.months if month in costs]
    if not stated:
        return None, None
    if stated not in ([period.first_day], list(period.months)):
        missing = next(month for month in period.months if month not in costs)
        raise InputError(
            f"--costs: some months of {period.label} have a row, but not {missing:%Y-%m}"
        )
    cent = project.cash.cent
    taxes = [cents for month in stated if (cents := costs[month].tax_cents) is not None]
    return sum(costs[m].opex_cents for m in stated) * cent, sum(taxes) * cent if taxes else None


def _require_within_terms(project: Project, period: Period, draft: Draft) -> None:
    """The contract would refuse the same, but only after earlier periods had been settled."""
    stated, terms = draft.statement, project.schedule.periods[period.number]
    text = project.cash.text
    if abs(stated.opex - terms.opex) > terms.opex_band:
        low, high = text(terms.opex - terms.opex_band), text(terms.opex + terms.opex_band)
        problem = f"operating costs of {text(stated.opex)} are outside the band of {low} to {high}"
    elif stated.tax > terms.max_tax:
        problem = f"tax of {text(stated.tax)} is over the limit of {text(terms.max_tax)}"
    elif stated.energy_wh > terms.max_energy_wh:
        problem = f"{MWH.text(stated.energy_wh)} MWh is over the farm's capacity"
    elif -stated.wholesale_revenue > terms.max_market_cost:
        low = text(-terms.max_market_cost)
        problem = (
            f"wholesale revenue of {text(stated.wholesale_revenue)} is under the limit of {low}"
        )
    else:
        return
    raise InputError(f"{period.label}: {problem}, which the terms fix")
