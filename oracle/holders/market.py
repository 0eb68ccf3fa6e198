"""Signed orders for the secondary market. An order is a file that its maker passes round."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, Field, ValidationError

from ...finance.errors import InputError
from ...finance.files.text import read_text
from ...finance.units import TOKENS
from ..chain.keys import Key
from ..chain.node import Message
from ..project.project import Project
from .spending import spend

_Address = Annotated[str, Field(pattern="^0x[0-9a-fA-F]{40}$")]
_Word = Annotated[int, Field(ge=0, lt=2**256)]


@dataclass(frozen=True)
class Order:
    """As `Market.sol` documents it."""

    maker: _Address
    token: _Address
    selling: bool
    amount: _Word
    price: _Word
    expiry: _Word
    salt: _Word


class SignedOrder(BaseModel):
    format: Literal[1] = 1
    market: _Address
    order: Order
    signature: Annotated[str, Field(pattern="^0x([0-9a-fA-F]{2})+$")]


def read_order(path: Path, project: Project) -> SignedOrder:
    try:
        signed = SignedOrder.model_validate_json(read_text(path))
    except ValidationError:
        raise InputError(f"{path}: this is not an order that `windshare market` wrote") from None
    tokens = [token.address for token in project.contracts.tokens.values()]
    if signed.market != project.contracts.market.address or signed.order.token not in tokens:
        raise InputError(f"{path}: this order is for another project")
    return signed


def place(project: Project, key: Key, order: Order) -> SignedOrder:
    """Sign an order, and let the market take what a fill of all of it would."""
    market = project.contracts.market
    if not project.contracts.registry.read("isAdmitted", key.address):
        raise InputError(f"{key.address} is not admitted, so it cannot trade")
    _provide(project, key, order, order.amount, selling=order.selling)
    signature = key.sign(market.digest("fill", "order", order))
    return SignedOrder(market=market.address, order=order, signature=signature)


def token_of(project: Project, order: Order) -> str:
    return next(name for name, t in project.contracts.tokens.items() if t.address == order.token)


def unfilled(project: Project, order: Order) -> int:
    market = project.contracts.market
    return order.amount - market.read("filled", market.digest("fill", "order", order))


def fill(project: Project, key: Key, signed: SignedOrder, amount: int) -> str:
    order = signed.order
    message = project.contracts.market.message("fill", order, signed.signature, amount)
    return _provide(project, key, order, amount, message, selling=not order.selling)


def cancel(project: Project, order: Order) -> str:
    key = project.keyring.require(order.maker, "the order's maker")
    return project.sender.send(key, project.contracts.market.message("cancel", order))


def _provide(
    project: Project, key: Key, order: Order, amount: int, *then: Message, selling: bool
) -> str:
    """Let the market take one side of a trade: the tokens, or their cost rounded up."""
    contracts = project.contracts
    if not selling:
        cost_up = -(-amount * order.price // TOKENS.one)
        return spend(project, key, contracts.stablecoin, cost_up, contracts.market.address, *then)
    token = contracts.tokens[token_of(project, order)]
    return spend(project, key, token, amount, contracts.market.address, *then)
