"""Signs calls and sends them, keeping track of nonces."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from eth_account import Account

from .keys import Key
from .node import ChainError, Message, Node, Receipt, Reverted, Signed

Item = TypeVar("Item")

_BATCH_CALLS = 500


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

    def send(self, key: Key, message: Message) -> Receipt:
        return self.send_all([Call(key, message)])[0]

    def send_all(
        self,
        calls: Sequence[Call],
        progress: Callable[[int, int], None] = lambda done, total: None,
        before_sending: Callable[[Sequence[Signed]], None] = lambda signed: None,
    ) -> list[Receipt]:
        together = self._node.development and all(call.gas for call in calls)
        receipts: list[Receipt] = []
        try:
            for batch in batched(calls, _BATCH_CALLS if together else 1):
                self._meet(batch)
                fees = self._node.fees()
                signed = [self._sign(call, fees, call.gas if together else None) for call in batch]
                before_sending(signed)
                receipts += self._node.submit(signed)
                self.transactions += len(signed)
                progress(len(receipts), len(calls))
        except ChainError as error:
            self._nonces.clear()
            if isinstance(error, Reverted):
                raise ChainError(self._explain(error.data)) from None
            raise
        return receipts

    def _meet(self, calls: Sequence[Call]) -> None:
        """Learn the nonces of senders not seen before, and fund those with test keys."""
        new = {call.key.address: call.key for call in calls if call.key.address not in self._nonces}
        self._nonces |= zip(new, self._node.nonces(list(new)), strict=True)
        if unfunded := [address for address, key in new.items() if key.guessable]:
            self._node.fund(unfunded)

    def _sign(self, call: Call, fees: dict[str, int], gas: int | None) -> Signed:
        sender, message = call.key.address, call.message
        nonce = self._nonces[sender]
        fields = {
            "chainId": self._node.chain_id,
            "nonce": nonce,
            "gas": gas or self._node.gas_for(sender, message),
            "to": bytes.fromhex(message.to[2:]) if message.to else b"",
            "data": message.data,
            **fees,
        }
        signed = Account.sign_transaction(fields, call.key.private)
        self._nonces[sender] += 1
        return Signed(
            signed.hash.to_0x_hex(), bytes(signed.raw_transaction), sender, nonce, message
        )


def batched(items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    return (items[at : at + size] for at in range(0, len(items), size))
