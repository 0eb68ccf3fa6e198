"""The ledger's other events in plain words: the raise, compliance, trades, votes and claims."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from ...finance.settlement.tranches import TRANCHES
from ...finance.units import TOKENS, moment
from ..chain.abi import NO_ADDRESS
from ..project.contracts import CHOICES, TOKEN_NAMES, governor_of
from ..project.project import Project
from .build import certificates
from .store import Entry

ROUTINE = ("Admitted", "Subscribed", "SubscribedJunior", "Allotted", "Claimed", "Withdrawn")
"""Events that nearly every holder has. They are reported for one holder, or on request."""

_WORDS = {
    "Abandoned": "the build was abandoned, and the undrawn {undrawn} went back to the holders",
    "Admitted": "{investor} was admitted until {until}",
    "Allotted": "{investor} was allotted {tranche} for {cost}",
    "Appointed": "reporters {reporters} (any {quorum}) and operator {operator} took office",
    "Approved": "the {voters} approved a change of reporters or operator",
    "Attested": "the reporter {reporter} certified {attested}",
    "Cancelled": "{investor} cancelled their subscription and was refunded",
    "Claimed": "{holder} claimed {amount} on {contract}",
    "Closed": "the offering closed: {proceeds} went to {proceeds_to} and {reserve} to the reserve",
    "Committed": "{anchor} committed {amount} for {tranche}",
    "DelegateChanged": "{delegator} gave the votes of their {contract} to {to_delegate}",
    "DocumentPublished": "the issuer published {name!r}, SHA-256 {hash}",
    "ForcedTransfer": "the transfer agent moved {tokens} {contract} from {from} to {to}",
    "Frozen": "{tokens} {contract} of {account} are frozen",
    "Opened": "the offering opened, until {until}",
    "OrderCancelled": "{maker} cancelled an order",
    "OwnershipTransferred": "{new_owner} became the issuer",
    "PauseSet": "transfers of {contract} were {pause}",
    "ProposalCreated": "{proposer} put {description!r} to the {voters}",
    "Recovered": "the lost wallet {lost} was recovered to {replacement}",
    "StageDrawn": "stage {stage} of the build was drawn: {amount} went to the issuer",
    "Subscribed": "{investor} subscribed {shares} for shares and {notes} for notes",
    "SubscribedJunior": "{investor} subscribed {junior} for junior notes",
    "Traded": "{seller} sold {tokens} {token} to {buyer} for {cost}",
    "Transfer": "{from} sent {tokens} {contract} to {to}",
    "TransferAgentAppointed": "{agent} became the transfer agent",
    "VoteCast": "{voter} voted {choice} with {tokens} votes among the {voters}",
    "Withdrawn": "{recipient} was paid {amount} by the {contract}",
}
_VOTERS = {governor_of(token): tranche.holders for token, tranche in TRANCHES.items()}
_PLURALS = {token: tranche.plural for token, tranche in TRANCHES.items()}
NOTABLE = tuple(name for name in _WORDS if name not in ROUTINE)
# Each of these moves tokens, and says more than the `Transfer` that comes with it.
_MOVES = ("Allotted", "Closed", "ForcedTransfer", "Recovered", "Traded")


class Activity(BaseModel):
    time: str
    event: str
    text: str
    transaction: str


def activity(project: Project, entries: Sequence[Entry]) -> list[Activity]:
    told = {entry.transaction for entry in entries if entry.name in _MOVES}
    issuers = NO_ADDRESS, project.contracts.offering.address
    return [
        Activity(
            time=moment(entry.time),
            event=entry.name,
            text=_WORDS[entry.name].format_map(_phrases(project, entry)),
            transaction=entry.transaction,
        )
        for entry in entries
        if entry.name in _WORDS
        and not (entry.name == "Subscribed" and not entry.args["shares"] + entry.args["notes"])
        and not (
            entry.name == "Transfer"
            and (entry.transaction in told or entry.args["from"] in issuers)
        )
    ]


def _phrases(project: Project, entry: Entry) -> dict[str, Any]:
    """The event's arguments, with each one that `_WORDS` uses written for a reader."""
    args = entry.args | entry.args.get("slate", {}) | entry.args.get("admission", {})
    cash = ("amount", "cost", "junior", "notes", "proceeds", "reserve", "shares", "undrawn")
    currency = project.terms.currency
    governor = project.contracts.name_of(args.get("governor")) or entry.contract
    return (
        args
        | {key: f"{project.cash.text(args[key])} {currency}" for key in cash if key in args}
        | {
            "contract": _PLURALS.get(entry.contract, entry.contract),
            "tokens": TOKENS.text(args.get("amount") or args.get("value") or args.get("weight", 0)),
            "token": _PLURALS.get(project.contracts.name_of(args.get("token")) or ""),
            "tranche": _PLURALS[TOKEN_NAMES[args.get("tranche", 0)]],
            "until": moment(args.get("expiry") or args.get("deadline", 0))[:10],
            "reporters": ", ".join(args.get("reporters", ())),
            "voters": _VOTERS.get(governor),
            "pause": "paused" if args.get("paused") else "resumed",
            "choice": CHOICES[args.get("support", 0)],
            "stage": args.get("stage", 0) + 1,
            "attested": "subject" in args and _attested(project, args["subject"]),
            "proceeds_to": "the build's escrow" if project.schedule.stages else "the issuer",
            "recipient": args.get("account") or args.get("payee"),
        }
    )


def _attested(project: Project, subject: str) -> str:
    stages = {found: number for number, found in enumerate(certificates(project), 1)}
    return f"stage {stages[subject]} of the build" if subject in stages else "a notice"
