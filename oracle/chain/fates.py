"""Finds out what has become of transactions that are on their way."""

import time
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING

from .calls import Call
from .journal import Entry
from .node import Message, Receipt, Signed
from .transaction import sign_transaction

if TYPE_CHECKING:
    from .remote import RemoteNode

_MOST_RECEIPTS_AT_ONCE = 512
_SEARCH_AFTER_SECONDS = 10
_BLOCKS_AT_ONCE, _LONG_SEARCH = 10, 500


@dataclass(eq=False)
class Flying:
    """A journal's entry, and what this run knows of it."""

    call: Call
    entry: Entry
    filler: bool = False
    """Whether it only uses up a nonce, so that no one awaits its outcome."""
    objection: str | None = None
    """Why the node would not take it when it was last sent."""
    mined: float | None = None
    """When its nonce was seen to be used."""
    receipt: Receipt | None = None
    displaced: bool = False
    """Whether a confirmed block holds another message with its nonce."""

    def sign(self, chain_id: int) -> Signed:
        entry = self.entry
        return sign_transaction(
            self.call.key, self.call.message, chain_id, entry.nonce, entry.gas, entry.fees
        )


class Fates:
    def __init__(self, node: "RemoteNode") -> None:
        self._node = node
        self.flying: list[Flying] = []
        """In the order in which they were sent."""
        self._searched: dict[str, int] = {}
        self._users: dict[str, dict[int, tuple[str, Message]]] = {}
        self._tip = 0

    def unmined(self, sender: str | None = None) -> list[Flying]:
        return [o for o in self.flying if not o.mined and sender in (None, o.entry.sender)]

    def any_failed(self) -> bool:
        return any(o.displaced or (o.receipt and not o.receipt.succeeded) for o in self.flying)

    def chain_moved(self, tip: int) -> bool:
        moved, self._tip = tip > self._tip, max(tip, self._tip)
        return moved

    def look(self) -> set[str]:
        """Ask which nonces are used, and by what. Returns the senders who have more mined."""
        senders = list({one.entry.sender for one in self.flying})
        counts, moved = dict(zip(senders, self._node.nonces(senders), strict=True)), set()
        for one in self.flying:
            if one.entry.nonce >= counts[one.entry.sender]:
                one.mined = one.receipt = None
            elif not one.mined:
                one.mined = time.monotonic()
                moved.add(one.entry.sender)
        unknown = [one for one in self.flying if one.mined and not (one.receipt or one.displaced)]
        self._fetch_receipts(unknown[:_MOST_RECEIPTS_AT_ONCE])
        return moved

    def take_final(self) -> list[Flying]:
        """Remove and return the leading ones whose fate can no longer change."""
        if not self.flying or not self.flying[0].mined:
            return []
        confirmed = self._node.newest_confirmed()

        def is_final(one: Flying) -> bool:
            return one.displaced or bool(one.receipt and one.receipt.block <= confirmed)

        self._search_for_strangers(self.flying[0], confirmed)
        # A reorganisation may have moved them since their receipts were fetched.
        self._fetch_receipts([one for one in takewhile(is_final, self.flying) if one.receipt])
        final = list(takewhile(is_final, self.flying))
        del self.flying[: len(final)]
        return final

    def _fetch_receipts(self, batch: list[Flying]) -> None:
        receipts = iter(self._node.receipts([h for one in batch for h in one.entry.hashes]))
        for one in batch:
            own = [next(receipts) for _ in one.entry.hashes]
            one.receipt = next(filter(None, own), None)

    def _search_for_strangers(self, first: Flying, confirmed: int) -> None:
        """No receipt may only mean a replica that is behind. The blocks themselves tell."""
        patience = min(_SEARCH_AFTER_SECONDS, self._node.limits.wait_seconds / 2)
        if first.receipt or first.displaced or time.monotonic() - (first.mined or 0) < patience:
            return
        sender, nonce = first.entry.sender, first.entry.nonce
        users = self._users.setdefault(sender, {})
        start = max(self._searched.get(sender, 0), first.entry.since) + 1
        if nonce not in users and confirmed - start > _LONG_SEARCH:
            self._node.limits.waiting(
                f"reading from block {start:,} to see what used nonce {nonce} of {sender}"
            )
        while nonce not in users and start <= confirmed:
            blocks = range(start, min(start + _BLOCKS_AT_ONCE, confirmed + 1))
            users |= self._node.users_of_nonces(sender, blocks)
            self._searched[sender], start = blocks[-1], blocks.stop
        for one in self.flying:
            if one.entry.sender == sender and one.entry.nonce in users:
                hash_, message = users[one.entry.nonce]
                # The same message, as a wallet sends it to speed it up, is the same payment.
                one.displaced = message != one.call.message
                if not one.displaced and hash_ not in one.entry.hashes:
                    one.entry.hashes.append(hash_)
