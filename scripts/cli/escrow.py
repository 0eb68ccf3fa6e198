"""`windshare escrow`: a raise one step at a time, each by its own party, on any chain."""

from functools import partial
from typing import Annotated

import typer

from ...finance.errors import InputError
from ...finance.settlement.tranches import TRANCHES
from ...finance.units import figure, moment
from ...oracle.ledger.index import ledger_of
from ...oracle.offering import escrow
from ...oracle.offering.escrow import open_offering
from ...oracle.offering.report import offering_report
from ...oracle.offering.signed import Signer
from ..simulation.payer import with_test_cash
from .access import As, Dir, Keystores, Token, actor, address, changing, done, reading
from .offering import show_offering
from .output import Json, print_json
from .relay import Out, relay, save_signed

app = typer.Typer(help="Run a raise step by step, on any chain.")


@app.command("open")
def open_(folder: Dir, keystores: Keystores = None, as_json: Json = False) -> None:
    """As the issuer, start the offering's clock."""

    with changing(folder, keystores) as project:
        transaction = open_offering(project)
        deadline = moment(project.contracts.offering.read("deadline"))
    done(as_json, f"The offering is open until {deadline}.", transaction, deadline=deadline)


@app.command()
def subscribe(
    folder: Dir,
    shares: Annotated[str, typer.Option(metavar="CASH", help="What to put into shares.")] = "0",
    notes: Annotated[str, typer.Option(metavar="CASH", help="What to put into notes.")] = "0",
    junior: Annotated[str, typer.Option(metavar="CASH", help="And into junior notes.")] = "0",
    investor: Annotated[
        str | None,
        typer.Option("--for", metavar="ADDRESS", help="Pay in for them, as the transfer agent."),
    ] = None,
    out: Out = None,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Put an admitted investor's cash in escrow, or sign for a relayer to."""

    if out and investor:
        raise InputError("only the investor can sign, so give either --out or --for")
    with changing(folder, keystores) as project:
        key = project.agent_key() if investor else actor(project, who)
        subscriber = address(investor, "--for") if investor else key.address
        typed = {"shares": shares, "notes": notes, "junior": junior}
        cash = {token: project.cash.parse(text, f"--{token}") for token, text in typed.items()}
        for token in filter(cash.get, cash):
            project.contracts.token(token)
        amounts = [cash[token] for token in project.contracts.tokens]
        total = project.cash.text(sum(amounts))
        if out:
            signed = with_test_cash(project, lambda: Signer(project).new_subscription(key, amounts))
            what = f"a subscription of {total}"
            report = partial(save_signed, out, signed, what, as_json)
        else:
            pay = partial(escrow.subscribe, project, key, subscriber, amounts)
            sentence = f"{subscriber} subscribed {total}."
            report = partial(done, as_json, sentence, with_test_cash(project, pay))
    report(subscribed=total)


@app.command()
def cancel(
    folder: Dir, out: Out = None, who: As = None, keystores: Keystores = None, as_json: Json = False
) -> None:
    """Cancel your subscription, while the regime allows, and take the cash back."""
    if out:
        with changing(folder, keystores) as project:
            signed = Signer(project).cancellation(actor(project, who))
        save_signed(out, signed, "a cancellation", as_json, until=moment(signed.expiry))
        return
    with changing(folder, keystores) as project:
        key = actor(project, who)
        transaction = project.sender.send(key, project.contracts.offering.message("cancel"))
    done(as_json, f"{key.address} has cancelled and is refunded.", transaction)


app.command()(relay)


@app.command()
def commit(folder: Dir, token: Token, keystores: Keystores = None, as_json: Json = False) -> None:
    """As the lender (notes) or the sponsor (the others), put in escrow what the crowd has left."""

    with changing(folder, keystores) as project:
        amount = project.cash.text(with_test_cash(project, lambda: escrow.commit(project, token)))
    sentence = f"{figure(amount)} more is committed for the {TRANCHES[token].plural}."
    done(as_json, sentence, committed=amount)


@app.command()
def close(folder: Dir, keystores: Keystores = None, as_json: Json = False) -> None:
    """After the deadline, reach financial close and deliver the tokens. Anyone may."""

    with changing(folder, keystores) as project:
        escrow.close(project)
    status(folder, as_json)


@app.command()
def status(folder: Dir, as_json: Json = False) -> None:
    """Show the raise's progress, tickets and allotment."""

    with reading(folder) as project:
        report = offering_report(project, ledger_of(project))
    if as_json:
        print_json(report.model_dump())
    else:
        show_offering(project, report)
