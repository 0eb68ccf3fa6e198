"""Translates between Python values and the contracts' ABI.

A struct goes in as a dataclass or a dict, and comes out as a dict, with its fields in snake case.
Addresses and hashes are hexadecimal text. Most calls and events hold only addresses and numbers,
and skip the general codec, which is many times slower.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from eth_abi import abi as codec
from eth_abi.exceptions import DecodingError, ValueOutOfBounds
from eth_utils.abi import collapse_if_tuple
from eth_utils.address import is_checksum_address, to_checksum_address
from eth_utils.crypto import keccak

from ...finance.errors import InputError

Parameter = Mapping[str, Any]

NO_ADDRESS = "0x" + "00" * 20
NO_HASH = "0x" + "00" * 32
_ERROR_STRING = keccak(text="Error(string)")[:4]


def encode(parameters: Sequence[Parameter], values: Sequence[Any]) -> bytes:
    typed = list(zip(parameters, values, strict=True))
    if all(p["type"] in ("address", "uint256") for p in parameters):
        return b"".join(_word(value) for _, value in typed)
    try:
        if all(map(_is_static, parameters)):
            return b"".join(word for p, v in typed for word in _static_words(p["type"], p, v))
        return codec.encode(_types(parameters), [_to_abi(p["type"], p, v) for p, v in typed])
    except (ValueOutOfBounds, OverflowError):
        raise InputError("an amount is larger than the contracts can hold") from None


def decode(parameters: Sequence[Parameter], data: bytes) -> list[Any]:
    readers = [_word_reader(p["type"]) for p in parameters]
    if all(readers) and len(data) == 32 * len(readers):
        return [read(data[32 * at : 32 * at + 32]) for at, read in enumerate(readers) if read]
    # Anyone can put text that is not UTF-8 into some events, so text is decoded apart.
    values = codec.decode([kind.replace("string", "bytes") for kind in _types(parameters)], data)
    return [_from_abi(p["type"], p, value) for p, value in zip(parameters, values, strict=True)]


def named(parameters: Sequence[Parameter], values: Sequence[Any]) -> dict[str, Any]:
    return {snake(p["name"]): value for p, value in zip(parameters, values, strict=True)}


def hash_of(parameters: Sequence[Parameter], values: Sequence[Any]) -> str:
    """Solidity's `keccak256(abi.encode(...))`."""
    return f"0x{keccak(encode(parameters, values)).hex()}"


def signature_hash(entry: Parameter) -> bytes:
    """An event's topic. Its first four bytes are a function's or an error's selector."""
    return keccak(text=f"{entry['name']}({','.join(_types(entry['inputs']))})")


def error_saying(reason: str) -> bytes:
    """What Solidity's `revert(reason)` returns."""
    return _ERROR_STRING + codec.encode(["string"], [reason])


def said_by(error: bytes) -> str | None:
    """The reason in such an error, if it is one."""
    try:
        return decode([{"type": "string"}], error[4:])[0] if error[:4] == _ERROR_STRING else None
    except DecodingError:
        return None


def field_of(struct: Any, name: str) -> Any:
    return struct[snake(name)] if isinstance(struct, dict) else getattr(struct, snake(name))


@cache
def snake(name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower()


@lru_cache(maxsize=2**17)
def checksummed(address: str) -> str:
    return to_checksum_address(address)


def parse_address(text: str, place: str) -> str:
    """An address that a user typed. Mixed case must be a right checksum, which catches typos."""
    text = text.strip()
    if not re.fullmatch(r"0x[0-9a-fA-F]{40}", text) or text == NO_ADDRESS:
        raise InputError(f"{place}: {text[:60]!r} is not an address (0x and 40 hexadecimal digits)")
    if text[2:] not in (text[2:].lower(), text[2:].upper()) and not is_checksum_address(text):
        raise InputError(f"{place}: the checksum of {text} is wrong, so it may hold a typing error")
    return checksummed(text)


def _is_static(parameter: Parameter) -> bool:
    """Whether a value is words alone, which the schedule's hundreds of periods are."""
    kind = parameter["type"]
    if kind.startswith("tuple") and "[]" not in kind:
        return all(map(_is_static, parameter["components"]))
    return kind in ("uint256", "int256", "bool", "bytes32")


def _static_words(kind: str, parameter: Parameter, value: Any) -> Iterator[bytes]:
    if kind.endswith("]"):
        for item in value:
            yield from _static_words(kind[: kind.rindex("[")], parameter, item)
    elif kind == "tuple":
        for part in parameter["components"]:
            yield from _static_words(part["type"], part, field_of(value, part["name"]))
    elif isinstance(value, bytes):
        yield value
    else:
        yield value.to_bytes(32, signed=True) if kind == "int256" else _word(value)


def _word(value: str | int) -> bytes:
    return (int(value, 16) if isinstance(value, str) else value).to_bytes(32)


@cache
def _word_reader(kind: str) -> Callable[[bytes], Any] | None:
    if kind == "address":
        return lambda word: checksummed(f"0x{word[12:].hex()}")
    return int.from_bytes if re.fullmatch(r"uint\d+", kind) else None


def _types(parameters: Sequence[Parameter]) -> list[str]:
    return [collapse_if_tuple(dict(p)) if "components" in p else p["type"] for p in parameters]


def _to_abi(kind: str, parameter: Parameter, value: Any) -> Any:
    if kind.endswith("]"):
        return [_to_abi(kind[: kind.rindex("[")], parameter, item) for item in value]
    if kind == "tuple":
        return [_to_abi(c["type"], c, field_of(value, c["name"])) for c in parameter["components"]]
    if kind == "address" or kind.startswith("bytes"):
        return bytes.fromhex(value[2:]) if isinstance(value, str) else value
    return value


def _from_abi(kind: str, parameter: Parameter, value: Any) -> Any:
    if kind.endswith("]"):
        return [_from_abi(kind[: kind.rindex("[")], parameter, item) for item in value]
    if kind == "tuple":
        parts = parameter["components"]
        return named(parts, [_from_abi(c["type"], c, v) for c, v in zip(parts, value, strict=True)])
    if kind == "address":
        return checksummed(value)
    if kind == "string":
        return value.decode(errors="replace")
    return f"0x{value.hex()}" if kind.startswith("bytes") else value
