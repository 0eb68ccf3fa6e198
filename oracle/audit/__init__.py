"""Works a project's whole history out again, and stops where the chain says otherwise.

It reads the term sheet, the readings and the chain. It never opens the folder's ledger.
"""

from collections.abc import Mapping
from contextlib import closing
from datetime import date
from itertools import chain

from ..ledger.index import index_into
from ..ledger.store import Ledger
from ..project.project import Project
from ..readings.costs import Costs
from ..statements.sources import Files
from .documents import check_documents
from .holders import check_completeness, check_holders
from .readings import check_readings
from .report import AuditReport
from .statements import check_statements

__all__ = ["AuditReport", "audit"]


def audit(
    project: Project, files: Files | None = None, costs: Mapping[date, Costs] | None = None
) -> AuditReport:
    """With `files` and `costs`, also compare what was settled with the auditor's own copies."""
    with closing(index_into(Ledger.in_memory(), project)) as events:
        report = AuditReport(
            ok=False,
            block=(events.head() or [0])[0],
            periods_checked=0,
            periods_against_files=0,
            holders_checked=0,
            difference=None,
            unverified=[],
        )
        differences = chain(
            check_documents(project),
            check_completeness(project, events, report.block),
            check_readings(project, events.settlements(), files, report) if files else (),
            check_statements(project, events.settlements(), files, costs or {}, report),
            check_holders(project, events, report),
        )
        report.difference = next(differences, None)
    report.ok = report.difference is None
    return report
