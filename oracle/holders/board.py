"""The market's board: the posted orders that can be taken now, and what each would return."""

from dataclasses import asdict, dataclass
from typing import Literal

from pydantic import BaseModel

from ...finance.errors import InputError
from ...finance.units import TOKENS, moment
from ..ledger.returns import Prospect, prospects
from ..ledger.store import Ledger
from ..project.project import Project
from .market import Order, token_of


@dataclass(frozen=True)
class Posting:
    """Postings are numbered from 1, in the order in which they were made."""

    number: int
    order: Order
    hash: str
    time: int


class BoardRow(BaseModel):
    number: int
    maker: str
    side: Literal["sell", "buy"]
    """What the maker does."""
    token: str
    amount: str
    unfilled: str
    available: str
    """As much of `unfilled` as the maker's balance and allowance now back."""
    price: str
    """For one token now: `posted_price`, less what a token has paid since."""
    posted_price: str
    principal_left: str | None
    """On one note. None for a share."""
    still_to_pay: str
    """What one token is expected to pay from here on, at P50."""
    yearly_return: float | None
    """A buyer's, at this price, on those payouts."""
    posted: str
    expiry: str
    order: dict[str, str | bool]
    """The argument of the contract's `take` and `cancel`."""


def postings(ledger: Ledger) -> list[Posting]:
    """Every order that was ever posted. One that is posted again keeps its number."""
    found: dict[str, Posting] = {}
    for entry in ledger.entries("OrderPosted"):
        digest, order = entry.args["order_hash"], Order(**entry.args["order"])
        found.setdefault(digest, Posting(len(found) + 1, order, digest, entry.time))
    return list(found.values())


def find_posting(project: Project, ledger: Ledger, number: int) -> Posting:
    project.generation.require("a board of orders")
    known = postings(ledger)
    if not 1 <= number <= len(known):
        raise InputError(f"no order {number} was posted; `windshare market list` shows the board")
    return known[number - 1]


def board(project: Project, ledger: Ledger) -> list[BoardRow]:
    """By token: the offers to sell and then the bids, each with the best price first."""
    market, now, outstanding = project.contracts.market, project.node.now(), project.outstanding()
    live = [
        posting
        for posting in postings(ledger)
        if now <= posting.order.expiry and token_of(project, posting.order) in outstanding
    ]
    filled = market.read_each("filled", [[posting.hash] for posting in live]) if live else []
    left = {p: p.order.amount - n for p, n in zip(live, filled, strict=True) if n < p.order.amount}
    if not left:
        return []
    prices = dict(zip(left, market.read_each("priceOf", [[p.order] for p in left]), strict=True))
    ahead = prospects(project, ledger.settlements())

    def rank(posting: Posting) -> tuple[int, bool, int]:
        selling, token = posting.order.selling, token_of(project, posting.order)
        return outstanding.index(token), not selling, prices[posting] * (1 if selling else -1)

    return [
        _row(project, p, left[p], prices[p], ahead[token_of(project, p.order)])
        for p in sorted(left, key=rank)
        if prices[p] or not p.order.price
    ]


def _row(project: Project, posting: Posting, left: int, price: int, ahead: Prospect) -> BoardRow:
    order, text = posting.order, project.cash.text
    return BoardRow(
        number=posting.number,
        maker=order.maker,
        side="sell" if order.selling else "buy",
        token=token_of(project, order),
        amount=TOKENS.text(order.amount),
        unfilled=TOKENS.text(left),
        available=TOKENS.text(min(left, _backed_down(project, order, price))),
        price=text(price),
        posted_price=text(order.price),
        principal_left=None if ahead.principal is None else text(ahead.principal),
        still_to_pay=text(sum(ahead.payouts)),
        yearly_return=ahead.yearly_return(price),
        posted=moment(posting.time),
        expiry=moment(order.expiry),
        order={key: v if isinstance(v, bool) else str(v) for key, v in asdict(order).items()},
    )


def _backed_down(project: Project, order: Order, price: int) -> int:
    """The tokens that the maker can now deliver, or pay for."""
    contracts, maker = project.contracts, order.maker
    token = contracts.tokens[token_of(project, order)]
    if not contracts.registry.read("isAdmitted", maker):
        return 0
    asset = token if order.selling else contracts.stablecoin
    frozen = token.read("getFrozenTokens", maker) if order.selling else 0
    free = max(asset.read("balanceOf", maker) - frozen, 0)
    backed = min(free, asset.read("allowance", maker, contracts.market.address))
    if order.selling:
        return backed
    return backed * TOKENS.one // price if price else order.amount
