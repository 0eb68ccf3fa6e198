"""What an audit finds."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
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


def flat(record: Any, prefix: str = "") -> dict[str, Any]:
    """A dataclass's figures by their dotted names, however deeply they are nested."""
    if is_dataclass(record):
        parts = {field.name: getattr(record, field.name) for field in fields(record)}
    elif isinstance(record, tuple):
        parts = dict(enumerate(record))
    else:
        return {prefix[:-1]: record}
    return {k: v for name, part in parts.items() for k, v in flat(part, f"{prefix}{name}.").items()}


def differing(held: Mapping[str, Any], ours: Mapping[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    return (
        (name, held.get(name, 0), ours[name]) for name in ours if held.get(name, 0) != ours[name]
    )
