"""Takes out what is owed: holders' earnings, refunds from escrow, and payees' credit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..chain.bundles import Bundle
from ..chain.contract import Contract
from ..chain.keys import Key
from ..chain.node import Message
from ..ledger.index import ledger_of
from ..project.project import Project

_GAS = 250_000


@dataclass
class Payout:
    paid: Counter[str] = field(default_factory=Counter)
    skipped: dict[str, str] = field(default_factory=dict)
    """Those who could not be paid, each with the reason. What they are owed stays theirs."""

    def __add__(self, other: "Payout") -> "Payout":
        return Payout(self.paid + other.paid, self.skipped | other.skipped)


class _Due(NamedTuple):
    account: str
    amount: int
    key: Key
    message: Message


def claim(project: Project, holders: Sequence[str]) -> Payout:
    """Pay each holder their earnings from every token.

    A holder whose key is at hand claims; for any other the transfer agent sends the claim.
    """
    dues = []
    for token in project.contracts.tokens.values():
        for holder, amount in _owed(token, "claimable", holders).items():
            own = project.keyring.find(holder)
            message = token.message("claim") if own else token.message("claimFor", holder)
            dues.append(_Due(holder, amount, own or project.agent_key(holder), message))
    return _pay(project, dues, "Paying claims")


def withdraw_from_escrow(project: Project, accounts: Sequence[str]) -> Payout:
    """Pay refunds, and the issuer's proceeds."""
    offering, find = project.contracts.offering, project.keyring.find
    dues = [
        _Due(who, amount, find(who) or project.agent_key(who), offering.message("withdraw", who))
        for who, amount in _owed(offering, "withdrawable", accounts).items()
    ]
    return _pay(project, dues, "Paying out of escrow")


def withdraw_credit(project: Project, payees: Sequence[str]) -> Payout:
    """Pay what the waterfall has credited to these payees."""
    waterfall = project.contracts.waterfall
    dues = [
        _Due(payee, amount, project.keyring.any(), waterfall.message("withdraw", payee))
        for payee, amount in _owed(waterfall, "credit", payees).items()
    ]
    return _pay(project, dues, "Paying payees")


def _pay(project: Project, dues: Sequence[_Due], task: str) -> Payout:
    bundles = (Bundle(due.key, due.message, _GAS, items=[due]) for due in dues)
    failures = project.sender.send_each(bundles, project.observer.task(task), len(dues))
    payout = Payout(skipped={due.account: reason for due, reason in failures.items()})
    for due in dues:
        if due not in failures:
            payout.paid[due.account] += due.amount
    return payout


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
