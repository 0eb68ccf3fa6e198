"""A funded project's whole life on a test chain, for the demo."""

from ...oracle.holders import claims
from ...oracle.ledger.index import ledger_of
from ...oracle.project.project import Project
from ...oracle.statements.drafting import Request
from .operation import play_periods
from .trading import trade
from .wind import SimulatedWind

_YEARS_BEFORE_TRADING = 2


def live(project: Project, seed: int) -> None:
    """Settle every period, with some trading early on, and pay everyone what they are owed."""
    wind = SimulatedWind.of(project, seed)
    play_periods(project, Request(wind, _YEARS_BEFORE_TRADING * project.schedule.periods_per_year))
    trade(project, seed)
    play_periods(project, Request(wind))
    claims.claim(project, ledger_of(project).addresses())
    claims.withdraw_credit(project, claims.payees(project))
