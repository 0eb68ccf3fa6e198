"""`windshare export`: the ledger and the model, for a spreadsheet."""

from pathlib import Path
from typing import Annotated

import typer

from ...finance.errors import InputError
from ...oracle.ledger import export as writers
from ...oracle.ledger.index import ledger_of
from ...oracle.ledger.report import ledger_report
from .access import Dir, done, reading
from .output import Json


def export(
    folder: Dir,
    out: Annotated[
        Path,
        typer.Option(
            help="F.xlsx for the ledger and the model in live formulas; F.csv for the periods.",
            show_default=False,
        ),
    ],
    holders: Annotated[
        bool, typer.Option("--holders", help="Put the holders in the CSV, not the periods.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a workbook for lenders, or the ledger as CSV."""

    suffix = out.suffix.lower()
    if suffix not in (".xlsx", ".csv"):
        raise InputError(f"--out {out}: the name must end in .xlsx (a workbook) or .csv (a table)")
    with reading(folder) as project:
        report = ledger_report(project, ledger_of(project))
    counts = {"periods": len(report.periods), "holders": len(report.holders)}
    if suffix == ".xlsx":
        writers.write_workbook(out, project, report)
    else:
        table = "holders" if holders else "periods"
        writers.write_table(out, report, table)
        counts = {table: counts[table]}
    contents = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    model = " and the annual model" if suffix == ".xlsx" else ""
    done(as_json, f"Wrote {contents}{model} to {out}.", None, out=str(out), **counts)
