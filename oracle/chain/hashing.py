"""Ethereum's hash. eth-hash's usual backend takes many times as long over a short input."""

from sha3 import keccak_256


def keccak(data: bytes) -> bytes:
    return keccak_256(data).digest()
