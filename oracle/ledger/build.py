"""How the build stands: which of its stages are certified and drawn, and what waits in escrow."""

from datetime import datetime
from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from ...finance.units import moment
from ..chain import abi
from ..project.project import Project
from .store import Ledger

_SUBJECT = [{"type": "address"}, {"type": "uint256"}]


class StageRow(BaseModel):
    number: int
    """From 1."""
    amount: str
    due: str
    """The day on which the schedule has it drawn. Days are in the farm's time zone."""
    certified_by: list[str]
    drawn_on: str | None


class Build(BaseModel):
    """From close on, the proceeds are `drawn` plus `undrawn` plus `returned`."""

    state: Literal["unfunded", "building", "complete", "abandoned"]
    drawn: str
    """Released to the issuer. For a farm that is sold ready built, that is all of it at close."""
    undrawn: str
    """Still in escrow."""
    returned: str
    """What was undrawn when the build was abandoned, and went back to the holders."""
    long_stop: str | None
    """From when anyone may abandon the build, unless the next stage is drawn first."""
    stages: list[StageRow]

    @property
    def next_stage(self) -> StageRow:
        return next(stage for stage in self.stages if not stage.drawn_on)


def build_of(project: Project, ledger: Ledger) -> Build:
    schedule, text = project.schedule, project.cash.text
    closes, draws, ends = (ledger.entries(name) for name in ("Closed", "StageDrawn", "Abandoned"))
    proceeds = sum(close.args["proceeds"] for close in closes)
    drawn = sum(draw.args["amount"] for draw in draws) if schedule.stages else proceeds
    returned = sum(end.args["undrawn"] for end in ends)
    state, long_stop = "complete" if closes else "unfunded", None
    if ends:
        state = "abandoned"
    elif closes and len(draws) < len(schedule.stages):
        due = max(schedule.stages[len(draws)].due, closes[0].time)
        state, long_stop = "building", moment(due + schedule.long_stop)
    return Build(
        state=state,
        drawn=text(drawn),
        undrawn=text(proceeds - drawn - returned),
        returned=text(returned),
        long_stop=long_stop,
        stages=_stages(project, ledger, [draw.time for draw in draws]),
    )


def certificates(project: Project) -> list[str]:
    """What the reporters attest for each stage, as `Construction.certificateOf` has it."""
    return [
        subject_of(project.contracts.named["construction"].address, stage)
        for stage in range(len(project.schedule.stages))
    ]


def subject_of(contract: str, number: int) -> str:
    """What the reporters attest for one of a contract's numbered questions."""
    return abi.hash_of(_SUBJECT, [contract, number])


def _stages(project: Project, ledger: Ledger, draws: list[int]) -> list[StageRow]:
    attested = [entry.args for entry in ledger.entries("Attested")]
    return [
        StageRow(
            number=at + 1,
            amount=project.cash.text(stage.amount),
            due=_day(project, stage.due),
            certified_by=sorted({a["reporter"] for a in attested if a["subject"] == certificate}),
            drawn_on=_day(project, draws[at]) if at < len(draws) else None,
        )
        for at, (stage, certificate) in enumerate(
            zip(project.schedule.stages, certificates(project), strict=True)
        )
    ]


def _day(project: Project, time: int) -> str:
    return f"{datetime.fromtimestamp(time, ZoneInfo(project.terms.operations.timezone)):%Y-%m-%d}"
