"""Plays every part in a raise on a test chain. Cut short, it carries on where the chain is."""

import hashlib
from collections.abc import Sequence
from functools import partial

from ...finance.errors import InputError
from ...oracle.batches import batched
from ...oracle.chain.keys import investor_key
from ...oracle.chain.sender import Call
from ...oracle.holders.claims import withdraw_from_escrow
from ...oracle.ledger.index import ledger_of
from ...oracle.offering import escrow
from ...oracle.project.phase import Phase
from ...oracle.project.project import Project
from .payer import with_test_cash
from .subscribers import FAR_FUTURE, Subscriber

_PER_MINT = 200
_GAS_PER_MINT, _APPROVE_GAS, _SUBSCRIBE_GAS = 30_000, 60_000, 250_000


def require_startable(project: Project) -> None:
    project.require_simulation("a simulated offering")
    phase = project.phase()
    if phase >= Phase.CLOSING and "offering" not in project.record.unfinished:
        raise InputError(
            f"{project.folder.path}: the offering is already {phase.word}, and a project has only"
            " one; `windshare escrow status` shows it"
        )


def run_offering(project: Project, crowd: Sequence[Subscriber], test_wallets: int) -> None:
    """Open, subscribe, and then close and deliver, or refund. `test_wallets` are the crowd's."""
    anchors = escrow.anchors(project)
    resumed = "offering" in project.record.unfinished
    _begin(project, crowd, test_wallets, anchors)
    if project.phase() is Phase.PENDING:
        escrow.open_offering(project)
    if project.phase() is Phase.OPEN:
        _admit(project, crowd, list(anchors.values()))
        _subscribe(project, crowd, resumed)
    project.node.travel(project.contracts.offering.read("closesFrom"))
    if project.phase() is Phase.CLOSING:
        for token in anchors:
            with_test_cash(project, partial(escrow.commit, project, token))
    if project.phase() is not Phase.FAILED:
        escrow.close(project)
    withdraw_from_escrow(project, escrow.escrow_accounts(project))


def _begin(
    project: Project, crowd: Sequence[Subscriber], test_wallets: int, anchors: dict[str, str]
) -> None:
    """Check that every part can be played, and note which crowd this is."""
    project.issuer_key()
    project.agent_key()
    for token, anchor in anchors.items():
        project.keyring.require(anchor, f"the anchor of the {token}")
    fingerprint = hashlib.sha256(repr(crowd).encode()).hexdigest()
    begun = project.record.unfinished.get("offering")
    if begun not in (None, fingerprint) and ledger_of(project).holder_count("ticket"):
        raise InputError(
            f"{project.folder.path}: an offering with another crowd was cut short; run it again"
            " with the same options"
        )
    keys = [investor_key(number) for number in range(test_wallets)]
    project.keyring.add(keys)
    project.record.test_investors = test_wallets
    project.note_unfinished("offering", fingerprint)
    if begun:
        project.node.await_pending([key.address for key in keys])


def _admit(project: Project, crowd: Sequence[Subscriber], anchors: list[str]) -> None:
    admissions = {subscriber.address: subscriber.admission for subscriber in crowd}
    admissions |= dict.fromkeys(anchors, escrow.Admission(FAR_FUTURE, 840, True, 0))
    events = ledger_of(project).entries("Admitted")
    done = {event.args["investor"]: escrow.Admission(**event.args["admission"]) for event in events}
    escrow.admit(project, {who: new for who, new in admissions.items() if done.get(who) != new})


def _subscribe(project: Project, crowd: Sequence[Subscriber], resumed: bool) -> None:
    """Investors pay from their own wallets. The transfer agent pays in for those without a key."""
    coin, offering = project.contracts.stablecoin, project.contracts.offering
    done = {holder.address for holder in ledger_of(project).holders("ticket")}
    waiting = [(s, project.keyring.find(s.address) or project.agent_key()) for s in crowd]
    waiting = [(subscriber, key) for subscriber, key in waiting if subscriber.address not in done]

    dues = dict.fromkeys((key for _, key in waiting), 0)
    for subscriber, key in waiting:
        dues[key] += sum(subscriber.amounts)
    held = allowed = [0] * len(dues)
    if resumed:
        held = coin.read_each("balanceOf", [[key.address] for key in dues])
        allowed = coin.read_each("allowance", [[key.address, offering.address] for key in dues])
    funds = zip(dues.items(), held, strict=True)
    _mint(project, [(key.address, due - cash) for (key, due), cash in funds if due > cash])
    approvals = [
        Call(key, coin.message("approve", offering.address, due), _APPROVE_GAS)
        for (key, due), allowance in zip(dues.items(), allowed, strict=True)
        if allowance < due
    ]
    project.sender.send_all(approvals, project.observer.task("Approving cash"))
    subscriptions = [
        Call(key, project.generation.subscription(offering, s.address, s.amounts), _SUBSCRIBE_GAS)
        for s, key in waiting
    ]
    project.sender.send_all(subscriptions, project.observer.task("Subscribing"))


def _mint(project: Project, amounts: list[tuple[str, int]]) -> None:
    coin, key = project.contracts.stablecoin, project.keyring.any()
    calls = [
        Call(
            key,
            coin.message("mintMany", *zip(*chunk, strict=True)),
            _GAS_PER_MINT * (len(chunk) + 2),
        )
        for chunk in batched(amounts, _PER_MINT)
    ]
    project.sender.send_all(calls)
