"""Brings the books up to the last settled period, and finds what is now known differently."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from ...finance.errors import InputError
from ...finance.settlement.books import Books, Facts
from ...finance.settlement.periods import Period
from ...finance.settlement.statement import Revision
from ...finance.settlement.treasury import Treasury
from ..ledger.replay import replayed
from ..ledger.store import Settlement
from ..project.project import Project
from ..readings.costs import Costs
from ..readings.period import PeriodReadings
from .published import PriceError
from .sources import Files, facts_of


@dataclass
class History:
    books: Books
    treasury: Treasury
    revised: dict[int, Facts] = field(default_factory=dict)
    """The facts of settled periods, where they are not the latest that were settled."""
    readings: list[tuple[Period, PeriodReadings]] = field(default_factory=list)
    """The readings behind those."""


def history_of(
    project: Project,
    settlements: Sequence[Settlement],
    files: Files | None,
    costs: Mapping[date, Costs],
) -> History:
    """The books take the statements as they were settled, right or wrong, and the latest facts.

    Where the two disagree, the next statement carries the difference as a correction.
    """
    history = History(project.books(), replayed(project, settlements))
    for stated in latest_statements(settlements).values():
        period, statement = project.periods[stated.period], settlements[stated.period].statement
        settled = find_readings(project, files, period, stated.readings_hash)
        if not (readings := (files and _given(files, period, settled)) or settled):
            raise lost_readings(project, period)
        known = replace(
            facts_of(history.books, period, settled or readings), opex=stated.opex, tax=stated.tax
        )
        latest = with_costs(project, period, known, costs)
        if latest != known and not project.generation.corrects_costs:
            project.observer.note(f"{period.label}: these contracts cannot correct its costs")
            latest = known
        if readings != settled:
            new = facts_of(history.books, period, readings)
            latest = replace(new, opex=latest.opex, tax=latest.tax)
            history.readings.append((period, readings))
        if latest != known or not settled:
            history.revised[period.number] = latest
        assert statement
        history.books.learn(known)
        history.books.enter(statement)
    return history


def latest_statements(settlements: Sequence[Settlement]) -> dict[int, Revision]:
    """Each settled period's readings and costs: its own, or those of its last revision."""
    latest = {}
    for stated in filter(None, (settlement.statement for settlement in settlements)):
        for new in (new for new in stated.revisions if new.period in latest):
            kept = {key: value for key, value in vars(new).items() if value is not None}
            latest[new.period] = replace(latest[new.period], **kept)
        latest[stated.period] = Revision(
            stated.period, stated.readings_hash, stated.opex, stated.tax
        )
    return latest


def with_costs(
    project: Project, period: Period, facts: Facts, costs: Mapping[date, Costs]
) -> Facts:
    """A period takes one row, dated on its first day, or one row for each of its months."""
    stated = [month for month in period.months if month in costs]
    if not stated:
        return facts
    if stated not in ([period.first_day], list(period.months)):
        missing = next(month for month in period.months if month not in costs)
        raise InputError(
            f"--costs: some months of {period.label} have a row, but not {missing:%Y-%m}"
        )
    cent = project.cash.cent
    taxes = [cents for month in stated if (cents := costs[month].tax_cents) is not None]
    opex = sum(costs[month].opex_cents for month in stated) * cent
    return replace(facts, opex=opex, tax=sum(taxes) * cent if taxes else facts.tax)


def find_readings(
    project: Project, files: Files | None, period: Period, readings_hash: str
) -> PeriodReadings | None:
    kept = project.folder.readings(period, readings_hash)
    return kept or (files.matching(period, readings_hash) if files else None)


def lost_readings(project: Project, period: Period) -> InputError:
    return InputError(
        f"the readings that were settled for {period.label} are neither in"
        f" {project.folder.path / 'readings'} nor in the files given"
    )


def _given(files: Files, period: Period, settled: PeriodReadings | None) -> PeriodReadings | None:
    """Files that do not cover a period, or have a new gap in it, revise nothing."""
    try:
        return files.readings(period, settled) if files.covers(period) else None
    except PriceError:
        raise
    except InputError:
        return None
