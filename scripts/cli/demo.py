"""`windshare demo`: a whole life, from the term sheet to the last claim."""

from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from ...finance.terms import default_terms, load_terms
from ...oracle.holders import claims
from ...oracle.ledger.index import ledger_of
from ...oracle.ledger.report import LedgerReport, ledger_report
from ...oracle.ledger.returns import yearly_return
from ...oracle.project.deploy import deploy
from ...oracle.project.project import Project
from ...oracle.statements.drafting import Request
from ...oracle.statements.settle import settle
from ...oracle.statements.sources import SimulatedWind
from ..simulation.trading import trade
from .access import Seed, changing, counted, figure, next_step, observing
from .ledger import show_periods, total
from .offering import MAX_INVESTORS, raise_funds, show_offering
from .output import Json, print_json, say, table

_YEARS_BEFORE_TRADING = 2


def demo(
    terms: Annotated[Path | None, typer.Argument(help="A term sheet; by default `init`'s.")] = None,
    folder: Annotated[
        Path | None, typer.Option("--dir", help="The folder to make; windshare-demo by default.")
    ] = None,
    investors: Annotated[
        int, typer.Option(min=0, max=MAX_INVESTORS, help="The crowd's size.")
    ] = 100,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Deploy on a local chain, raise from a simulated crowd, settle a whole life and pay claims."""

    sheet, folder = load_terms(terms) if terms else default_terms(), folder or _free_folder()
    with observing() as observer:
        deploy(sheet, folder, observer=observer)
    with changing(folder, None) as project:
        raised = raise_funds(project, investors, seed)
        if raised.phase == "closed":
            _live(project, seed)
        report = ledger_report(project, ledger_of(project))
    if as_json:
        print_json(report.model_dump() | {"dir": str(folder), "offering": raised.model_dump()})
        return
    plant = sheet.plant
    say(f"{sheet.name}: {plant.capacity_mw:,g} MW for {plant.life_years} years", bold=True)
    say("The crowd, the wind and the cash are simulated. The contracts are unaudited.")
    show_offering(project, raised)
    if report.periods:
        show_periods(project, report.periods)
        _show_returns(project, report)
    say(f"\nCheck every cent:  {next_step('audit', folder)}")
    say(f"See it:            {next_step('serve', folder)}")


def _free_folder() -> Path:
    names = (f"windshare-demo{f'-{number}' if number > 1 else ''}" for number in count(1))
    return next(path for path in map(Path, names) if not path.exists())


def _live(project: Project, seed: int) -> None:

    wind = SimulatedWind(project.terms, project.schedule, seed)
    settle(project, Request(wind, _YEARS_BEFORE_TRADING * project.schedule.periods_per_year))
    trade(project, seed)
    settle(project, Request(wind))
    claims.claim(project, [holder.address for holder in ledger_of(project).holders()])
    claims.withdraw_credit(project, claims.payees(project))


def _show_returns(project: Project, report: LedgerReport) -> None:

    price, per_year = project.terms.offering.token_price, project.schedule.periods_per_year
    rows = []
    for name in ("share", "note") if project.schedule.debt else ("share",):
        column = f"payout_per_{name}"
        rate = yearly_return(price, [float(getattr(p, column)) for p in report.periods], per_year)
        paid = figure(total(report.periods, column))
        rows.append((f"A {name}", f"{price:,.2f}", paid, "none" if rate is None else f"{rate:.2%}"))
    title = f"What a token paid, before the holder's tax ({report.currency})"
    table(title, ("", "Cost", "Paid back", "Yearly return"), rows)

    stayers = [h for h in report.holders if not (h.anchor or Decimal(h.bought) or Decimal(h.sold))]
    if stayers:
        middle = sorted(stayers, key=lambda holder: Decimal(holder.invested))[len(stayers) // 2]
        say(
            f"\nA typical investor put in {figure(middle.invested)} and was paid"
            f" {figure(middle.claimed)} {report.currency}:"
        )
        say(f"  {next_step('ledger', project.folder.path)} --holder {middle.address}")
    trades = sum(event.event == "Traded" for event in report.activity)
    arrears = sum(bool(Decimal(period.arrears)) for period in report.periods)
    held = sum(bool(Decimal(period.retained_balance)) for period in report.periods)
    say(
        f"\nOf {len(report.periods)} periods, {arrears} ended in arrears and {held}"
        f" with dividends held back.\nHolders made {counted(trades, 'trade')}."
    )
