"""The entry point: gathers the commands and turns errors into one message and exit status 2."""

import sys

import typer

from ...finance.errors import WindshareError
from . import meter, model, scenarios, studies

app = typer.Typer(
    help="Crowd-finance an offshore wind farm, and check every cent that it pays.",
    add_completion=False,
    pretty_exceptions_enable=False,
)

app.command(rich_help_panel="Model a project")(model.init)
app.command(rich_help_panel="Model a project")(model.model)
app.command(rich_help_panel="Model a project")(scenarios.sweep)
app.command(rich_help_panel="Model a project")(scenarios.risk)
app.add_typer(studies.app, name="study", rich_help_panel="Model a project")
app.command(rich_help_panel="Run a project")(meter.meter)


@app.callback(invoke_without_command=True)
def _help_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def main(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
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
    except typer.Abort:
        return 130
    print(f"Error: {message}", file=sys.stderr)
    return 2
