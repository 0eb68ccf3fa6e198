"""Sends on a real network: many nonces in flight, each in the journal until its fate is known.

A nonce's fate is known when a confirmed block is seen to hold a transaction with that nonce: one of
those signed for it, or a stranger's. Until then its message is only ever signed with that nonce.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .calls import Call, Line, Outcome
from .fates import Fates, Flying
from .journal import Entry, Journal
from .keys import Key
from .node import ChainError, Message, Reverted
from .patience import Patience
from .rpc import CARRY_ON

if TYPE_CHECKING:
    from .remote import RemoteNode, Tip

_MOST_UNMINED = 256
_BLOCKS_OF_GAS_UNMINED = 3
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.05, 1
_RESEND_SECONDS = 2
_RAISE_SECONDS = 30


class Flight:
    """A `Courier`."""

    def __init__(self, node: "RemoteNode", journal: Journal) -> None:
        self._node, self._journal = node, journal
        self._next_nonces: dict[str, int] = {}

    def carry(self, line: Line, *, dependent: bool) -> Iterator[Outcome]:
        return _Trip(self._node, self._journal, self._next_nonces, dependent).run(line)

    def finish(self, key_of: Callable[[str], Key | None]) -> None:
        left = [(e, key_of(e.sender)) for e in self._journal.entries if e.state == "sent"]
        if ours := [Flying(Call(key, e.message, e.gas, e.once), e) for e, key in left if key]:
            self._node.limits.waiting(
                f"an earlier command left {len(ours):,} of this folder's transactions on their way;"
                " they are seen through first"
            )
            trip = _Trip(self._node, self._journal, self._next_nonces, dependent=False)
            for _ in trip.resume(ours):
                pass


@dataclass
class _Clock:
    """When a sender's transactions were last sent, and when they last moved or were raised."""

    sent: float
    moved: float


