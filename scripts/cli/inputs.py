"""The files from which `settle`, `sign` and `audit` work out a project's statements."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from ...finance.errors import InputError
from ...finance.settlement.revenue import contract_of
from ...oracle.project.project import Project
from ...oracle.readings import costs
from ...oracle.readings.options import ReadOptions
from ...oracle.readings.strikes import read_strikes
from ...oracle.statements.sources import Files
from .reading_options import Gaps, Meter, Prices, gap_policy, meter_series, price_series

Costs = Annotated[Path | None, typer.Option(help="A file of actual operating costs and tax.")]
Strikes = Annotated[
    Path | None,
    typer.Option(help="A table of `date` and `price`: the contract's prices, as published."),
]


def read_files(
    project: Project,
    meter: Meter,
    prices: Prices,
    strikes: Path | None,
    meter_options: ReadOptions,
    price_options: ReadOptions,
    gaps: Gaps = "refuse",
    capacity_mw: float | None = None,
) -> Files:
    terms, note, sold = (
        project.terms,
        project.observer.note,
        contract_of(project.terms).sells_on_market,
    )
    if not meter or (sold and not prices):
        raise InputError("give both files: --meter and --prices" if sold else "give --meter")
    if prices and not sold:
        note("--prices counts only after the power purchase agreement has ended")
    files = Files(
        terms,
        project.schedule,
        meter_series(meter, meter_options, terms, capacity_mw),
        price_series(prices, price_options, terms) if prices else None,
        published_prices(project, strikes),
        gap_policy(gaps),
    )
    for text in files.notes():
        note(text)
    return files


def published_prices(project: Project, path: Path | None) -> dict[date, int] | None:
    if path and project.terms.revenue.merchant:
        raise InputError("--strikes: this farm has no contract, and so no published prices")
    return read_strikes(path, project.terms.currency, project.observer.note) if path else None


def actual_costs(project: Project, path: Path | None) -> dict[date, costs.Costs]:
    return costs.read_costs(path, project.terms.currency, project.observer.note) if path else {}
