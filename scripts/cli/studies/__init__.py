"""The `study` commands."""

import typer

from . import crowd_game, financing, investment, sites, wind_campaign

app = typer.Typer(help="Run one of five published studies, on its own case or on yours.")
app.command()(financing.financing)
app.command()(crowd_game.crowd_game)
app.command()(wind_campaign.wind_campaign)
app.command()(investment.investment)
app.command()(sites.sites)


@app.callback(invoke_without_command=True)
def _help_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())
