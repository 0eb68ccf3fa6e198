"""The entry point: gathers the commands and turns errors into one message and exit status 2."""

import io
import sqlite3
import sys

import typer

from ...finance.errors import WindshareError
from . import (
    agent,
    demo,
    deploy,
    escrow,
    export,
    ledger,
    market,
    meter,
    model,
    offering,
    payouts,
    scenarios,
    serve,
    settle,
    studies,
    vote,
)

app = typer.Typer(
    help="Tokens in an offshore wind farm, with payouts that anyone can recompute.",
    add_completion=False,
    pretty_exceptions_enable=False,
)

app.command(rich_help_panel="Try it")(demo.demo)
app.command(rich_help_panel="Model a project")(model.init)
app.command(rich_help_panel="Model a project")(model.model)
app.command(rich_help_panel="Model a project")(scenarios.sweep)
app.command(rich_help_panel="Model a project")(scenarios.risk)
app.add_typer(studies.app, name="study", rich_help_panel="Model a project")
app.command(rich_help_panel="Run a project")(deploy.deploy)
app.command(rich_help_panel="Run a project")(offering.offering)
app.command(rich_help_panel="Run a project")(meter.meter)
app.command(rich_help_panel="Run a project")(settle.settle)
app.command(rich_help_panel="Run a project")(settle.sign)
app.command(rich_help_panel="Run a project")(settle.release)
app.command(rich_help_panel="Run a project")(deploy.advance)
app.add_typer(escrow.app, name="escrow", rich_help_panel="Run a project")
app.add_typer(agent.agent, name="agent", rich_help_panel="Run a project")
app.add_typer(agent.issuer, name="issuer", rich_help_panel="Run a project")
app.command(rich_help_panel="Check payouts")(ledger.ledger)
app.command(rich_help_panel="Check payouts")(settle.audit)
app.command(rich_help_panel="Check payouts")(serve.serve)
app.command(rich_help_panel="Check payouts")(export.export)
app.command(rich_help_panel="Hold tokens")(payouts.claim)
app.command(rich_help_panel="Hold tokens")(payouts.withdraw)
app.command(rich_help_panel="Hold tokens")(payouts.transfer)
app.add_typer(market.app, name="market", rich_help_panel="Hold tokens")
app.add_typer(vote.app, name="vote", rich_help_panel="Hold tokens")


@app.callback(invoke_without_command=True)
def _help_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def main(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A name may hold letters that the terminal lacks.
    try:
        return app(arguments, prog_name="windshare", standalone_mode=False) or 0
    except typer.TyperException as error:
        message = error.format_message()
    except WindshareError as error:
        message = str(error)
    except BrokenPipeError:
        return 0
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except sqlite3.DatabaseError as error:
        message = (
            f"a database in the project folder cannot be used ({error}). ledger.sqlite can be"
            " deleted, and is then rebuilt; chain.sqlite must be restored from a copy"
        )
    except typer.Abort:
        return 130
    print(f"Error: {message}", file=sys.stderr)
    return 2