class _Trip:
    """One line of calls, from the first that leaves to the last that is final."""

    def __init__(
        self, node: "RemoteNode", journal: Journal, next_nonces: dict[str, int], dependent: bool
    ) -> None:
        self._node, self._journal, self._next_nonces = node, journal, next_nonces
        self._dependent, self._failed = dependent, False
        self._fates = Fates(node)
        self._clocks: dict[str, _Clock] = {}
        self._patience = Patience(node.limits, _LONGEST_PAUSE_SECONDS, _FIRST_PAUSE_SECONDS)

    def resume(self, left: Sequence[Flying]) -> Iterator[Outcome]:
        """Those that are still unmined have waited long enough, and are raised at once."""
        self._fates.flying += left
        self._clocks = {one.entry.sender: _Clock(-math.inf, -math.inf) for one in left}
        return self.run(Line([]))

    def run(self, line: Line) -> Iterator[Outcome]:
        while self._fates.flying or (line and not self._stopped):
            tip = self._node.tip()
            for sender in self._fates.look():
                self._clocks[sender].moved = self._clocks[sender].sent = time.monotonic()
                self._patience.renew()
            yield from self._land()
            self._push(tip)
            if not self._stopped:
                yield from self._launch(line, tip)
            if self._fates.flying:
                self._wait(tip)

    @property
    def _stopped(self) -> bool:
        return self._dependent and (self._failed or self._fates.any_failed())

    def _land(self) -> list[Outcome]:
        outcomes = []
        for one in self._fates.take_final():
            call, entry, receipt = one.call, one.entry, one.receipt
            success = receipt.hash if receipt and receipt.succeeded else None
            self._journal.conclude(entry, success)
            self._journal.forget(lambda other, e=entry: _is_shelved_under(other, e))
            if receipt and success:
                outcome = Outcome(call, success, logs=receipt.logs)
            elif receipt:
                refusal = self._node.reason_of_failure(entry.sender, call.message)
                outcome = Outcome(call, refusal=refusal.data)
            else:
                outcome = Outcome(call)
            self._failed |= not (success or one.filler)
            outcomes += [] if one.filler else [outcome]
        if outcomes:
            self._journal.save()
            self._patience.renew()
        return outcomes

    def _launch(self, line: Line, tip: "Tip") -> list[Outcome]:
        """Send what there is room for. Returns the outcomes of calls that were refused at once."""
        unmined = self._fates.unmined()
        room = _BLOCKS_OF_GAS_UNMINED * tip.gas_limit - sum(one.entry.gas for one in unmined)
        calls = _leading(line, _MOST_UNMINED - len(unmined), room)
        if self._dependent:
            calls = _unblocked(line, calls, behind=bool(unmined))
        estimates = self._node.estimate([(call.key.address, call.message) for call in calls])
        ready, refused = [], []
        for call, estimate in zip(calls, estimates, strict=True):
            gas = 0 if isinstance(estimate, Reverted) else estimate
            if self._dependent and (unmined or ready):
                # The estimate was made without the calls before this one.
                gas = min(max(gas, call.gas or 0), self._node.most_gas())
            if gas:
                ready.append((call, gas))
            elif isinstance(estimate, Reverted):
                self._failed = True
                refused.append(Outcome(call, refusal=estimate.data))
                if self._dependent:
                    break
        if ready:
            self._send(self._enter(ready, tip))
            self._patience.renew()
        return refused

    def _enter(self, ready: Sequence[tuple[Call, int]], tip: "Tip") -> list[Flying]:
        """Give each call its nonce and its fees."""
        fees, senders = self._node.market(tip).offer(), {c.key.address: c.key for c, _ in ready}
        if self._node.development:
            self._node.fund([a for a, key in senders.items() if key.guessable])
        for sender, count in zip(
            senders, self._node.nonces(list(senders), hex(tip.number)), strict=True
        ):
            self._next_nonces[sender] = max(self._next_nonces.get(sender, 0), count)
            self._clocks.setdefault(sender, _Clock(time.monotonic(), time.monotonic()))
        entered = []
        for call, gas in ready:
            entry = self._journal.find(call) if call.once else None
            if not entry or entry.state != "shelved":
                entry = Entry.of(call, self._next_nonces[call.key.address])
                entry.since = tip.number
                self._journal.entries.append(entry)
            entry.gas, entry.fees, entry.state = gas, fees, "sent"
            self._next_nonces[entry.sender] = max(self._next_nonces[entry.sender], entry.nonce + 1)
            entered.append(Flying(call, entry))
        self._fates.flying += entered
        return entered

    def _push(self, tip: "Tip") -> None:
        """Send again what the node may have dropped, and pay more for what is stuck."""
        for sender, clock in self._clocks.items():
            unmined, now = self._fates.unmined(sender), time.monotonic()
            if not unmined:
                clock.sent = clock.moved = now
            elif now - clock.moved >= _RAISE_SECONDS:
                clock.moved = now
                market = self._node.market(tip)
                for entry in (one.entry for one in unmined):
                    entry.fees = market.replacement(entry.fees) or entry.fees
                self._send(self._fill_gap(unmined[0], tip) + unmined)
            elif now - clock.sent >= _RESEND_SECONDS:
                lost = not self._node.holds_any(unmined[0].entry.hashes[-1:])
                self._send([one for one in unmined if lost or one.objection])
                clock.sent = now

    def _fill_gap(self, first: Flying, tip: "Tip") -> list[Flying]:
        """A deep reorganisation can free the nonces before ours. Empty transactions use them up."""
        key, entry = first.call.key, first.entry
        [used] = self._node.nonces([key.address], hex(tip.number))
        [taken] = self._node.nonces([key.address], "pending")
        fillers, nothing = [], Call(key, Message(key.address, b""))
        for nonce in range(max(used, taken), entry.nonce):
            filler = Entry.of(nothing, nonce)
            filler.gas, filler.fees, filler.since = entry.gas, entry.fees, tip.number
            self._journal.entries.append(filler)
            fillers.append(Flying(nothing, filler, filler=True))
        self._fates.flying[:0] = fillers
        return fillers

    def _send(self, batch: Sequence[Flying]) -> None:
        """The journal has each hash before the node does."""
        signed = [one.sign(self._node.chain_id) for one in batch]
        new = [(o.entry, s.hash) for o, s in zip(batch, signed, strict=True)]
        if new := [(entry, hash_) for entry, hash_ in new if hash_ not in entry.hashes]:
            for entry, hash_ in new:
                entry.hashes.append(hash_)
            self._journal.save()
        for one, objection in zip(batch, self._node.broadcast(signed), strict=True):
            one.objection = objection and objection.reason
            self._clocks[one.entry.sender].sent = time.monotonic()
        for sender in {one.entry.sender for one in batch if one.objection}:
            self._heed(self._fates.unmined(sender))

    def _heed(self, unmined: Sequence[Flying]) -> None:
        """Only a refusal of the first counts: a later one may be taken when there is room."""
        first = unmined[0]
        if not first.objection:
            return
        problem = f"the node refused a transaction from {first.entry.sender}: {first.objection}"
        if "replace" in first.objection.lower() or self._node.holds_any(first.entry.hashes):
            self._patience.tell(problem)
            return
        if self._node.nonces([first.entry.sender])[0] > first.entry.nonce:
            return
        if all(one.objection for one in unmined):
            for one in unmined:
                one.entry.state = "shelved"
            self._journal.entries = [
                entry for entry in self._journal.entries if entry.once or entry.state != "shelved"
            ]
            self._journal.save()
            del self._next_nonces[first.entry.sender]
        raise ChainError(f"{problem}. When that is put right, {CARRY_ON}")

    def _wait(self, tip: "Tip") -> None:
        first = self._fates.flying[0]
        entry = first.entry
        if first.receipt and self._fates.chain_moved(tip.number):
            self._patience.extend()
        what = f"transaction {entry.hashes[-1]}, nonce {entry.nonce} of {entry.sender},"
        if first.receipt:
            self._patience.wait(f"{what} is mined but not yet final", CARRY_ON)
        elif first.mined:
            self._patience.wait(f"the node has no receipt yet for {what[:-1]}", CARRY_ON)
        else:
            cap = ", perhaps because of --max-fee" if self._node.limits.max_fee else ""
            why = f" ({first.objection})" if first.objection else cap
            self._patience.wait(f"{what} is not yet mined{why}", CARRY_ON)


def _leading(line: Line, most: int, gas: int) -> list[Call]:
    """The calls at the front of the line, until they have used up the `gas` that they state."""
    calls = []
    while len(calls) < most and gas > 0 and (taken := line.take(1)):
        calls += taken
        gas -= taken[0].gas or 0
    return calls


def _unblocked(line: Line, calls: list[Call], *, behind: bool) -> list[Call]:
    """A payment, or a call that states no gas, waits until it can be tried on its own."""
    blocked = (at for at, c in enumerate(calls) if (at or behind) and (c.once or not c.gas))
    count = next(blocked, len(calls))
    line.put_back(calls[count:])
    return calls[:count]


def _is_shelved_under(other: Entry, entry: Entry) -> bool:
    return other.state == "shelved" and (other.sender, other.nonce) == (entry.sender, entry.nonce)
