"""`windshare claim`, `withdraw` and `transfer`: a holder's or a payee's own cash and tokens."""

from collections import Counter
from decimal import Decimal
from typing import Annotated

import typer

from ...finance.errors import InputError
from ...finance.units import TOKENS
from ...oracle.holders import claims, spending
from ...oracle.ledger.index import ledger_of
from ...oracle.ledger.report import find_holder
from ...oracle.offering.escrow import escrow_accounts
from .access import As, Dir, Keystores, Token, actor, address, changing, counted, done
from .output import Json

All = Annotated[bool, typer.Option("--all", help="For everyone who is owed anything.")]
Tokens = Annotated[
    str, typer.Option("--amount", metavar="TOKENS", help="How many tokens.", show_default=False)
]


def claim(
    folder: Dir,
    holder: Annotated[str | None, typer.Option(metavar="ADDRESS", help="For this holder.")] = None,
    everyone: All = False,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Pay out what holders have earned on their shares and notes."""

    if everyone == bool(holder):
        raise InputError("give either --holder ADDRESS or --all")
    with changing(folder, keystores) as project:
        project.require_closed()
        ledger = ledger_of(project)
        holders = [find_holder(ledger, address(holder, "--holder"))] if holder else ledger.holders()
        paid = claims.claim(project, [found.address for found in holders])
    amount = project.cash.text(sum(paid.values()))
    sentence = (
        f"Paid {Decimal(amount):,f} {project.terms.currency} to {counted(len(paid), 'holder')}."
    )
    facts = {"claimed": amount, "holders": len(paid), "transactions": project.sender.transactions}
    done(as_json, sentence if paid else "Nothing is claimable.", **facts)


def withdraw(
    folder: Dir,
    account: Annotated[str | None, typer.Option(metavar="ADDRESS", help="For this one.")] = None,
    everyone: All = False,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Pay refunds and proceeds from escrow, and the credit of the operator, state and others."""

    if everyone == bool(account):
        raise InputError("give either --account ADDRESS or --all")
    named = [address(account, "--account")] if account else None
    with changing(folder, keystores) as project:
        paid = Counter(claims.withdraw_from_escrow(project, named or escrow_accounts(project)))
        paid.update(claims.withdraw_credit(project, named or claims.payees(project)))
    amount = project.cash.text(paid.total())
    sentence = (
        f"Paid {Decimal(amount):,f} {project.terms.currency} to {counted(len(paid), 'account')}."
    )
    done(as_json, sentence if paid else "Nothing is owed.", withdrawn=amount, accounts=len(paid))


def transfer(
    folder: Dir,
    token: Token,
    to: Annotated[str, typer.Option(metavar="ADDRESS", help="An admitted investor.")],
    amount: Tokens,
    who: As = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Send tokens to another investor. What they have earned so far stays with you."""

    recipient, count = address(to, "--to"), TOKENS.parse(amount, "--amount")
    with changing(folder, keystores) as project:
        key, contract = actor(project, who), project.contracts.tokens[token]
        transaction = spending.transfer(project, key, contract, count, recipient)
    done(as_json, f"Sent {TOKENS.text(count)} {token} to {recipient}.", transaction)
