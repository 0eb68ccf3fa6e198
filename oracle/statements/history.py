"""Brings the books up to the last settled period, and finds what the files now say differently."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ...finance.errors import InputError
from ...finance.settlement.periods import Period
from ..ledger.store import Settlement
from ..project.project import Project
from ..readings.period import PeriodReadings
from .books import Books
from .sources import Files


@dataclass
class History:
    books: Books
    revised: dict[int, PeriodReadings] = field(default_factory=dict)
    """The files' readings for settled periods, where they are not the latest that were settled."""
    billed: int = 0
    """All cash taken in, but for other income beyond the reserve's interest."""


def history_of(project: Project, settlements: Sequence[Settlement], files: Files | None) -> History:
    """The books take the statements as they were settled, right or wrong, and the latest readings.

    Where the two disagree, the next statement carries the difference as a correction.
    """
    history = History(Books(project.terms, project.schedule, project.cash))
    hashes = latest_hashes(settlements)
    for period, settlement in zip(project.periods, settlements, strict=False):
        assert settlement.statement
        settled = find_readings(project, files, period, hashes[period.number])
        if files and (revised := _revised(files, period, settled)):
            history.revised[period.number] = revised
        readings = settled or history.revised.get(period.number)
        if not readings:
            raise lost_readings(project, period)
        history.billed += settlement.cash_in - history.books.extra_income(settlement.statement)
        history.books.adopt(settlement.statement, readings)
    return history


def latest_hashes(settlements: Sequence[Settlement]) -> dict[int, str]:
    """The hash of each settled period's readings: its own, or that of its last revision."""
    hashes = {}
    for settlement in settlements:
        if settlement.statement:
            hashes[settlement.number] = settlement.statement.readings_hash
        hashes |= {r.period: r.readings_hash for r in settlement.revisions if r.period in hashes}
    return hashes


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


def _revised(files: Files, period: Period, settled: PeriodReadings | None) -> PeriodReadings | None:
    """Files that do not cover a period, or have a new gap in it, revise nothing."""
    with suppress(InputError):
        readings = files.readings(period, settled.gap_policy if settled else None)
        return None if readings == settled else readings
    return None
