"""Runs the books over the settled periods, from the readings that their statements committed to."""

from ...finance.errors import InputError
from ..ledger.store import Settlement
from ..project.project import Project
from ..readings.period import PeriodReadings
from .books import Books, Draft, Inputs
from .sources import Files


class History:
    def __init__(self, project: Project, files: Files | None) -> None:
        self._project, self._files = project, files
        self.books = Books(project.terms, project.schedule, project.cash)
        self.readings: dict[int, PeriodReadings] = {}
        """The latest readings of each period replayed."""
        self.extra_income = 0
        """All other income booked so far, but for the reserve's interest."""

    def replay(self, settlement: Settlement) -> Draft:
        """The next period's statement, drawn up again.

        Costs and extra income are the settled statement's own: no reading stands behind them.
        """
        statement = settlement.statement
        assert statement, "a release of late cash has no statement to replay"
        if unsettled := [r.period for r in settlement.revisions if r.period >= statement.period]:
            raise InputError(f"the statement revises period {unsettled[0]}, which was not settled")
        revised = {r.period: self._find(r.period, r.readings_hash) for r in settlement.revisions}
        readings = self._find(statement.period, statement.readings_hash)
        self.readings |= revised | {statement.period: readings}
        extra = max(statement.other_income - self.books.reserve_interest_down(), 0)
        self.extra_income += extra
        inputs = Inputs(readings, revised, statement.opex, statement.tax, extra)
        return self.books.close_period(inputs)

    def _find(self, number: int, readings_hash: str) -> PeriodReadings:
        period = self._project.periods[number]
        if kept := self._project.folder.readings(period, readings_hash):
            return kept
        for readings in self._files.under_each_policy(period) if self._files else ():
            if f"0x{readings.digest.hex()}" == readings_hash:
                return readings
        raise InputError(
            f"the readings that were settled for {period.label} are neither in"
            f" {self._project.folder.path / 'readings'} nor in the files given"
        )
