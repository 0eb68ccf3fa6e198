"""The auditor's own files must hold each period's latest readings."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ...finance.errors import InputError
from ...finance.settlement.periods import Period
from ...finance.units import MWH, Unit, moment
from ..ledger.store import Settlement
from ..project.project import Project
from ..readings.period import GapPolicy, PeriodReadings
from ..statements.history import latest_statements
from ..statements.sources import Files
from .report import AuditReport, Difference, in_period

_PRICE = Unit(6, shown=2)


def check_readings(
    project: Project, settlements: Sequence[Settlement], files: Files, report: AuditReport
) -> Iterator[Difference]:
    hashes = {
        number: known.readings_hash for number, known in latest_statements(settlements).items()
    }
    periods = [p for p in project.periods if p.number in hashes and files.covers(p)]
    if hashes and not periods:
        raise InputError(f"the files cover no settled period: {files.spans()}")
    if others := [p.label for p in project.periods if p.number in hashes and not files.covers(p)]:
        span = others[0] if len(others) == 1 else f"{len(others)} periods, from {others[0]}"
        report.unverified.append(f"{span}: the readings, which your files do not cover")
    for period in periods:
        if not files.matching(
            period, hashes[period.number], _kept(project, period, hashes[period.number])
        ):
            where = _first_change(project, period, files, hashes[period.number])
            text = f"the files do not hold the readings that were settled{where}"
            yield in_period(project, period.number, text)
        report.periods_against_files += 1


def _kept(project: Project, period: Period, settled_hash: str) -> PeriodReadings | None:
    with suppress(InputError):
        return project.folder.readings(period, settled_hash)
    return None


def _first_change(project: Project, period: Period, files: Files, settled_hash: str) -> str:
    """The first reading that differs, if the folder has what was settled."""
    with suppress(InputError):
        if settled := _kept(project, period, settled_hash):
            given = files.readings(
                period, replace(settled, gap_policy=settled.gap_policy or GapPolicy.ZERO)
            )
            for ours, theirs in zip(_rows(given), _rows(settled), strict=False):
                if ours != theirs:
                    return f"; they have {ours}, and {theirs} was settled"
    return ""


def _rows(readings: PeriodReadings) -> Iterator[str]:
    published = (
        [None] * len(readings.start) if readings.published is None else readings.published.tolist()
    )
    columns = readings.start.tolist(), readings.wh.tolist(), readings.price.tolist(), published
    for start, wh, price, strike in zip(*columns, strict=True):
        against = "" if strike is None else f" against {_PRICE.text(strike)}"
        yield f"{MWH.text(wh)} MWh at {_PRICE.text(price)}{against} from {moment(start)}"
