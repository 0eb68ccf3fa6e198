"""Lets a contract take an account's cash or tokens, and then calls it."""

from ..chain.contract import Contract
from ..chain.keys import Key
from ..chain.node import Message, Receipt
from ..chain.sender import Call
from ..project.project import Project

_GAS = 600_000
_MOST = 2**256 - 1


def spend(
    project: Project, key: Key, asset: Contract, amount: int, spender: str, *then: Message
) -> Receipt:
    """Raise the spender's allowance by `amount`, then send `then`. Returns the last receipt.

    Where the cash is simulated, an account that is short of it is minted the rest.
    """
    messages = []
    if asset is project.contracts.stablecoin and project.simulates_cash:
        shortfall = amount - asset.read("balanceOf", key.address)
        messages += [asset.message("mint", key.address, shortfall)] if shortfall > 0 else []
    allowance = min(asset.read("allowance", key.address, spender) + amount, _MOST)
    messages += [asset.message("approve", spender, allowance), *then]
    return project.sender.send_all([Call(key, message, _GAS) for message in messages])[-1]
