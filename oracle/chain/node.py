"""What Windshare needs of a chain. `local` and `remote` are the two kinds that provide it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ...finance.errors import WindshareError


class ChainError(WindshareError):
    """The chain cannot be reached, or has refused something."""


class Reverted(ChainError):
    """A contract refused a call. `data` is its encoded error."""

    def __init__(self, data: bytes) -> None:
        super().__init__("the contract refused the call")
        self.data = data


@dataclass(frozen=True)
class Block:
    number: int
    hash: str
    time: int


@dataclass(frozen=True)
class Log:
    block: int
    time: int
    transaction: str
    address: str
    topics: tuple[bytes, ...]
    data: bytes


@dataclass(frozen=True)
class Message:
    """A call to the contract at `to`, or a contract's creation where that is None."""

    to: str | None
    data: bytes


@dataclass(frozen=True)
class Signed:
    """A transaction ready to send."""

    hash: str
    raw: bytes
    sender: str
    nonce: int
    message: Message


class Node(Protocol):
    chain_id: int
    development: bool
    """Whether this is a test chain, where well-known keys, minting and time travel are allowed."""

    def head(self) -> Block:
        """The newest block that has the confirmations asked for."""
        ...

    def now(self) -> int:
        """The time of the newest block."""
        ...

    def block_hash(self, number: int) -> str | None: ...

    def has_code(self, address: str) -> bool: ...

    def call(self, messages: Sequence[Message], block: int | None = None) -> list[bytes]:
        """What each message returns at `block`, by default the newest."""
        ...

    def logs(self, addresses: Sequence[str], first: int, last: int) -> tuple[list[Log], int]:
        """One page of logs from block `first`, and the last block that it covers."""
        ...

    def gas_used(self, hashes: Sequence[str]) -> list[int | None]:
        """From the receipt of each transaction that succeeded."""
        ...

    def nonces(self, addresses: Sequence[str]) -> list[int]: ...

    def gas_for(self, sender: str, message: Message) -> int: ...

    def fees(self) -> dict[str, int]:
        """The fee fields of a transaction sent now."""
        ...

    def submit(self, transactions: Sequence[Signed]) -> None:
        """Send transactions and wait until all are confirmed. Raises `Reverted` if one fails."""
        ...

    def await_pending(self, addresses: Sequence[str]) -> None:
        """Wait for transactions that an interrupted run left on their way."""
        ...

    def fund(self, addresses: Sequence[str]) -> None:
        """On a test chain, let these accounts pay for gas."""
        ...

    def travel(self, time: int, *, with_next_block: bool = False) -> None:
        """On a test chain, move the clock forward to `time` unless it is already there.

        A caller that is about to send may spare the node a block `with_next_block`.
        """
        ...

    def close(self) -> None: ...
