"""`windshare vote`: replacing the reporters or the operator's payee."""

from typing import Annotated, Any, Literal

import typer

from ...finance.errors import InputError
from ...finance.figures import capital
from ...finance.settlement.tranches import TRANCHES
from ...finance.units import TOKENS, moment
from ...oracle.holders import proposals, votes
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
    """Put a change to the shareholders, and to each class of noteholders that is not repaid."""

    if not (reporters or quorum or operator):
        raise InputError("name a change: --reporter, --quorum or --operator")
    panel = [address(reporter, "--reporter") for reporter in reporters or ()]
    payee = address(operator, "--operator") if operator else None
    with changing(folder, keystores) as project:
        proposal = votes.propose(project, actor(project, who), panel, quorum, payee)
        counts = proposals.standing(project, proposal)["votes"]
    opens, ends = moment(proposal.opens), moment(proposal.ends)
    sentence = f"Proposal {proposal.number} is open to votes from {opens} to {ends}."
    sentence += "".join(f"\n  {_class(t)}: {count['rule']}." for t, count in counts.items())
    done(as_json, sentence, proposal=proposal.number, opens=opens, ends=ends, classes=list(counts))


@app.command()
def cast(
    number: Number,
    choice: Annotated[Literal["for", "against", "abstain"], typer.Argument()],
    folder: Dir,
    against_all: Annotated[
        bool, typer.Option("--all", help="With `against`: a veto also defeats all open proposals.")
    ] = False,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Vote with all your tokens."""

    if against_all and choice != "against":
        raise InputError("--all goes only with a vote against")
    with changing(folder, keystores) as project:
        key, proposal = actor(project, who), votes.find(project, number)
        cast = votes.cast(project, key, proposal, choice, against_all=against_all)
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
        office = proposals.in_office(project)
        known = [proposals.standing(project, found) for found in proposals.proposals(project)]
    if as_json:
        print_json({"in_office": office, "proposals": known})
        return
    _show_slate("In office", office)
    for proposal in known:
        _show_slate("Proposal {number}, {opens} to {ends}".format_map(proposal), proposal)
        for token, count in proposal["votes"].items():
            say(f"  {_class(token)}: " + "{state}; {for} for, {against} against".format_map(count))
            if count["state"] in ("pending", "active"):
                say(f"    {capital(count['rule'])}.")
        say(f"  {capital(proposal['outcome'])}.")


def _show_slate(title: str, slate: dict[str, Any]) -> None:
    say(title, bold=True)
    say(f"  Any {slate['quorum']} of the reporters {', '.join(slate['reporters'])}")
    say(f"  Operator {slate['operator']}")


def _class(token: str) -> str:
    return capital(TRANCHES[token].holders)
