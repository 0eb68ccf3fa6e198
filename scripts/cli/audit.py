"""`windshare audit`: every statement and balance, worked out again."""

import typer

from ...oracle import audit as auditing
from ...oracle.readings.options import ReadOptions
from .access import Dir, counted, reading
from .inputs import Costs, Strikes, actual_costs, read_files
from .output import Json, print_json, say
from .reading_options import Meter, Prices, with_read_options


@with_read_options
def audit(
    folder: Dir,
    meter: Meter = None,
    prices: Prices = None,
    strikes: Strikes = None,
    costs: Costs = None,
    as_json: Json = False,
    *,
    meter_options: ReadOptions,
    price_options: ReadOptions,
) -> None:
    """Recompute every statement and balance, and compare with the chain. A difference exits 1."""

    with reading(folder, check_documents=False) as project:
        given = meter or prices or strikes
        files = (
            read_files(project, meter, prices, strikes, meter_options, price_options)
            if given
            else None
        )
        report = auditing.audit(project, files, actual_costs(project, costs))
    if as_json:
        print_json(report.model_dump())
    elif report.difference:
        say(f"The audit FAILED. The first difference:\n{report.difference.text}", bold=True)
    else:
        basis = (
            f"{report.periods_against_files} of them also against your files"
            if files
            else "from the readings in the folder"
        )
        say("The audit passed.", bold=True)
        say(f"{counted(report.periods_checked, 'period')} recomputed, {basis}.")
        say(f"{report.holders_checked:,} holders' balances agree, as of block {report.block}.")
        for item in report.unverified:
            say(f"On the reporters' word, in {item}")
    raise typer.Exit(0 if report.ok else 1)
