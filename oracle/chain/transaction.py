"""Signs one transaction. eth-account gives the same bytes, but validates for ten times as long."""

from collections.abc import Mapping

import rlp

from .hashing import keccak
from .keys import Key
from .node import Message, Signed


def sign_transaction(
    key: Key, message: Message, chain_id: int, nonce: int, gas: int, fees: Mapping[str, int]
) -> Signed:
    """An EIP-1559 transaction or, where `fees` is a `gasPrice`, an EIP-155 one."""
    call = [gas, bytes.fromhex(message.to[2:]) if message.to else b"", 0, message.data]
    if "gasPrice" in fees:
        fields = [nonce, fees["gasPrice"], *call]
        r, s, parity = key.sign_parts(keccak(_rlp([*fields, chain_id, 0, 0])))
        raw = _rlp([*fields, 35 + 2 * chain_id + parity, r, s])
    else:
        fields = [chain_id, nonce, fees["maxPriorityFeePerGas"], fees["maxFeePerGas"], *call, []]
        r, s, parity = key.sign_parts(keccak(b"\x02" + _rlp(fields)))
        raw = b"\x02" + _rlp([*fields, parity, r, s])
    return Signed(f"0x{keccak(raw).hex()}", raw, key.address, nonce, message)


def _rlp(fields: list) -> bytes:
    plain = [f.to_bytes((f.bit_length() + 7) // 8) if isinstance(f, int) else f for f in fields]
    return bytes(rlp.encode(plain, infer_serializer=False))
