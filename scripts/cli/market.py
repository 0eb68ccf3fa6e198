"""`windshare market`: signed orders, and their fills."""

import secrets
from pathlib import Path
from typing import Annotated, Literal

import typer

from ...finance.durations import DAY
from ...finance.errors import InputError
from ...finance.files.writing import atomic_path
from ...finance.units import TOKENS, moment
from ...oracle.holders import market
from ..simulation.payer import with_test_cash
from .access import As, Dir, Keystores, Token, actor, changing, done, reading
from .output import Json, facts, print_json
from .payouts import Tokens

app = typer.Typer(help="Trade tokens against cash with signed orders.")

OrderFile = Annotated[Path, typer.Argument(help="A file from `market order`.")]


@app.command()
def order(
    side: Annotated[Literal["sell", "buy"], typer.Argument(help="What you do.")],
    folder: Dir,
    token: Token,
    amount: Tokens,
    price: Annotated[str, typer.Option(metavar="CASH", help="For one token.", show_default=False)],
    out: Annotated[Path, typer.Option(help="The order's file, for you to pass round.")],
    days: Annotated[int, typer.Option(min=1, max=3650, help="How long it stands.")] = 30,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Sign an order that any admitted investor may fill, in whole or in part."""

    if out.exists():
        raise InputError(f"{out}: it exists, and an order's file is needed to cancel that order")
    with changing(folder, keystores) as project, atomic_path(out) as draft:
        key = actor(project, who)
        terms = market.Order(
            maker=key.address,
            token=project.contracts.token(token).address,
            selling=side == "sell",
            amount=TOKENS.parse(amount, "--amount"),
            price=project.cash.parse(price, "--price"),
            expiry=project.node.now() + days * DAY,
            salt=secrets.randbits(48),
        )
        signed = with_test_cash(project, lambda: market.place(project, key, terms))
        draft.write_text(signed.model_dump_json(indent=2) + "\n")
    expiry = moment(terms.expiry)
    done(as_json, f"The order is in {out}, and stands until {expiry}.", expiry=expiry)


@app.command()
def show(file: OrderFile, folder: Dir, as_json: Json = False) -> None:
    """Show what an order offers, and how much of it is left."""

    with reading(folder) as project:
        terms = market.read_order(file, project).order
        shown = {
            "maker": terms.maker,
            "side": "sell" if terms.selling else "buy",
            "token": project.contracts.name_of(terms.token),
            "amount": TOKENS.text(terms.amount),
            "unfilled": TOKENS.text(market.unfilled(project, terms)),
            "price": project.cash.text(terms.price),
            "expiry": moment(terms.expiry),
        }
    if as_json:
        print_json(shown)
    else:
        facts(str(file), [(name.title(), value) for name, value in shown.items()])


@app.command()
def fill(
    file: OrderFile,
    folder: Dir,
    amount: Annotated[
        str | None, typer.Option(metavar="TOKENS", help="How many; all that are left by default.")
    ] = None,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Take the other side of an order. Tokens and cash change hands in one transaction."""

    with changing(folder, keystores) as project:
        signed = market.read_order(file, project)
        left = market.unfilled(project, signed.order)
        if not left:
            raise InputError(f"{file}: this order is filled or cancelled")
        count = TOKENS.parse(amount, "--amount") if amount else left
        key = actor(project, who)
        transaction = with_test_cash(project, lambda: market.fill(project, key, signed, count))
    filled, left_over = TOKENS.text(count), TOKENS.text(left - count)
    sentence = f"Filled {filled} at {project.cash.text(signed.order.price)}; {left_over} are left."
    done(as_json, sentence, transaction, filled=filled, unfilled=left_over)


@app.command()
def cancel(
    file: OrderFile, folder: Dir, keystores: Keystores = None, as_json: Json = False
) -> None:
    """As its maker, cancel what is left of an order."""

    with changing(folder, keystores) as project:
        transaction = market.cancel(project, market.read_order(file, project).order)
    done(as_json, "The order is cancelled.", transaction)
