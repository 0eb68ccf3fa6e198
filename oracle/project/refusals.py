"""The contracts' errors in plain words."""

from typing import Any

from ...finance.units import TOKENS, Unit, moment
from ..chain import abi
from ..chain.contract import interface
from .contracts import TOKEN_NAMES
from .format1 import FORMAT_1
from .generation import CURRENT
from .phase import Phase

_PANIC = bytes.fromhex("4e487b71")
_WORDS = {
    "AnchorShort": "the anchor of the {0:tranche} has committed {1:cash} of the {2:cash} needed",
    "CancellationClosed": "the time in which a subscription can be cancelled is over",
    "CashNotArrived": "the statement needs {0:cash}, and only {1:cash} has arrived",
    "DelayNotOver": "the change cannot take effect before {0:time}",
    "ERC20InsufficientAllowance": "the other party has not approved enough for {0} to move",
    "ERC20InsufficientBalance": "{0} holds too little for this",
    "ERC7943CannotReceive": "{0} is not admitted, so it cannot receive tokens",
    "ERC7943CannotSend": "{0} is not admitted, so it cannot send tokens",
    "ERC7943CannotTransfer": "the rules do not allow a transfer from {0} to {1}",
    "ERC7943InsufficientUnfrozenBalance": "{0} has only {2:tokens} tokens that are not frozen",
    "HolderCapReached": "the token has its most holders, {0}",
    "InvalidAppointee": "{0} cannot be appointed, or is named twice",
    "InvalidFill": "{1:tokens} tokens of the order are left, which does not allow {0:tokens}",
    "InvalidQuorum": "a quorum of {0} does not suit {1} reporters",
    "InvalidSignature": "the order is not as {0} signed it",
    "InvalidWallet": "{0} cannot be used for this",
    "InvestorLimitExceeded": "{0:cash} is over this investor's limit of {1:cash}",
    "LongStopNotPassed": "the build cannot be abandoned before its long stop, {0:time}",
    "NeverAdmitted": "{0} has never been admitted",
    "NotAdmitted": "{0} is not admitted",
    "NotAnchor": "{0} is not the anchor of that token",
    "NotApproved": "the holders who vote at {0} have not approved this change",
    "NotBuilding": "no build is under way; see `windshare construction status`",
    "NotCertified": "a quorum of the reporters has not certified the next stage",
    "NotOffered": "the crowd is offered no {0:tranche}",
    "NotReporter": "{0} is not a reporter",
    "NotStarted": "the offering has not closed",
    "NothingSubscribed": "{0} has no subscription",
    "NothingToRelease": "there is no cash to release",
    "NotBuilt": "the build is not complete; see `windshare construction status`",
    "OutOfBounds": "the statement's {0:name} is {1}, and the terms allow {2} to {3}",
    "OrderExpired": "the order expired at {0:time}",
    "OwnOrder": "a maker cannot fill their own order",
    "PeriodNotOver": "the period does not end until {0:time}",
    "PeriodsRemain": "cash is released only after the last period is settled",
    "ResaleLockedUp": "until {0:time} only accredited investors may receive tokens",
    "RolesNotSeparate": "{0} holds another role, and the roles must stay separate",
    "StatementExpired": "the statement's signatures expired at {0:time}",
    "TicketTooSmall": "{0:cash} is under the least subscription, {1:cash}",
    "TokenPaused": "transfers of the token are paused",
    "TooFewSignatures": "the statement has {0} signatures and needs {1}",
    "TooManySubscribers": "the token may have no more than {0} holders",
    "WalletRetired": "{0} was recovered to another wallet and is retired",
    "WithdrawalsStillOpen": "subscribers may withdraw until {0:time}, so close must wait",
    "WrongPeriod": "the statement is for period {0}, and the next to settle is {1}",
    "WrongPhase": "that cannot be done while the offering is {0:phase}; see `windshare escrow`",
    "WrongVersion": "another change has taken effect since this one was proposed",
}


def explain(data: bytes, cash: Unit) -> str:
    """What the encoded error `data` means. An error without words is shown as it is."""
    for kind in (*CURRENT.kinds.values(), *FORMAT_1.kinds.values()):
        if error := interface(kind).errors.get(data[:4]):
            values = abi.decode(error["inputs"], data[4:])
            plain = f"{error['name']}({', '.join(['{}'] * len(values))})"
            words = _WORDS.get(error["name"], plain).format(*(_Value(v, cash) for v in values))
            return f"the contract refused: {words}"
    if reason := abi.said_by(data):
        # Any contract on the way may have written this, so it is shown on one line, as plain text.
        shown = "".join(letter if letter.isprintable() else " " for letter in reason[:300])
        return f"the contract refused: {shown}"
    if data[:4] == _PANIC:
        from web3._utils.error_formatters_utils import PANIC_ERROR_CODES  # It is slow to load.

        words = PANIC_ERROR_CODES.get(data[-1:].hex(), f"Panic error {data[-1]:#x}")
        return f"the contract stopped on a fault ({words.rstrip('.')})"
    if data:
        return f"the contract refused, with an error that is not one of ours: 0x{data[:100].hex()}"
    return "the contract refused, and gave no reason"


class _Value:
    """An error's argument, which its place in the sentence says how to write."""

    def __init__(self, value: Any, cash: Unit) -> None:
        self._value = value
        self._cash = cash

    def __format__(self, kind: str) -> str:
        writers = {
            "cash": self._cash.text,
            "tokens": TOKENS.text,
            "time": moment,
            "phase": lambda number: Phase(number).word,
            "tranche": lambda number: TOKEN_NAMES[number],
            "name": lambda word: bytes.fromhex(word[2:]).rstrip(b"\0").decode(),
        }
        return writers.get(kind, str)(self._value)
