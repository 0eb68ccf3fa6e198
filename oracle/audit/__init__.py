"""Works a project's whole history out again, and stops where the chain says otherwise.

It reads the term sheet, the readings and the chain. It never opens the folder's ledger.
"""

from collections.abc import Mapping
from contextlib import closing, suppress
from datetime import date
from itertools import chain

from ..chain.node import StateGone
from ..ledger.following import EventsMissing
from ..ledger.index import following
from ..ledger.store import Ledger
from ..project.project import Project
from ..readings.costs import Costs
from ..statements.sources import Files
from .documents import check_documents
from .holders import check_completeness, check_holders
from .readings import check_readings
from .report import AuditReport, Difference
from .statements import check_statements

__all__ = ["AuditReport", "audit"]

_TRIES = 3


def audit(
    project: Project, files: Files | None = None, costs: Mapping[date, Costs] | None = None
) -> AuditReport:
    """With `files` and `costs`, also compare what was settled with the auditor's own copies."""
    with closing(Ledger.in_memory()) as events:
        report, incomplete, of_holders = _read_state(project, events)
        differences = chain(
            check_documents(project),
            incomplete,
            check_readings(project, events.settlements(), files, report) if files else (),
            check_statements(project, events.settlements(), files, costs or {}, report),
            of_holders,
        )
        report.difference = next(differences, None)
    report.ok = report.difference is None
    if not report.ok:
        report.holders_checked = 0
    return report


def _read_state(
    project: Project, events: Ledger
) -> tuple[AuditReport, list[Difference], list[Difference]]:
    """Catch up, and at once make the checks that need the block's state, which nodes soon drop."""
    chain_follower = following(events, project)
    for _ in range(_TRIES):
        with suppress(EventsMissing):  # The checks say which.
            chain_follower.update()
        report = AuditReport(
            ok=False,
            block=(events.head() or [0])[0],
            periods_checked=0,
            periods_against_files=0,
            holders_checked=0,
            difference=None,
            unverified=[],
        )
        with suppress(StateGone):
            incomplete = list(check_completeness(project, events, report.block))
            return report, incomplete, list(check_holders(project, events, report))
    raise StateGone(
        "the node drops a block's state before the audit has read it; name an archive node in"
        " WINDSHARE_RPC"
    )
