"""`windshare market`: orders as signed files or on the board, and their fills."""

import secrets
from pathlib import Path
from typing import Annotated, Literal

import typer

from ...finance.durations import DAY
from ...finance.errors import InputError
from ...finance.figures import capital
from ...finance.files.writing import atomic_path
from ...finance.units import TOKENS, figure, moment
from ...oracle.chain.keys import Key
from ...oracle.holders import market
from ...oracle.holders.board import BoardRow, board, find_posting, postings
from ...oracle.ledger.index import just_made, ledger_of
from ...oracle.project.project import Project
from ..simulation.payer import with_test_cash
from .access import As, Dir, Keystores, Token, actor, changing, done, reading
from .output import Json, facts, print_json, say, table
from .payouts import Tokens

app = typer.Typer(help="Trade tokens against cash, with signed orders or on the board.")

Side = Annotated[Literal["sell", "buy"], typer.Argument(help="What you do.")]
Price = Annotated[str, typer.Option(metavar="CASH", help="For one token.", show_default=False)]
Days = Annotated[int, typer.Option(min=1, max=3650, help="How long it stands.")]
Part = Annotated[
    str | None, typer.Option(metavar="TOKENS", help="How many; all that are left by default.")
]
AnyOrder = Annotated[
    Path, typer.Argument(help="A file from `market order`, or an order's number on the board.")
]


@app.command()
def order(
    side: Side,
    folder: Dir,
    token: Token,
    amount: Tokens,
    price: Price,
    out: Annotated[Path, typer.Option(help="The order's file, for you to pass round.")],
    days: Days = 30,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Sign an order that any admitted investor may fill, in whole or in part."""

    if out.exists():
        raise InputError(f"{out}: it exists, and an order's file is needed to cancel that order")
    with changing(folder, keystores) as project, atomic_path(out) as draft:
        key = actor(project, who)
        terms = _typed(project, key, side, token, amount, price, days)
        signed = with_test_cash(project, lambda: market.place(project, key, terms))
        draft.write_text(signed.model_dump_json(indent=2) + "\n")
    expiry = moment(terms.expiry)
    done(as_json, f"The order is in {out}, and stands until {expiry}.", expiry=expiry)


@app.command()
def post(
    side: Side,
    folder: Dir,
    token: Token,
    amount: Tokens,
    price: Price,
    days: Days = 30,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Put an order on the board, where everyone sees it. Its price falls by each payout."""

    with changing(folder, keystores) as project:
        key = actor(project, who)
        terms = _typed(project, key, side, token, amount, price, days)
        terms, transaction = with_test_cash(project, lambda: market.post(project, key, terms))
        number = just_made(p.number for p in postings(ledger_of(project)) if p.order == terms)
    expiry = moment(terms.expiry)
    sentence = f"Order {number} is on the board until {expiry}."
    done(as_json, sentence, transaction, order=number, expiry=expiry)


@app.command("list")
def list_(folder: Dir, as_json: Json = False) -> None:
    """Show the board's open orders, with what a buyer would earn at each price."""

    with reading(folder) as project:
        project.generation.require("a board of orders")
        rows = board(project, ledger_of(project))
    if as_json:
        print_json({"orders": [row.model_dump() for row in rows]})
    elif rows:
        headers = (
            "Order",
            "Maker",
            "Token",
            "Until",
            "Tokens",
            "Price",
            "Principal",
            "To come",
            "Yield",
        )
        title = f"The board, in {project.terms.currency} for one token"
        table(title, headers, map(_line, rows), text_columns=4)
        say("\nWhat is to come, and the yield, are forecasts at P50. `market take ORDER` trades.")
    else:
        say("No order is on the board.")


@app.command()
def show(file: AnyOrder, folder: Dir, as_json: Json = False) -> None:
    """Show what an order offers at its present price, and how much of it is left."""

    with reading(folder) as project:
        terms = _named(project, file)
        shown = {
            "maker": terms.maker,
            "side": "sell" if terms.selling else "buy",
            "token": market.token_of(project, terms),
            "amount": TOKENS.text(terms.amount),
            "unfilled": TOKENS.text(market.unfilled(project, terms)),
            "price": project.cash.text(market.present_price(project, terms)),
            "first_price": project.cash.text(terms.price),
            "expiry": moment(terms.expiry),
        }
        hindrance = market.hindrance(project, terms)
    if as_json:
        print_json(shown | {"hindrance": hindrance})
        return
    facts(str(file), [(capital(name.replace("_", " ")), value) for name, value in shown.items()])
    if hindrance:
        say(f"\n{capital(hindrance)}.")


@app.command()
def fill(
    file: Annotated[Path, typer.Argument(help="A file from `market order`.")],
    folder: Dir,
    amount: Part = None,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Take the other side of a signed order. Tokens and cash change hands in one transaction."""

    with changing(folder, keystores) as project:
        signed = market.read_order(file, project)
        _trade(project, str(file), signed.order, signed.signature, amount, who, as_json)


@app.command()
def take(
    number: Annotated[int, typer.Argument(help="The order's number on the board.")],
    folder: Dir,
    amount: Part = None,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Take the other side of an order on the board."""

    with changing(folder, keystores) as project:
        posted = find_posting(project, ledger_of(project), number).order
        _trade(project, f"order {number}", posted, None, amount, who, as_json)


@app.command()
def cancel(file: AnyOrder, folder: Dir, keystores: Keystores = None, as_json: Json = False) -> None:
    """As its maker, cancel what is left of an order."""

    with changing(folder, keystores) as project:
        transaction = market.cancel(project, _named(project, file))
    done(as_json, "The order is cancelled.", transaction)


def _typed(
    project: Project, key: Key, side: str, token: str, amount: str, price: str, days: int
) -> market.Order:
    return market.Order(
        maker=key.address,
        token=project.contracts.token(token).address,
        selling=side == "sell",
        amount=TOKENS.parse(amount, "--amount"),
        price=project.cash.parse(price, "--price"),
        expiry=project.node.now() + days * DAY,
        salt=secrets.randbits(48),
    )


def _named(project: Project, file: Path) -> market.Order:
    if str(file).isdecimal() and not file.exists():
        return find_posting(project, ledger_of(project), int(str(file))).order
    return market.read_order(file, project).order


def _trade(
    project: Project,
    name: str,
    terms: market.Order,
    signature: str | None,
    amount: str | None,
    who: str | None,
    as_json: bool,
) -> None:
    if not (left := market.unfilled(project, terms)):
        raise InputError(f"{name}: this order is filled or cancelled")
    count, key = TOKENS.parse(amount, "--amount") if amount else left, actor(project, who)
    price = market.present_price(project, terms)
    transaction = with_test_cash(
        project, lambda: market.fill(project, key, terms, signature, count)
    )
    filled, unfilled, text = TOKENS.text(count), TOKENS.text(left - count), project.cash.text
    fallen = f", which is {text(terms.price)} less its payouts since" * (price != terms.price)
    sentence = f"Filled {filled} at {text(price)}{fallen}; {unfilled} are left."
    done(as_json, sentence, transaction, filled=filled, unfilled=unfilled, price=text(price))


def _line(row: BoardRow) -> list[str]:
    return [
        str(row.number),
        f"{row.side}s",
        row.token,
        row.expiry[:10],
        figure(row.available, 4),
        figure(row.price),
        figure(row.principal_left) if row.principal_left else "",
        figure(row.still_to_pay),
        "" if row.yearly_return is None else f"{row.yearly_return:z,.2%}",
    ]
