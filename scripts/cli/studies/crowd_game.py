"""`study crowd-game`."""

from dataclasses import asdict
from typing import Annotated

import typer

from ....finance.studies import crowd_game as study
from ....finance.studies.crowd_game import Equilibrium
from ....finance.studies.values import checked, given
from ..output import Json, facts, print_json, say, table
from .options import Plot, shown

Number = float | None


def crowd_game(
    owner_tolerance: Annotated[Number, typer.Option(help="The owner's risk tolerance (5).")] = None,
    crowd_tolerance: Annotated[Number, typer.Option(help="The crowd's (20).")] = None,
    market_price: Annotated[Number, typer.Option(help="Per MWh (48.45).")] = None,
    unit_cost: Annotated[Number, typer.Option(help="Of a unit of plant, a year (0.1036).")] = None,
    mean_yield: Annotated[Number, typer.Option(help="A unit's MWh a year (0.0027).")] = None,
    yield_deviation: Annotated[Number, typer.Option(help="Its deviation (0.000049).")] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """How much more gets built when a crowd shares the risk (Zheng et al.)."""

    market = given({"market_price": market_price, "unit_cost": unit_cost, "mean_yield": mean_yield})
    game = checked(
        study.Game,
        owner_tolerance=owner_tolerance,
        crowd_tolerance=crowd_tolerance,
        yield_deviation=yield_deviation,
        **market,
    )
    outcome = study.equilibrium(game)
    multiple = outcome.units_with / outcome.units_without
    policy_game = game if market else game.model_copy(update={"mean_yield": study.TABLE_1_YIELD})
    to_double, to_match = (study.policy_equivalents(policy_game, m) for m in (2, multiple))
    ceiling = study.price_policy_ceiling(policy_game)
    if plot:
        from ....finance.studies import plots

        plots.crowd_game(plot, policy_game, multiple)
    if as_json:
        policies = {"to_double": to_double, "to_match_crowd": to_match}
        print_json(asdict(outcome) | policies | {"price_policy_ceiling": ceiling})
        return
    _print_equilibrium(outcome)
    rows = (
        (
            policy.replace("_", " ").capitalize(),
            f"{published:.0%}",
            shown(to_double[policy], ".1%", "none can"),
            shown(to_match[policy], ".1%", "none can"),
        )
        for policy, published in study.PUBLISHED_EQUIVALENTS.items()
    )
    headers = "Policy", "Paper", "To double", f"To match the crowd ({multiple:,.2f}x)"
    table("What it takes to raise generation with no crowd", headers, rows)
    say(f"\nNo subsidy or carbon tax can pass {ceiling:,.2f}x.")
    if not market:
        say("The paper's figures are for doubling, at the unrounded mean yield of its Table 1.")


def _print_equilibrium(outcome: Equilibrium) -> None:
    rows = [
        ("Wholesale price per MWh", f"{outcome.wholesale_price:,.3f}"),
        ("Paid to the crowd per MWh", f"{outcome.crowd_return:,.3f}"),
        ("Charged to the crowd per unit", f"{outcome.crowd_charge:,.4f}"),
        ("Units built with no crowd", f"{outcome.units_without:,.1f}"),
        ("Units built with a crowd", f"{outcome.units_with:,.1f}"),
        ("  the owner's", f"{outcome.owner_units:,.1f}"),
        ("  the crowd's", f"{outcome.crowd_units:,.1f}"),
        ("The utility's saving with no crowd", f"{outcome.utility_saving_without:,.1f}"),
        ("The utility's saving with a crowd", f"{outcome.utility_saving_with:,.1f}"),
    ]
    facts("Equilibrium", rows)
