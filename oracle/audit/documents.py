"""The term sheet and the schedule must be the contracts', and must agree with each other."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...finance.settlement.amounts import ONE
from ...finance.units import Unit
from ..project.project import Project
from .report import Difference, differing, flat, in_period

_EXACT = {
    *("start", "end", "next_end", "due", "long_stop", "payment_period", "periods_per_year"),
    *("decimals", "lockup_dscr", "reserve_rate", "band"),
    *("merchant", "refunds_wholesale", "nets_market"),
}


def check_documents(project: Project) -> Iterator[Difference]:
    if problem := project.altered_document():
        yield Difference(text=problem)
    fixed, modelled = (
        project.schedule,
        project.generation.modelled_schedule(project.terms, project.cash.decimals),
    )
    if len(fixed.periods) != len(modelled.periods):
        yield Difference(text="the schedule does not have the term sheet's number of periods")
    for text in _faults(replace(fixed, periods=()), replace(modelled, periods=()), project.cash):
        yield Difference(text=text)
    for number, (held, ours) in enumerate(zip(fixed.periods, modelled.periods, strict=False)):
        yield from (in_period(project, number, text) for text in _faults(held, ours, project.cash))


def _faults(fixed: Any, modelled: Any, cash: Unit) -> Iterator[str]:
    for name, held, ours in differing(flat(fixed), flat(modelled)):
        if abs(held - ours) > _tolerance(name, cash):
            yield f"the schedule's {name} is {held}, but the term sheet gives {ours}"


def _tolerance(name: str, cash: Unit) -> int:
    """The model runs in floating point, so another machine may round a figure differently."""
    figure = name.rpartition(".")[2]
    if figure in _EXACT or "price" in figure:
        return 0
    if figure == "period_rate":
        return ONE // 10**14
    # A ceiling adds up the limits of all the periods so far.
    summed = 1200 if name.startswith("ceilings") else 1
    return summed * (5 if figure.endswith("_wh") else 5 * cash.cent)
