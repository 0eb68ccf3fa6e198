"""Votes to replace the reporters or the operator's payee.

One proposal is put to both classes of holders, under one number, in their two governors.
"""

from dataclasses import dataclass
from typing import Any

from eth_abi.exceptions import DecodingError
from eth_utils.crypto import keccak

from ...finance.errors import InputError
from ...finance.terms.parties import MOST_REPORTERS, majority
from ...finance.units import TOKENS, moment
from ..chain import abi
from ..chain.contract import Contract
from ..chain.keys import Key
from ..ledger.index import ledger_of
from ..project.contracts import CHOICES
from ..project.project import Project

STATES = (
    "pending",
    "active",
    "cancelled",
    "defeated",
    "succeeded",
    "queued",
    "expired",
    "approved",
)


@dataclass(frozen=True)
class Proposal:
    number: int
    id: int
    description: str
    slate: dict[str, Any]
    classes: tuple[str, ...]
    """The tokens whose holders it was put to."""
    opens: int
    ends: int


def in_office(project: Project) -> dict[str, Any]:
    """The present slate."""
    names = "version", "reporters", "quorum", "operator"
    return {name: project.contracts.appointments.read(name) for name in names}


def delegate(project: Project, key: Key, delegatee: str) -> None:
    """Give the votes of both tokens to `delegatee`. Tokens do not vote until this is done."""
    for token in project.contracts.tokens.values():
        project.sender.send(key, token.message("delegate", delegatee))


def propose(
    project: Project, key: Key, reporters: list[str], quorum: int | None, operator: str | None
) -> Proposal:
    """Propose a slate. What is not named stays as it is."""
    project.require_closed()
    office = in_office(project)
    slate = {
        "version": office["version"] + 1,
        "reporters": reporters or office["reporters"],
        "quorum": quorum or (majority(len(reporters)) if reporters else office["quorum"]),
        "operator": operator or office["operator"],
    }
    _require_enactable(project, slate)
    outstanding = project.contracts.waterfall.read("notesOutstanding")
    description = f"Proposal {len(proposals(project)) + 1}: appoint reporters and the operator"
    for token in ("notes", "shares") if outstanding else ("shares",):
        governor = project.contracts.governors[token]
        project.sender.send(key, governor.message("propose", *_action(project, slate), description))
    return proposals(project)[-1]


def proposals(project: Project) -> list[Proposal]:
    """Those that propose a slate. The governors accept others too, which can change nothing."""
    found: dict[int, Proposal] = {}
    for entry in ledger_of(project).entries("ProposalCreated"):
        args, token = entry.args, "shares" if entry.contract == "share_governor" else "notes"
        if slate := _slate_of(project, args):
            earlier = found.get(args["proposal_id"])
            found[args["proposal_id"]] = Proposal(
                number=earlier.number if earlier else len(found) + 1,
                id=args["proposal_id"],
                description=args["description"],
                slate=slate,
                classes=(token, *(earlier.classes if earlier else ())),
                opens=args["vote_start"],
                ends=args["vote_end"],
            )
    return list(found.values())


def find(project: Project, number: int) -> Proposal:
    known = proposals(project)
    if not 1 <= number <= len(known):
        raise InputError(f"there is no proposal {number}; `windshare vote list` shows {len(known)}")
    return known[number - 1]


def state(project: Project, proposal: Proposal, token: str) -> str:
    return STATES[project.contracts.governors[token].read("state", proposal.id)]


def standing(project: Project, proposal: Proposal) -> dict[str, Any]:
    """A proposal as reported: its slate, its window, and each class's count."""
    counts = {}
    for token in proposal.classes:
        count = project.contracts.governors[token].read("proposalVotes", proposal.id)
        counts[token] = {choice: TOKENS.text(count[f"{choice}_votes"]) for choice in CHOICES}
        counts[token]["state"] = state(project, proposal, token)
    window = {"opens": moment(proposal.opens), "ends": moment(proposal.ends)}
    return {"number": proposal.number, **proposal.slate, **window, "votes": counts}


