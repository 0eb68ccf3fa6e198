"""Signs calls and sends them, keeping track of nonces."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass

from ..batches import batched
from .keys import Key
from .node import ChainError, Message, Node, Reverted, Signed
from .transaction import sign_transaction

_BATCH_CALLS = 2500


class Refused(ChainError):
    """A contract refused a call, for the reason that the message gives in plain words."""


@dataclass(frozen=True)
class Call:
    """A message and its sender.

    On a test chain, calls with a `gas` limit travel in batches, in which only one sender's calls
    keep their order. Any other call is tried first and sent alone, so a refusal costs no gas.
    """

    key: Key
    message: Message
    gas: int | None = None


class Sender:
    def __init__(self, node: Node, explain: Callable[[bytes], str]) -> None:
        self._node = node
        self._explain = explain
        self._nonces: dict[str, int] = {}
        self.transactions = 0
        """How many have been confirmed."""

    def send(self, key: Key, message: Message) -> str:
        """Send one transaction, and return its hash when it is confirmed."""
        return self.send_all([Call(key, message)])[0]

    def send_all(
        self,
        calls: Sequence[Call],
        progress: Callable[[int, int], None] = lambda done, total: None,
        before_sending: Callable[[Sequence[Signed]], None] = lambda signed: None,
    ) -> list[str]:
        hashes: list[str] = []
        try:
            self._meet(calls)
            with closing(self._signed_batches(calls)) as batches:
                for signed in batches:
                    before_sending(signed)
                    self._node.submit(signed)
                    hashes += [transaction.hash for transaction in signed]
                    self.transactions += len(signed)
                    progress(len(hashes), len(calls))
        except ChainError as error:
            self._nonces.clear()
            if isinstance(error, Reverted):
                raise Refused(self._explain(error.data)) from None
            raise
        return hashes

    def _signed_batches(self, calls: Sequence[Call]) -> Generator[list[Signed]]:
        if not (self._node.development and all(call.gas for call in calls)):
            yield from ([self._sign(call, self._node.fees(), None)] for call in calls)
            return
        # Later batches are signed while the node works on the first.
        fees = self._node.fees()
        with ThreadPoolExecutor(1) as signer:
            yield from signer.map(
                lambda batch: [self._sign(call, fees, call.gas) for call in batch],
                batched(calls, _BATCH_CALLS),
            )

    def _meet(self, calls: Sequence[Call]) -> None:
        """Learn the nonces of senders not seen before, and fund those with test keys."""
        new = {call.key.address: call.key for call in calls if call.key.address not in self._nonces}
        self._nonces |= zip(new, self._node.nonces(list(new)), strict=True)
        if unfunded := [address for address, key in new.items() if key.guessable]:
            self._node.fund(unfunded)

    def _sign(self, call: Call, fees: dict[str, int], gas: int | None) -> Signed:
        key, message = call.key, call.message
        gas, nonce = gas or self._node.gas_for(key.address, message), self._nonces[key.address]
        self._nonces[key.address] += 1
        return sign_transaction(key, message, self._node.chain_id, nonce, gas, fees)
