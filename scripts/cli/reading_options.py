"""The options that say how to read a meter or price file, for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, Literal

import typer
from typer.models import OptionInfo

from ...oracle.readings.options import GapPolicy, ReadOptions

Gaps = Annotated[
    Literal["refuse", "zero", "interpolate"],
    typer.Option(help="What stands in for missing readings and prices. The statement records it."),
]

_FILES = {
    "meter_options": ("", "Reading the meter file", "kW, MW, kWh, MWh or the like."),
    "price_options": ("price_", "Reading the price file", "USD/MWh, ct/kWh or the like."),
}


def gap_policy(gaps: Gaps) -> GapPolicy:
    return GapPolicy[gaps.upper()]


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's `ReadOptions` parameters into one command-line option for each field.

    A parameter called `meter_options` gives `--column` and the rest, and one called
    `price_options` gives `--price-column` and the rest.
    """
    signature = inspect.signature(command)
    files = {name: _parameters(*_FILES[name]) for name in _FILES if name in signature.parameters}

    @wraps(command)
    def run(**arguments: Any) -> None:
        for name, parameters in files.items():
            given = {field: arguments.pop(p.name) for field, p in parameters.items()}
            given["where"] = tuple(given["where"] or ())
            arguments[name] = ReadOptions(**given, prefix="--" + _FILES[name][0].replace("_", "-"))
        command(**arguments)

    own = [parameter for name, parameter in signature.parameters.items() if name not in files]
    added = [parameter for parameters in files.values() for parameter in parameters.values()]
    run.__dict__["__signature__"] = signature.replace(parameters=own + added)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return run


def _parameters(prefix: str, panel: str, units: str) -> dict[str, inspect.Parameter]:
    def option(text: str, metavar: str | None = None) -> OptionInfo:
        return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)

    fields: dict[str, tuple[Any, OptionInfo]] = {
        "column": (str, option("The column of values.", "NAME")),
        "unit": (str, option(units)),
        "timezone": (str, option("The zone of times that name none, as Europe/Berlin.", "ZONE")),
        "where": (list[str], option("Read only these rows. May be repeated.", "COLUMN=VALUE")),
        "time_column": (str, option("The column of times.", "NAME")),
        "stamps": (Literal["start", "end"], option("Which end of its interval a time marks.")),
        "interval": (str, option("How long a value lasts: 5min, 1h, 1d, month.", "LENGTH")),
        "date_order": (Literal["dmy", "mdy"], option("How to read 01/02/2025.")),
        "decimal": (Literal["point", "comma"], option("The decimal mark.")),
        "sheet": (str, option("The sheet of a workbook.", "NAME")),
    }
    keyword = inspect.Parameter.KEYWORD_ONLY
    return {
        field: inspect.Parameter(
            prefix + field, keyword, default=None, annotation=Annotated[kind | None, info]
        )
        for field, (kind, info) in fields.items()
    }
