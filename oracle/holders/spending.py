"""Parts with an account's cash or tokens, to another account or to a contract."""

from functools import partial

from ...finance.errors import InputError
from ...finance.units import TOKENS
from ..chain.contract import Contract
from ..chain.keys import Key
from ..chain.node import Message
from ..chain.sender import Call
from ..project.project import Project

_GAS = 600_000
_MOST = 2**256 - 1


class ShortOfCash(InputError):
    """An account holds `missing` too little of the stablecoin."""

    def __init__(self, message: str, key: Key, missing: int) -> None:
        super().__init__(message)
        self.key, self.missing = key, missing


def transfer(project: Project, key: Key, token: Contract, amount: int, recipient: str) -> str:
    call = Call(key, token.message("transfer", recipient, amount))
    return project.send_once(call, check=partial(_require_funds, project, key, token, amount))


def spend(
    project: Project, key: Key, asset: Contract, amount: int, spender: str, *then: Message
) -> str:
    """Let the spender take `amount`, then send `then`. Returns the last transaction's hash."""
    messages = []
    allowance = asset.read("allowance", key.address, spender)
    # The market's allowance also backs the account's standing orders, so this comes on top of it.
    if spender == project.contracts.market.address:
        messages.append(asset.message("approve", spender, min(allowance + amount, _MOST)))
    elif allowance < amount:
        messages.append(asset.message("approve", spender, amount))
    calls = [Call(key, message, _GAS) for message in (*messages, *then)]
    check = partial(_require_funds, project, key, asset, amount)
    if then:
        return project.send_once(*calls, check=check)
    check()  # An approval alone pays no one, and the same again may well be needed later.
    return project.sender.send_all(calls)[-1]


def _require_funds(project: Project, key: Key, asset: Contract, amount: int) -> None:
    held = asset.read("balanceOf", key.address)
    if amount > held:
        is_cash = asset is project.contracts.stablecoin
        text = project.cash.text if is_cash else TOKENS.text
        what = project.terms.currency if is_cash else project.contracts.name_of(asset.address)
        problem = f"{key.address} holds {text(held)} {what}, and this needs {text(amount)}"
        raise ShortOfCash(problem, key, amount - held) if is_cash else InputError(problem)
