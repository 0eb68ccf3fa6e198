"""The options that name meter and price files and say how to read them, and their series."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import typer

from ...finance.errors import InputError
from ...oracle.readings.meter import read_meter
from ...oracle.readings.options import GapPolicy, ReadOptions
from ...oracle.readings.prices import read_prices
from ...oracle.readings.series import Series

if TYPE_CHECKING:
    from ...finance.terms import Terms

Meter = Annotated[
    list[Path] | None,
    typer.Option(help="The generation file. Repeat it for files that follow on, or with --sum."),
]
Prices = Annotated[
    list[Path] | None,
    typer.Option(help="The file of wholesale prices. Repeat it for files that follow on."),
]
Gaps = Annotated[
    Literal["refuse", "zero", "interpolate"],
    typer.Option(help="What stands in for missing readings and prices. The statement records it."),
]


class _Field(NamedTuple):
    kind: Any
    help: str
    metavar: str | None = None
    names: tuple[str, ...] = ()


class _File(NamedTuple):
    """`parameter` is the command's own, which names the files."""

    parameter: str
    prefix: str
    panel: str
    fields: dict[str, _Field]


_SHARED = {
    "timezone": _Field(str, "The zone of times that name none, as Europe/Berlin.", "ZONE"),
    "where": _Field(list[str], "Read only these rows. May be repeated.", "COLUMN=VALUE"),
    "time_column": _Field(str, "The column of times.", "NAME"),
    "stamps": _Field(Literal["start", "end"], "Which end of its interval a time marks."),
    "interval": _Field(str, "How long a value lasts: 5min, 1h, 1d, month.", "LENGTH"),
    "date_order": _Field(Literal["dmy", "mdy"], "How to read 01/02/2025."),
    "decimal": _Field(Literal["point", "comma"], "The decimal mark."),
    "sheet": _Field(str, "The sheet of a workbook.", "NAME"),
    "missing": _Field(list[str], "A number that means no value, as -9999; or none.", "CODE"),
}
_METER = {
    "column": _Field(list[str], "The column of values. May be repeated, with --sum.", "NAME"),
    "unit": _Field(str, "kW, MW, kWh, MWh or the like."),
    "sum": _Field(bool, "Add up the series, columns or files that are selected.", None, ("--sum",)),
    "less": _Field(list[str], "A column to subtract, such as the import.", "COLUMN"),
    "cumulative": _Field(bool, "Whether the values are a register's running total."),
}
_PRICES = {
    "column": _Field(str, "The column of values.", "NAME"),
    "unit": _Field(str, "USD/MWh, ct/kWh or the like."),
}
_FILES = {
    "meter_options": _File("meter", "", "Reading the meter file", _METER | _SHARED),
    "price_options": _File("prices", "price_", "Reading the price file", _PRICES | _SHARED),
}


def gap_policy(gaps: Gaps) -> GapPolicy:
    return GapPolicy[gaps.upper()]


def meter_series(
    paths: Sequence[Path], options: ReadOptions, terms: "Terms", capacity_mw: float | None = None
) -> Series:
    """A project's metered energy. With `capacity_mw`, a reading beyond it is an error."""
    return read_meter(paths, _in_zone(options, terms), capacity_mw)


def price_series(paths: Sequence[Path], options: ReadOptions, terms: "Terms") -> Series:
    """A project's wholesale prices, which must be in its currency."""
    return read_prices(paths, _in_zone(options, terms), terms.currency)


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's `ReadOptions` parameters into one command-line option for each field.

    A parameter called `meter_options` gives `--column` and the rest, and one called
    `price_options` gives `--price-column` and the rest. They are refused without their file.
    """
    signature = inspect.signature(command)
    files = {name: file for name, file in _FILES.items() if name in signature.parameters}

    @wraps(command)
    def run(**arguments: Any) -> None:
        options = {name: _take_options(file, arguments) for name, file in files.items()}
        command(**arguments, **options)

    own = [parameter for name, parameter in signature.parameters.items() if name not in files]
    added = [_parameter(file, field) for file in files.values() for field in file.fields]
    run.__dict__["__signature__"] = signature.replace(parameters=own + added)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return run


def _in_zone(options: ReadOptions, terms: "Terms") -> ReadOptions:
    return replace(options, default_timezone=terms.operations.timezone)


def _take_options(file: _File, arguments: dict[str, Any]) -> ReadOptions:
    values = ((field, arguments.pop(file.prefix + field)) for field in file.fields)
    given: dict[str, Any] = {
        field: tuple(value) if isinstance(value, list) else value
        for field, value in values
        if value is not None
    }
    options = ReadOptions(**given, prefix="--" + file.prefix.replace("_", "-"))
    if given and not arguments.get(file.parameter, True):
        flag = options.flag(next(iter(given)).replace("_", "-"))
        raise InputError(f"{flag} goes with --{file.parameter}, which is not given")
    return options


def _parameter(file: _File, name: str) -> inspect.Parameter:
    field = file.fields[name]
    option = typer.Option(
        *field.names, help=field.help, metavar=field.metavar, rich_help_panel=file.panel
    )
    annotation = Annotated[field.kind | None, option]
    return inspect.Parameter(
        file.prefix + name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
