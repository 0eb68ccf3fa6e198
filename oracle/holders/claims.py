"""Takes out what is owed: holders' earnings, refunds from escrow, and payees' credit."""

from collections.abc import Sequence

from ..chain.contract import Contract
from ..chain.sender import Call
from ..ledger.index import ledger_of
from ..project.project import Project

_GAS = 250_000


def claim(project: Project, holders: Sequence[str]) -> dict[str, int]:
    """Pay each holder their earnings from both tokens, and return the amounts.

    A holder whose key is at hand claims; for any other the transfer agent sends the claim.
    """
    paid, calls = dict.fromkeys(holders, 0), []
    for token in project.contracts.tokens.values():
        amounts = token.read_each("claimable", [[holder] for holder in holders])
        for holder, amount in zip(holders, amounts, strict=True):
            if not amount:
                continue
            paid[holder] += amount
            if key := project.keyring.find(holder):
                calls.append(Call(key, token.message("claim"), _GAS))
            else:
                message = token.message("claimFor", holder)
                calls.append(Call(project.agent_key(holder), message, _GAS))
    project.sender.send_all(calls, project.observer.task("Paying claims"))
    return {holder: amount for holder, amount in paid.items() if amount}


def withdraw_from_escrow(project: Project, accounts: Sequence[str]) -> dict[str, int]:
    """Pay refunds, and the issuer's proceeds, and return the amounts."""
    offering = project.contracts.offering
    owed = _owed(offering, "withdrawable", accounts)
    calls = [
        Call(project.keyring.find(a) or project.agent_key(a), offering.message("withdraw", a), _GAS)
        for a in owed
    ]
    project.sender.send_all(calls, project.observer.task("Paying out of escrow"))
    return owed


def withdraw_credit(project: Project, payees: Sequence[str]) -> dict[str, int]:
    """Pay what the waterfall has credited to these payees, and return the amounts."""
    waterfall = project.contracts.waterfall
    owed = _owed(waterfall, "credit", payees)
    for payee in owed:
        project.sender.send(project.keyring.any(), waterfall.message("withdraw", payee))
    return owed


def payees(project: Project) -> list[str]:
    """The state, the tax authority, the decommissioning fund, and every operator there has been."""
    operators = [
        entry.args["slate"]["operator"] for entry in ledger_of(project).entries("Appointed")
    ]
    return [*project.contracts.waterfall.read("payees").values(), *operators]


def _owed(contract: Contract, view: str, accounts: Sequence[str]) -> dict[str, int]:
    """The view's amount for each distinct account that has one."""
    distinct = list(dict.fromkeys(accounts))
    amounts = contract.read_each(view, [[account] for account in distinct])
    return {account: amount for account, amount in zip(distinct, amounts, strict=True) if amount}
