"""A deployed contract: its views, its calls, its events and its signed messages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import rlp
from eth_abi.exceptions import DecodingError
from eth_utils.crypto import keccak

from ...contracts import artifact
from . import abi
from .node import Log, Message, Node


@dataclass(frozen=True)
class Event:
    name: str
    args: dict[str, Any]


class Interface:
    """One contract type's ABI, indexed."""

    def __init__(self, kind: str) -> None:
        entries = artifact(kind).abi
        self._bytecode = artifact(kind).bytecode
        self._constructor = next(e["inputs"] for e in entries if e["type"] == "constructor")
        self.functions = {e["name"]: e for e in entries if e["type"] == "function"}
        self._selectors = {name: abi.signature_hash(e)[:4] for name, e in self.functions.items()}
        self.events = {abi.signature_hash(e): e for e in entries if e["type"] == "event"}
        self.errors = {abi.signature_hash(e)[:4]: e for e in entries if e["type"] == "error"}

    def creation(self, *args: Any) -> Message:
        return Message(None, self._bytecode + abi.encode(self._constructor, args))

    def created_with(self, data: bytes) -> dict[str, Any] | None:
        """The arguments in a creation's data, or None if it is not of this very code."""
        if not data.startswith(self._bytecode):
            return None
        try:
            values = abi.decode(self._constructor, data[len(self._bytecode) :])
        except (DecodingError, OverflowError):
            return None
        return abi.named(self._constructor, values)

    def call_data(self, function: str, args: Sequence[Any]) -> bytes:
        return self._selectors[function] + abi.encode(self.functions[function]["inputs"], args)

    def parameter(self, function: str, name: str) -> abi.Parameter:
        return next(p for p in self.functions[function]["inputs"] if p["name"] == name)

    def event(self, log: Log) -> Event:
        entry = self.events[log.topics[0]]
        indexed = [p for p in entry["inputs"] if p["indexed"]]
        plain = [p for p in entry["inputs"] if not p["indexed"]]
        values = abi.decode(indexed, b"".join(log.topics[1:])) + abi.decode(plain, log.data)
        return Event(entry["name"], abi.named(indexed + plain, values) | _raw_texts(plain, log))


def _raw_texts(parameters: Sequence[abi.Parameter], log: Log) -> dict[str, str]:
    """Text may not be UTF-8, and then only its bytes give its hash. They are under `NAME_bytes`."""
    if not (texts := [at for at, p in enumerate(parameters) if p["type"] == "string"]):
        return {}
    raw = [{**p, "type": "bytes"} if at in texts else p for at, p in enumerate(parameters)]
    values = abi.decode(raw, log.data)
    return {f"{abi.snake(parameters[at]['name'])}_bytes": values[at] for at in texts}


@cache
def interface(kind: str) -> Interface:
    return Interface(kind)


def created_address(creator: str, nonce: int) -> str:
    """Where the contract that `creator` creates with this nonce will be."""
    encoded = bytes(rlp.encode([bytes.fromhex(creator[2:]), nonce]))
    return abi.checksummed(f"0x{keccak(encoded)[12:].hex()}")


class Contract:
    def __init__(self, node: Node, kind: str, address: str) -> None:
        self._node = node
        self.interface = interface(kind)
        self.address = address

    def message(self, function: str, *args: Any) -> Message:
        return Message(self.address, self.interface.call_data(function, args))

    def read(self, function: str, *args: Any, block: int | None = None) -> Any:
        """A view's one result, or a dict of its several."""
        return self.read_each(function, [args], block)[0]

    def read_each(
        self, function: str, arguments: Sequence[Sequence[Any]], block: int | None = None
    ) -> list[Any]:
        outputs = self.interface.functions[function]["outputs"]
        answers = self._node.call([self.message(function, *args) for args in arguments], block)
        results = (abi.decode(outputs, answer) for answer in answers)
        return [r[0] if len(outputs) == 1 else abi.named(outputs, r) for r in results]

    def digest(self, function: str, parameter: str, struct: Any) -> bytes:
        """The EIP-712 digest of `struct`, which `function` takes as `parameter`."""
        from eth_account.messages import encode_typed_data  # Slow to load, and seldom needed.

        described = self.interface.parameter(function, parameter)
        name = described["internalType"].split()[-1].split(".")[-1]
        fields = [{"name": c["name"], "type": c["type"]} for c in described["components"]]
        values = {field["name"]: abi.field_of(struct, field["name"]) for field in fields}
        message = encode_typed_data(self._domain, {name: fields}, values)
        return keccak(b"\x19" + message.version + message.header + message.body)

    @cached_property
    def _domain(self) -> dict[str, Any]:
        published = self.read("eip712Domain")
        return {
            "name": published["name"],
            "version": published["version"],
            "chainId": self._node.chain_id,
            "verifyingContract": self.address,
        }
