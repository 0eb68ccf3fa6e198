"""On a test chain, a notice is waited out by moving the clock."""

from collections.abc import Callable

from ...oracle.holders.moves import NoticeRunning
from ...oracle.project.project import Project


def waiting_out_notice(project: Project, move: Callable[[], str]) -> str:
    try:
        return move()
    except NoticeRunning as running:
        if not project.node.development:
            raise
        project.node.travel(running.notice.ripe_at)
        project.observer.note(f"{running}, so the test chain's clock was moved there")
    return move()
