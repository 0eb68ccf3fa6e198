"""What the `study` commands share."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from ....finance.errors import InputError
from ....finance.files.table import Table, read_table
from ..model import blaming
from ..output import warn


def _chart_path(path: Path | None) -> Path | None:
    if path:
        from ....finance.charts import check_path

        check_path(path)
    return path


Plot = Annotated[
    Path | None,
    typer.Option(metavar="FILE.png", callback=_chart_path, help="Draw the paper's main figures."),
]
OwnTerms = Annotated[
    Path | None,
    typer.Argument(metavar="[TERMS]", help="Your term sheet; the paper's case if omitted."),
]


def blaming_any(path: Path | None) -> AbstractContextManager[None]:
    return blaming(path) if path else nullcontext()


def read_noted_table(path: Path) -> Table:
    """Read a user's table, and tell them of anything in it that was left out."""

    table = read_table(path)
    for note in table.notes:
        warn(note)
    return table


def refuse_overwrite(output: Path | None, *inputs: Path | None) -> None:
    if output and output.resolve() in [path.resolve() for path in inputs if path]:
        raise InputError(f"{output}: this is one of the files being read; write to another")


def shown(value: float | None, layout: str, otherwise: str = "-") -> str:
    return otherwise if value is None else format(value, "z" + layout)
