"""What an audit finds."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from ..project.project import Project


class Difference(BaseModel):
    text: str
    period: int | None = None
    start: str | None = None
    holder: str | None = None


class AuditReport(BaseModel):
    """The checks fill it in as they go."""

    ok: bool
    block: int
    """The block as of which the chain was read."""
    periods_checked: int
    periods_against_files: int
    holders_checked: int
    difference: Difference | None
    unverified: list[str]
    """What rests on the reporters' word alone."""


def in_period(project: Project, number: int, text: str) -> Difference:
    if number >= len(project.periods):
        return Difference(text=f"late cash: {text}", period=number)
    period = project.periods[number]
    return Difference(text=f"{period.label}: {text}", period=number, start=str(period.first_day))


def differing(held: Mapping[str, Any], ours: Mapping[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    return ((name, held[name], ours[name]) for name in ours if held[name] != ours[name])
