"""Sends on a test chain that mines when it is told to: a batch of calls is one block."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from .calls import Call, Line, Outcome
from .journal import Entry, Journal
from .keys import Key
from .node import Message, Node, Receipt, Reverted, Signed
from .transaction import sign_transaction

_BATCH_CALLS = 2500


class InstantNode(Node, Protocol):
    constant_fees: dict[str, int]
    """Constant, so that a run which carries on signs the very same transactions."""
    batch_gas: int
    """The gas limits of one batch add up to no more than this."""

    def gas_for(self, sender: str, message: Message) -> int:
        """Enough gas for the message. It may raise `Reverted`."""
        ...

    def submit(self, transactions: Sequence[Signed]) -> Sequence[Receipt | Reverted | None]:
        """Mine the transactions. None stands for one that was undone because another failed."""
        ...


class Instant:
    """A `Courier`. Nothing stays on its way here, so only payments need the journal."""

    def __init__(self, node: InstantNode, journal: Journal) -> None:
        self._node, self._journal = node, journal
        self._nonces: dict[str, int] = {}

    def carry(self, line: Line, *, dependent: bool) -> Iterator[Outcome]:
        try:
            with ThreadPoolExecutor(1) as signer:
                while line:
                    for outcomes in self._until_one_fails(line, signer):
                        yield from outcomes
                        if dependent and not all(outcome.hash for outcome in outcomes):
                            return
        except BaseException:
            self._nonces.clear()
            raise

    def finish(self, key_of: Callable[[str], Key | None]) -> None:
        if left := [entry for entry in self._journal.entries if entry.state != "done"]:
            self._node.await_pending([entry.sender for entry in left])
            for entry in left:
                mined = zip(entry.hashes, self._node.gas_used(entry.hashes), strict=True)
                self._journal.conclude(entry, next((hash_ for hash_, gas in mined if gas), None))
            self._journal.save()

    def _until_one_fails(self, line: Line, signer: ThreadPoolExecutor) -> Iterator[list[Outcome]]:
        """Each batch is signed while the node works on the one before."""
        batch: list[Call] = []
        signing: Future[list[Signed]] | None = None
        while batch or line:
            if not batch:
                batch, signing = self._next_batch(line, signer)
            signed, calls = signing.result() if signing else [], batch or line.take(1)
            batch, signing = self._next_batch(line, signer) if signed else ([], None)
            outcomes = self._mine(calls, signed) if signed else self._try_and_mine(calls[0])
            if failed := not all(outcome.hash for outcome in outcomes):
                line.put_back(batch)
                self._nonces.clear()
            yield outcomes
            if failed:
                return

    def _next_batch(
        self, line: Line, signer: ThreadPoolExecutor
    ) -> tuple[list[Call], Future[list[Signed]] | None]:
        """The leading calls that state their gas, as far as they fit one block."""
        batch, room = [], self._node.batch_gas
        while len(batch) < _BATCH_CALLS and (taken := line.take(1)):
            if not taken[0].gas or (batch and taken[0].gas > room):
                line.put_back(taken)
                break
            batch += taken
            room -= taken[0].gas
        nonces = self._allot_nonces(batch)
        return batch, signer.submit(lambda: list(map(self._sign, batch, nonces))) if batch else None

    def _try_and_mine(self, call: Call) -> list[Outcome]:
        [nonce] = self._allot_nonces([call])
        try:
            gas = self._node.gas_for(call.key.address, call.message)
        except Reverted as refusal:
            return [Outcome(call, refusal=refusal.data)]
        return self._mine([call], [self._sign(call, nonce, gas)])

    def _mine(self, calls: Sequence[Call], signed: Sequence[Signed]) -> list[Outcome]:
        payments = {at: Entry.of(c, signed[at].nonce) for at, c in enumerate(calls) if c.once}
        for at, entry in payments.items():
            entry.hashes.append(signed[at].hash)
            self._journal.entries.append(entry)
            self._journal.save()
        outcomes = list(map(_outcome, calls, self._node.submit(signed)))
        for at, entry in payments.items():
            self._journal.conclude(entry, outcomes[at].hash)
            self._journal.save()
        return outcomes

    def _allot_nonces(self, calls: Sequence[Call]) -> list[int]:
        """Senders not seen before are looked up, and those with test keys are funded."""
        new = {call.key.address: call.key for call in calls if call.key.address not in self._nonces}
        if new:
            self._nonces |= zip(new, self._node.nonces(list(new)), strict=True)
            self._node.fund([address for address, key in new.items() if key.guessable])
        nonces = []
        for call in calls:
            nonces.append(self._nonces[call.key.address])
            self._nonces[call.key.address] += 1
        return nonces

    def _sign(self, call: Call, nonce: int, gas: int | None = None) -> Signed:
        node, gas = self._node, gas or call.gas or 0
        return sign_transaction(
            call.key, call.message, node.chain_id, nonce, gas, node.constant_fees
        )


def _outcome(call: Call, result: Receipt | Reverted | None) -> Outcome:
    if isinstance(result, Receipt):
        return Outcome(call, result.hash, logs=result.logs)
    return Outcome(call, refusal=result.data if result else None)
