"""The term sheet and the schedule must be the contracts', and must agree with each other."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...finance.settlement.schedule import build_schedule
from ...finance.settlement.waterfall import ONE
from ...finance.units import Unit
from ..project.project import Project
from .report import Difference, differing, in_period


def check_documents(project: Project) -> Iterator[Difference]:
    if problem := project.altered_document():
        yield Difference(text=problem)
    fixed, modelled = project.schedule, build_schedule(project.terms, project.cash.decimals)
    if len(fixed.periods) != len(modelled.periods):
        yield Difference(text="the schedule does not have the term sheet's number of periods")
    for text in _faults(replace(fixed, periods=()), replace(modelled, periods=()), project.cash):
        yield Difference(text=text)
    for number, (held, ours) in enumerate(zip(fixed.periods, modelled.periods, strict=True)):
        yield from (in_period(project, number, text) for text in _faults(held, ours, project.cash))


def _faults(fixed: Any, modelled: Any, cash: Unit) -> Iterator[str]:
    for name, held, ours in differing(vars(fixed), vars(modelled)):
        if abs(held - ours) > _tolerance(name, cash):
            yield f"the schedule's {name} is {held}, but the term sheet gives {ours}"


def _tolerance(name: str, cash: Unit) -> int:
    """The model runs in floating point, so another machine may round a figure differently."""
    if name in ("start", "end", "merchant", "periods_per_year", "lockup_dscr") or "price" in name:
        return 0
    if name == "period_rate":
        return ONE // 10**14
    return 5 if name.endswith("_wh") else 5 * cash.cent
