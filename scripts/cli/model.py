"""`init` and `model`: write a term sheet, and see what it comes to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ... import finance
from ...finance.engine.result import Result
from ...finance.errors import InputError
from ...finance.figures import FIGURES
from ...finance.files.writing import write_text
from ...finance.terms.storage import default_toml
from .output import Json, facts, print_json, say, table, warn

TermSheet = Annotated[Path, typer.Argument(metavar="TERMS", help="A TOML or JSON term sheet.")]

_SIZED_BY = {
    "none": "no debt",
    "fraction": "debt.fraction",
    "dscr": "cover on P50",
    "dscr_p90": "cover on P90",
    "max_gearing": "the gearing cap",
}
_COLUMNS = {
    "revenue": "Revenue",
    "opex": "Costs",
    "project_tax": "Tax",
    "interest": "Interest",
    "principal": "Principal",
    "distribution": "Dividend",
    "debt_balance": "Debt",
}


def init(
    file: Annotated[Path, typer.Argument(help="The file to create.")] = Path("terms.toml"),
    as_json: Json = False,
) -> None:
    """Write a commented term sheet to start from."""

    if file.exists():
        raise InputError(f"{file}: this exists already; give another name, or remove it first")
    if file.suffix.lower() == ".json":
        raise InputError(f"{file}: a commented term sheet is TOML; give a name ending in .toml")
    write_text(file, default_toml())
    if as_json:
        print_json({"file": str(file)})
    else:
        say(f"Wrote {file}. Edit it, then run: windshare model {file}")


def model(terms: TermSheet, as_json: Json = False) -> None:
    """Size the debt, solve the price if none is stated, and show each year's cash."""

    sheet = finance.load_terms(terms)
    with blaming(terms):
        result = finance.model(sheet)
    if as_json:
        print_json({"name": sheet.name, "currency": sheet.currency} | result.to_json())
        return
    rows = [(f.label(sheet.currency), f.text(getattr(result, n))) for n, f in FIGURES.items()]
    if sheet.revenue.price_per_mwh is None:
        rows[0] = f"{rows[0][0]}, solved", rows[0][1]
    rows.insert(2, ("Debt sized by", _SIZED_BY[result.sized_by]))
    if result.debt:
        rows.insert(7, ("Cash return of a note", f"{sheet.debt.rate:.2%}"))
    facts(sheet.name, rows + _site_rows(result))
    _print_years(result, sheet.currency)
    for warning in result.warnings:
        warn(warning)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name the term sheet in the errors of work that was given only its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _site_rows(result: Result) -> list[tuple[str, str]]:
    if result.site is None:
        return []
    return [
        ("Mean wind as measured (m/s)", f"{result.site.mean_wind_speed:.4f}"),
        ("Mean wind at the hub (m/s)", f"{result.site.hub_wind_speed:.4f}"),
        ("Gross capacity factor", f"{result.site.gross_capacity_factor:.2%}"),
    ]


def _print_years(result: Result, currency: str) -> None:
    years = result.years
    unit, words = (1e6, "millions") if result.funding >= 1e8 else (1e3, "thousands")
    columns = {title: getattr(years, name) / unit for name, title in _COLUMNS.items()}
    columns = {title: values for title, values in columns.items() if values.any()}
    rows = (
        (
            str(year),
            *(f"{values[year]:z,.1f}" for values in columns.values()),
            f"{years.cfads[year] / service:.2f}x" if service > 0 else "",
        )
        for year, service in list(enumerate(years.debt_service))[1:]
    )
    table(f"Each year, in {words} of {currency}", ("Year", *columns, "Cover"), rows, text_columns=0)
