"""`study wind-campaign`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ....finance import Terms, load_terms
from ....finance.studies.values import checked
from ....finance.studies.wind_campaign import choice as study
from ....finance.studies.wind_campaign.campaigns import Campaign, paper_campaigns, read_campaigns
from ....finance.studies.wind_campaign.choice import Choice, Variation
from ..output import Json, print_json, say, table, warn
from .options import OwnTerms, Plot, blaming_any, read_noted_table, shown

Number = float | None
_ASSUMED = (
    "The paper gives none of those rates or years. Also assumed: a Rayleigh wind, a power "
    "coefficient of 0.44,\n15% losses, 25 years, 2% indexation, 19% tax, level depreciation."
)


def wind_campaign(
    terms: OwnTerms = None,
    campaigns: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of name, cost and uncertainty.")
    ] = None,
    max_gearing: Annotated[
        list[float] | None, typer.Option(help="A cap on gearing. May be repeated.")
    ] = None,
    hurdle_rate: Annotated[Number, typer.Option(help="Equity's return after tax.")] = None,
    loan_rate: Annotated[Number, typer.Option(help="The loan's interest.")] = None,
    tenor_years: Annotated[int | None, typer.Option(help="The loan's tenor.")] = None,
    dscr_p90: Annotated[Number, typer.Option(help="The cover required on P90 energy.")] = None,
    dscr_p50: Annotated[Number, typer.Option(help="A joint test on P50, such as 1.5.")] = None,
    site_uncertainty: Annotated[Number, typer.Option(help="Whatever the device (0.0292).")] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Which wind measurement gives the lowest LCOE, when lenders size the debt on P90."""

    assumptions = checked(
        study.Assumptions,
        hurdle_rate=hurdle_rate,
        loan_rate=loan_rate,
        tenor_years=tenor_years,
        dscr_p90=dscr_p90,
        dscr_p50=dscr_p50,
        site_uncertainty=site_uncertainty,
    )
    sheets = [load_terms(terms, warn)] if terms else study.paper_projects()
    caps = max_gearing or ([sheets[0].debt.max_gearing] if terms else list(study.PUBLISHED_BEST))
    if campaigns:
        options = read_campaigns(read_noted_table(campaigns), assumptions.site_uncertainty)
    else:
        options = paper_campaigns(assumptions.site_uncertainty)
    with blaming_any(terms):
        projects = [study.prepared(sheet, assumptions) for sheet in sheets]
        choices = [study.choose(project, cap, options) for cap in caps for project in projects]
        variations = study.sensitivity(projects, caps, options)
    if not campaigns and projects[0].currency != "GBP":
        warn("The campaigns' costs are the paper's, in pounds, unconverted: see --campaigns.")
    if plot:
        from ....finance.studies import plots

        plots.wind_campaign(plot, projects, choices, options)
    if as_json:
        parts = {"campaigns": options, "choices": choices, "sensitivity": variations}
        print_json({key: [asdict(each) for each in part] for key, part in parts.items()})
        return
    _print_campaigns(options, projects[0].currency)
    _print_choices(choices, projects[0], {} if terms or campaigns else study.PUBLISHED_BEST)
    _print_sensitivity(variations, choices)
    say(f"\n{_terms_used(projects[0])}" + ("" if terms else f"\n{_ASSUMED}"))


def _terms_used(terms: Terms) -> str:
    debt = terms.debt
    joint = f" and {debt.dscr:.2f} on P50" if debt.dscr else ""
    return (
        f"Terms: a hurdle rate of {terms.equity.target_irr:.1%}; a loan at {debt.rate:.1%} over "
        f"{debt.tenor_years} years; cover of {debt.dscr_p90:.2f} on P90{joint}."
    )


def _print_campaigns(campaigns: list[Campaign], currency: str) -> None:
    rows = (
        (c.name, f"{c.cost:,.0f}", f"{c.measurement_uncertainty:.2%}", f"{c.total_uncertainty:.2%}")
        for c in campaigns
    )
    headers = "Campaign", f"Cost ({currency})", "Measurement", "With the site's"
    table("Uncertainty of the mean wind speed", headers, rows)


def _print_choices(choices: list[Choice], terms: Terms, published: dict[float, str]) -> None:
    names = [outcome.campaign for outcome in choices[0].outcomes]
    rows = (
        (_heading(choice), *(f"{each.lcoe:,.2f} ({each.gearing:.1%})" for each in choice.outcomes))
        for choice in choices
    )
    table(f"LCOE in {terms.currency} per MWh, and gearing", ("Project, cap", *names), rows)
    rows = (
        (_heading(c), c.best, published.get(c.max_gearing, "-"), shown(c.threshold, ".2%", "never"))
        for c in choices
    )
    headers = "Project, cap", "Best", "Paper", "The cap binds under U*"
    table("The cheapest campaign", headers, rows, text_columns=3)


def _print_sensitivity(variations: list[Variation], choices: list[Choice]) -> None:
    rows = (
        (f"{v.hurdle_rate:.1%}", f"{v.loan_rate:.1%}", str(v.tenor_years), *v.best)
        for v in variations
    )
    headers = "Hurdle", "Loan", "Years", *map(_heading, choices)
    table("The cheapest under other terms", headers, rows, text_columns=len(headers))


def _heading(choice: Choice) -> str:
    return f"{choice.project}, {choice.max_gearing:.0%}"
