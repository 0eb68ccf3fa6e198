"""A deployed contract: its views, its calls, its events and its signed messages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import rlp
from eth_abi.exceptions import DecodingError

from ...contracts import artifact
from ...finance.errors import InputError
from . import abi
from .hashing import keccak
from .node import Log, Message, Node, Reverted

_DOMAIN = "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"


@dataclass(frozen=True)
class Event:
    name: str
    args: dict[str, Any]


class _EventCodec:
    def __init__(self, entry: abi.Parameter) -> None:
        self._name = entry["name"]
        self._indexed = abi.Codec([p for p in entry["inputs"] if p["indexed"]])
        plain = [p for p in entry["inputs"] if not p["indexed"]]
        self._plain = abi.Codec(plain)
        self._names = self._indexed.names + self._plain.names
        self._texts = [at for at, p in enumerate(plain) if p["type"] == "string"]
        self._raw = abi.Codec([{**p, "type": p["type"].replace("string", "bytes")} for p in plain])

    def decode(self, log: Log) -> Event:
        """Text may not be UTF-8, and then only its bytes give its hash. They are `NAME_bytes`."""
        values = self._indexed.decode(b"".join(log.topics[1:])) + self._plain.decode(log.data)
        args = dict(zip(self._names, values, strict=True))
        for at in self._texts:
            args[f"{self._raw.names[at]}_bytes"] = self._raw.decode(log.data)[at]
        return Event(self._name, args)


class Interface:
    """One contract type's ABI, indexed."""

    def __init__(self, kind: str) -> None:
        entries = artifact(kind).abi
        self._bytecode = artifact(kind).bytecode
        self._constructor = next(e["inputs"] for e in entries if e["type"] == "constructor")
        self.functions = {e["name"]: e for e in entries if e["type"] == "function"}
        self._selectors = {name: abi.signature_hash(e)[:4] for name, e in self.functions.items()}
        self.events = {abi.signature_hash(e): e for e in entries if e["type"] == "event"}
        self._event_codec = cache(lambda topic: _EventCodec(self.events[topic]))
        self._inputs = cache(lambda function: abi.Codec(self.functions[function]["inputs"]))
        self.outputs = cache(lambda function: abi.Codec(self.functions[function]["outputs"]))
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
        return self._selectors[function] + self._inputs(function).encode(args)

    def parameter(self, function: str, name: str) -> abi.Parameter:
        return next(p for p in self.functions[function]["inputs"] if p["name"] == name)

    def event(self, log: Log) -> Event:
        return self._event_codec(log.topics[0]).decode(log)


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
        outputs = self.interface.outputs(function)
        answers = self._node.call([self.message(function, *args) for args in arguments], block)
        results = map(outputs.decode, answers)
        return [r[0] if len(r) == 1 else dict(zip(outputs.names, r, strict=True)) for r in results]

    def digest(self, function: str, parameter: str, struct: Any) -> bytes:
        """The EIP-712 digest of `struct`, which `function` takes as `parameter`."""
        described = self.interface.parameter(function, parameter)
        name, fields = described["internalType"].split()[-1].split(".")[-1], described["components"]
        declared = ",".join(f"{field['type']} {field['name']}" for field in fields)
        values = (abi.field_of(struct, field["name"]) for field in fields)
        return self.typed_digest(f"{name}({declared})", *values)

    def typed_digest(self, declaration: str, *values: Any) -> bytes:
        """The same for a message of this type, each of whose fields is one word."""
        return keccak(b"\x19\x01" + self._domain_separator + _struct_hash(declaration, *values))

    def answer(self, message: Message) -> bytes:
        """What a view returns, or nothing if the contract lacks it."""
        try:
            return self._node.call([message])[0]
        except Reverted:
            return b""

    @cached_property
    def _domain_separator(self) -> bytes:
        """From EIP-5267, or else as USDC gives it."""
        if not self.answer(self.message("eip712Domain")):
            if separator := self.answer(Message(self.address, keccak(b"DOMAIN_SEPARATOR()")[:4])):
                return separator
            raise InputError(f"the contract at {self.address} does not say how to sign for it")
        published = self.read("eip712Domain")
        name, version = (keccak(published[part].encode()) for part in ("name", "version"))
        return _struct_hash(_DOMAIN, name, version, self._node.chain_id, self.address)


def _struct_hash(declaration: str, *values: Any) -> bytes:
    return keccak(_type_hash(declaration) + abi.words(*values))


@cache
def _type_hash(declaration: str) -> bytes:
    return keccak(declaration.encode())
