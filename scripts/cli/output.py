"""How every command speaks: one JSON object or readable tables, with progress on standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

Json = Annotated[bool, typer.Option("--json", help="Answer with a single JSON object.")]

_LOG_SECONDS = 15
# Markup is off so that users' text stays text.
_out = Console(markup=False, highlight=False, emoji=False)
_err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def print_json(result: dict[str, Any]) -> None:
    """A value that is an iterator is printed as a list, an item at a time."""
    whole = {key: value for key, value in result.items() if not isinstance(value, Iterator)}
    write, dumps = sys.stdout.write, json.JSONEncoder(allow_nan=False).encode
    write(dumps(whole)[:-1])
    for place, key in enumerate((key for key in result if key not in whole), len(whole)):
        write(f"{', ' * bool(place)}{dumps(key)}: [")
        for number, item in enumerate(result[key]):
            write(", " * bool(number) + dumps(item))
        write("]")
    print("}")


def say(text: str = "", *, bold: bool = False) -> None:
    _out.print(text, style="bold" if bold else None, soft_wrap=True)


def warn(text: str) -> None:
    _err.print(f"Note: {text}", style="yellow", soft_wrap=True)


def table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1
) -> None:
    """Print a table whose leading `text_columns` are words and whose other columns are figures.

    A table too wide for the terminal overflows it, because a cut figure would mislead.
    """
    grid = Table(
        box=box.SIMPLE_HEAD,
        show_header=any(headers),
        pad_edge=False,
        show_edge=False,
        padding=(0, 0, 0, 1),
    )
    for position, header in enumerate(headers):
        grid.add_column(header, justify="left" if position < text_columns else "right")
    for row in rows:
        grid.add_row(*row)
    grid.width = _out.measure(grid, options=_out.options.update_width(10_000)).maximum
    say(f"\n{title}", bold=True)
    _out.print(grid, crop=False)


def facts(title: str, rows: Iterable[tuple[str, str]]) -> None:
    """Print labelled figures, one to a line."""
    table(title, ("", ""), rows)


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """Yield `report(task, done, total)`, which draws one bar for each task on a terminal.

    A log gets a line now and then, for a task that is slow.
    """
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn()
    tasks, logged = {}, {}
    with Progress(
        *columns, TimeElapsedColumn(), console=_err, transient=True, disable=not _err.is_terminal
    ) as bars:

        def report(task: str, done: int, total: int) -> None:
            now = time.monotonic()
            if task not in tasks:
                tasks[task] = bars.add_task(task)
            bars.update(tasks[task], completed=done, total=total)
            if done >= total:
                logged.pop(task, None)
            elif not _err.is_terminal and now - logged.setdefault(task, now) > _LOG_SECONDS:
                logged[task] = now
                _err.print(f"{task}: {done:,} of {total:,}")

        yield report
