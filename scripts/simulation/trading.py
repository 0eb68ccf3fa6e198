"""A little simulated trading among the crowd, for the demo."""

from functools import partial

import numpy as np

from ...finance.durations import DAY
from ...finance.settlement.tranches import LOANS
from ...oracle.holders import market
from ...oracle.ledger.index import ledger_of
from ...oracle.project.project import Project
from .payer import with_test_cash

_ORDERS = 6
_PRICE_SPREAD = 0.03
_WEEK = 7 * DAY


def trade(project: Project, seed: int) -> None:
    """Some holders offer half of a holding. Most find a buyer for all or part; one cancels."""
    crowd = [holder.address for holder in ledger_of(project).ranked() if not holder.anchor]
    if len(crowd) < 2 or project.node.now() < project.contracts.tokens["shares"].read("lockupEnd"):
        return
    random, names = np.random.default_rng([seed, 3]), list(project.schedule.supplies)
    for salt in range(min(_ORDERS, len(crowd))):
        seller, buyer = (crowd[at] for at in random.choice(len(crowd), 2, replace=False))
        name = names[salt % len(names)]
        token = project.contracts.tokens[name]
        amount = token.read("balanceOf", seller) // 2
        if not (amount and _book_value(project, name)) or not token.read(
            "canTransfer", seller, buyer, amount
        ):
            continue
        price_cents = round(100 * _book_value(project, name) * random.normal(1, _PRICE_SPREAD))
        price, expiry = price_cents * project.cash.cent, project.node.now() + _WEEK
        order = market.Order(seller, token.address, True, amount, price, expiry, salt)
        signed = market.place(project, project.keyring.require(seller, "a seller"), order)
        part_filled = salt % 3 == 2
        taken = max(amount // 2, 1) if part_filled else amount
        key = project.keyring.require(buyer, "a buyer")
        with_test_cash(project, partial(market.fill, project, key, order, signed.signature, taken))
        if part_filled:
            market.cancel(project, order)


def _book_value(project: Project, token: str) -> float:
    """A share at its issue price, and a note at its part of the debt still owed."""
    price = project.terms.offering.token_price
    if token == "shares":
        return price
    debt = ledger_of(project).settlements()[-1].closing.loans[LOANS.index(token)].debt
    return price * debt / project.schedule.sizes[token]
