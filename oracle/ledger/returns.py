"""What each token was forecast to pay, has paid, and is now expected to."""

from collections.abc import Sequence

from pydantic import BaseModel

from ...finance.durations import DAY
from ...finance.settlement.forecast import resume, run, token_returns, warnings_of
from ...finance.settlement.returns import TokenReturn
from ...finance.settlement.treasury import Outcome
from ..project.project import Project
from .replay import replayed
from .store import Settlement


class Performance(BaseModel):
    """For each token that is issued. All three count from the day that the raise was to close."""

    forecast: dict[str, TokenReturn]
    """As at close: the whole life at P50."""
    returns: dict[str, TokenReturn]
    """Cash paid so far. The return is negative until that has repaid the price."""
    outlook: dict[str, TokenReturn]
    """Paid so far, and at P50 from here on. Overdue cash is taken to come with the next period."""
    outlook_warnings: list[str]
    wind: float | None
    """The energy settled so far, over its P50."""


def performance(project: Project, settlements: Sequence[Settlement]) -> Performance:
    schedule, calendar = project.schedule, project.periods
    weather = project.climate().expected()
    at_close = project.generation.treasury(schedule)
    forecast = list(run(project.books(), at_close, weather, calendar))

    statements = [settlement.statement for settlement in settlements if settlement.statement]
    ahead = [] if any(s.abandoned for s in settlements) else calendar[len(statements) :]
    books, treasury = project.books(), replayed(project, settlements)
    resume(books, statements, calendar)
    expected = list(run(books, treasury, weather, ahead, project.node.now() if settlements else 0))

    slots = payout_slots(project, settlements)
    later = (schedule.periods_to_operation + period.number for period in ahead)
    realised: dict[int, Outcome] = dict(zip(slots, settlements, strict=True))
    energy_wh = sum(s.energy_wh + s.correction.energy_wh for s in statements)
    p50_wh = sum(row.p50_wh for row in schedule.periods[: len(statements)])
    return Performance(
        forecast=token_returns(schedule, dict(enumerate(forecast, schedule.periods_to_operation))),
        returns=token_returns(schedule, realised),
        outlook=token_returns(schedule, realised | dict(zip(later, expected, strict=True))),
        outlook_warnings=list(warnings_of(expected, ahead)),
        wind=energy_wh / p50_wh if p50_wh else None,
    )


def payout_slots(project: Project, settlements: Sequence[Settlement]) -> list[int]:
    """How many whole periods after the raise each settlement's own period begins.

    A release of late cash counts as one period more. An abandoned build counts when it ended.
    """
    schedule, slots = project.schedule, []
    for settlement in settlements:
        if settlement.abandoned:
            years = (settlement.time - project.closed_at()) / (365 * DAY)
            slots.append(max(round(years * schedule.periods_per_year) - 1, 0))
        else:
            slots.append(slots[-1] + 1 if slots else schedule.periods_to_operation)
    return slots
