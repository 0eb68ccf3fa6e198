"""Lets a contract take an account's cash or tokens, and then calls it."""

from ..chain.contract import Contract
from ..chain.keys import Key
from ..chain.node import Message
from ..chain.sender import Call
from ..project.project import Project

_GAS = 600_000
_MOST = 2**256 - 1


def spend(
    project: Project, key: Key, asset: Contract, amount: int, spender: str, *then: Message
) -> str:
    """Let the spender take `amount`, then send `then`. Returns the last transaction's hash.

    Where the cash is simulated, an account that is short of it is minted the rest.
    """
    messages = []
    if asset is project.contracts.stablecoin and project.simulates_cash:
        shortfall = amount - asset.read("balanceOf", key.address)
        messages += [asset.message("mint", key.address, shortfall)] if shortfall > 0 else []
    allowance = asset.read("allowance", key.address, spender)
    # The market's allowance also backs the account's standing orders, so this comes on top of it.
    if spender == project.contracts.market.address:
        messages.append(asset.message("approve", spender, min(allowance + amount, _MOST)))
    elif allowance < amount:
        messages.append(asset.message("approve", spender, amount))
    messages += then
    return project.send_once(*(Call(key, message, _GAS) for message in messages))