def cast(project: Project, key: Key, proposal: Proposal, choice: str) -> dict[str, int]:
    """Vote with each token that gives `key` a say, and return the weights."""
    if any(state(project, proposal, token) != "active" for token in proposal.classes):
        raise InputError(
            f"proposal {proposal.number} is open to votes from {moment(proposal.opens)} to"
            f" {moment(proposal.ends)}, and it is now {moment(project.node.now())}"
        )
    governors = {token: project.contracts.governors[token] for token in proposal.classes}
    weights = {
        token: weight
        for token, governor in governors.items()
        if (weight := _weight(governor, proposal, key.address))
    }
    if not weights:
        raise InputError(
            f"{key.address} had no votes when voting opened; `windshare vote delegate` comes first"
        )
    uncast = [t for t in weights if not governors[t].read("hasVoted", proposal.id, key.address)]
    if not uncast:
        raise InputError(f"{key.address} has already voted on proposal {proposal.number}")
    for token in uncast:
        message = governors[token].message("castVote", proposal.id, CHOICES.index(choice))
        project.sender.send(key, message)
    return {token: weights[token] for token in uncast}


def enact(project: Project, proposal: Proposal) -> int | None:
    """Record the result, and put the slate in place once the delay is over.

    Returns the time until which that must wait, or None when it is done.
    """
    contracts, key = project.contracts, project.keyring.any()
    needed = proposal.classes if contracts.waterfall.read("notesOutstanding") else ("shares",)
    states = {token: state(project, proposal, token) for token in needed}
    for token, word in states.items():
        if word not in ("succeeded", "approved"):
            raise InputError(
                f"proposal {proposal.number} has not passed: the {token}' vote is {word}"
            )
    action = *_action(project, proposal.slate), keccak(text=proposal.description)
    for token in (token for token, word in states.items() if word == "succeeded"):
        project.sender.send(key, contracts.governors[token].message("execute", *action))

    appointments = contracts.appointments
    slate_hash = abi.hash_of([appointments.interface.parameter("enact", "slate")], [proposal.slate])
    governors = [[slate_hash, contracts.governors[token].address] for token in needed]
    effective = max(appointments.read_each("approvedAt", governors)) + appointments.read("DELAY")
    if project.node.now() < effective:
        return effective
    project.sender.send(key, appointments.message("enact", proposal.slate))
    return None


def _weight(governor: Contract, proposal: Proposal, voter: str) -> int:
    return governor.read("getVotes", voter, governor.read("proposalSnapshot", proposal.id))


def _action(project: Project, slate: dict[str, Any]) -> tuple[list[str], list[int], list[bytes]]:
    appointments = project.contracts.appointments
    return [appointments.address], [0], [appointments.message("approve", slate).data]


def _slate_of(project: Project, created: dict[str, Any]) -> dict[str, Any] | None:
    described = project.contracts.appointments.interface.parameter("approve", "slate")
    calls = [bytes.fromhex(data[2:]) for data in created["calldatas"]]
    try:
        [slate] = abi.decode([described], calls[0][4:])
    except (DecodingError, OverflowError):
        return None
    action = created["targets"], created["values"], calls
    legible = "\N{REPLACEMENT CHARACTER}" not in created["description"]
    return slate if legible and action == _action(project, slate) else None


def _require_enactable(project: Project, slate: dict[str, Any]) -> None:
    """The contract would refuse the same, but only when the vote is over."""
    reporters, registry = slate["reporters"], project.contracts.registry
    if len(set(reporters)) < len(reporters) or len(reporters) > MOST_REPORTERS:
        raise InputError(f"--reporter: name up to {MOST_REPORTERS} reporters, each once")
    if slate["quorum"] > len(reporters):
        raise InputError(
            f"a quorum of {slate['quorum']} is more than the {len(reporters)} reporters"
        )
    for reporter in reporters:
        if reporter == slate["operator"] or registry.read("holdsRole", reporter):
            raise InputError(f"{reporter} cannot be a reporter and hold another role")
