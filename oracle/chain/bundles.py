"""Many like errands in one transaction, cut to the chain's gas limit and parted when one fails."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..batches import batched
from . import abi
from .calls import Call
from .hashing import keccak
from .keys import Key
from .node import Log, Message, Node

_BASE_GAS = 100_000
# Nodes pass on no transaction over 128 kB.
_MOST_ITEMS = 200
_TRY_EACH = keccak(b"tryEach(bytes[])")[:4]
SKIPPED = keccak(b"Skipped(uint256,bytes)")
_SKIPPED_FIELDS = ({"type": "uint256"}, {"type": "bytes"})


@dataclass(frozen=True)
class Packing:
    """How items become one message, and enough gas for each."""

    pack: Callable[[Sequence[Any]], Message]
    gas_each: int

    def bundle(self, key: Key, items: Sequence[Any]) -> "Bundle":
        gas = _BASE_GAS + self.gas_each * len(items)
        return Bundle(key, self.pack(items), gas, items=items, packing=self)

    def bundles(self, node: Node, key: Key, items: Iterable[Any]) -> Iterator["Bundle"]:
        """Each takes at most half of a transaction's gas, so that it finds room in a block."""
        size = max(min((node.most_gas() // 2 - _BASE_GAS) // self.gas_each, _MOST_ITEMS), 1)
        return (self.bundle(key, some) for some in batched(items, size))


def trying_each(message_for: Callable[[Any], Message], gas_each: int) -> Packing:
    """For calls to one contract's `tryEach`, in which each fails alone."""

    def pack(items: Sequence[Any]) -> Message:
        messages = list(map(message_for, items))
        calls = abi.encode([{"type": "bytes[]"}], [[message.data for message in messages]])
        return Message(messages[0].to, _TRY_EACH + calls)

    return Packing(pack, gas_each)


@dataclass(frozen=True, kw_only=True)
class Bundle(Call):
    """A call that serves each of `items`, and depends on no other call."""

    items: Sequence[Any]
    packing: Packing | None = field(default=None, repr=False)
    """How to make a bundle of fewer. One of a single item needs none."""

    def halves(self) -> list["Bundle"]:
        if not self.packing or len(self.items) == 1:
            return []
        half = len(self.items) // 2
        return [self.packing.bundle(self.key, p) for p in (self.items[:half], self.items[half:])]

    def skipped(self, logs: Sequence[Log]) -> list[tuple[Any, bytes]]:
        """The items that a contract's `tryEach` passed over, each with its encoded error."""
        own = (log for log in logs if log.address == self.message.to and SKIPPED in log.topics[:1])
        skips = (abi.decode(_SKIPPED_FIELDS, log.data) for log in own)
        return [(self.items[index], bytes.fromhex(reason[2:])) for index, reason in skips]
