"""`windshare vote`: replacing the reporters or the operator's payee."""

from typing import Annotated, Literal

import typer

from ...finance.errors import InputError
from ...finance.units import TOKENS, moment
from ...oracle.holders import votes
from .access import As, Dir, Keystores, actor, address, changing, done, reading
from .output import Json, print_json, say

app = typer.Typer(help="Vote to replace the reporters or the operator's payee.")

Number = Annotated[int, typer.Argument(help="The proposal's number.")]


@app.command()
def delegate(
    folder: Dir,
    to: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Who votes; yourself by default.")
    ] = None,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Switch on your tokens' votes. Do it before voting on a proposal opens."""

    with changing(folder, keystores) as project:
        key = actor(project, who)
        delegatee = address(to, "--to") if to else key.address
        votes.delegate(project, key, delegatee)
    done(as_json, f"{delegatee} votes with the tokens of {key.address}.", delegate=delegatee)


@app.command()
def propose(
    folder: Dir,
    reporters: Annotated[
        list[str] | None,
        typer.Option(
            "--reporter", metavar="ADDRESS", help="Repeat it to name the whole new panel."
        ),
    ] = None,
    quorum: Annotated[int | None, typer.Option(min=1, help="Signatures a statement needs.")] = None,
    operator: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="The new payee of operating costs.")
    ] = None,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Put a change to the shareholders and, while notes are outstanding, to the noteholders."""

    if not (reporters or quorum or operator):
        raise InputError("name a change: --reporter, --quorum or --operator")
    panel = [address(reporter, "--reporter") for reporter in reporters or ()]
    payee = address(operator, "--operator") if operator else None
    with changing(folder, keystores) as project:
        proposal = votes.propose(project, actor(project, who), panel, quorum, payee)
    opens, ends = moment(proposal.opens), moment(proposal.ends)
    sentence = f"Proposal {proposal.number} is open to votes from {opens} to {ends}."
    done(as_json, sentence, proposal=proposal.number, opens=opens, ends=ends)


@app.command()
def cast(
    number: Number,
    choice: Annotated[Literal["for", "against", "abstain"], typer.Argument()],
    folder: Dir,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Vote with your shares and your notes."""

    with changing(folder, keystores) as project:
        cast = votes.cast(project, actor(project, who), votes.find(project, number), choice)
    weights = {token: TOKENS.text(weight) for token, weight in cast.items()}
    said = " and ".join(f"{weight} {token}" for token, weight in weights.items())
    done(as_json, f"Voted {choice} with {said}.", votes=weights)


@app.command()
def enact(number: Number, folder: Dir, keystores: Keystores = None, as_json: Json = False) -> None:
    """Record that a proposal has passed. Run again after the delay, it makes the change."""

    with changing(folder, keystores) as project:
        wait = votes.enact(project, votes.find(project, number))
    until = moment(wait) if wait else None
    sentence = f"It has passed. Run this again from {until}." if wait else "The change is in place."
    done(as_json, sentence, enacted=not wait, waits_until=until)


@app.command("list")
def list_(folder: Dir, as_json: Json = False) -> None:
    """Show who is in office, and each proposal with its count."""

    with reading(folder) as project:
        office = votes.in_office(project)
        proposals = [votes.standing(project, proposal) for proposal in votes.proposals(project)]
    if as_json:
        print_json({"in_office": office, "proposals": proposals})
        return
    for slate in (office, *proposals):
        window = "Proposal {number}, {opens} to {ends}" if "number" in slate else "In office"
        say(window.format_map(slate), bold=True)
        say(f"  Any {slate['quorum']} of the reporters {', '.join(slate['reporters'])}")
        say(f"  Operator {slate['operator']}")
        for token, count in slate.get("votes", {}).items():
            say(f"  {token.title()}: " + "{state}; {for} for, {against} against".format_map(count))
