"""Any EVM node, reached over JSON-RPC."""

import time
from collections.abc import Sequence
from typing import Any

from .abi import checksummed
from .node import Block, ChainError, Log, Message, Reverted, Signed
from .rpc import Rpc, RpcError

_PATIENCE_SECONDS = 600
_RESEND_SECONDS = 2
_BLOCKS_PER_PAGE = 2000
# What clients answer to a transaction that they already hold, or have already mined.
_REPEATS = ("already", "known transaction", "nonce too low", "nonce has", "underpriced")


class RemoteNode:
    """A `Node`. A block has one confirmation when it is the newest."""

    development = False

    def __init__(self, rpc: Rpc, chain_id: int, confirmations: int) -> None:
        self._rpc, self.chain_id, self._confirmations = rpc, chain_id, confirmations
        self._page = _BLOCKS_PER_PAGE

    def head(self) -> Block:
        block = self._block(self._newest_confirmed()) or self._latest()
        return Block(int(block["number"], 16), block["hash"], int(block["timestamp"], 16))

    def now(self) -> int:
        return int(self._latest()["timestamp"], 16)

    def block_hash(self, number: int) -> str | None:
        block = self._block(number)
        return block["hash"] if block else None

    def has_code(self, address: str) -> bool:
        return self._rpc.one("eth_getCode", address, "latest") != "0x"

    def call(self, messages: Sequence[Message], block: int | None = None) -> list[bytes]:
        tag = "latest" if block is None else hex(block)
        results = self._rpc.attempt([("eth_call", [_fields(m), tag]) for m in messages])
        return [_bytes(_unless_reverted(result)) for result in results]

    def logs(self, addresses: Sequence[str], first: int, last: int) -> tuple[list[Log], int]:
        """Nodes limit a query's range or size, each in its own way, so a refusal halves it."""
        while True:
            end = min(last, first + self._page - 1)
            query = {"address": list(addresses), "fromBlock": hex(first), "toBlock": hex(end)}
            try:
                found = self._rpc.one("eth_getLogs", query)
            except RpcError:
                if end == first:
                    raise
                self._page = (end - first + 1) // 2
            else:
                return self._dated(found), end

    def gas_used(self, hashes: Sequence[str]) -> list[int | None]:
        found = self._receipts(hashes)
        return [int(r["gasUsed"], 16) if r and r["status"] == "0x1" else None for r in found]

    def nonces(self, addresses: Sequence[str], tag: str = "latest") -> list[int]:
        counts = self._rpc.many([("eth_getTransactionCount", [a, tag]) for a in addresses])
        return [int(count, 16) for count in counts]

    def gas_for(self, sender: str, message: Message) -> int:
        fields = _fields(message) | {"from": sender}
        [estimate] = self._rpc.attempt([("eth_estimateGas", [fields])])
        return int(_unless_reverted(estimate), 16) * 5 // 4

    def fees(self) -> dict[str, int]:
        price = int(self._rpc.one("eth_gasPrice"), 16)
        base = self._latest().get("baseFeePerGas")
        if base is None:
            return {"gasPrice": price}
        tip = max(price - int(base, 16), 1)
        return {"maxFeePerGas": 2 * int(base, 16) + tip, "maxPriorityFeePerGas": tip}

    def submit(self, transactions: Sequence[Signed]) -> None:
        self._broadcast(transactions)
        self._confirm(transactions)

    def await_pending(self, addresses: Sequence[str]) -> None:
        """One that stays stuck is replaced by the next, which takes the same nonce."""
        deadline = time.monotonic() + _PATIENCE_SECONDS / 10
        while time.monotonic() < deadline:
            if self.nonces(addresses, hex(self._newest_confirmed())) == self.nonces(
                addresses, "pending"
            ):
                return
            time.sleep(0.2)

    def fund(self, addresses: Sequence[str]) -> None:
        raise ChainError(f"minting is refused: chain {self.chain_id} is not a development chain")

    def travel(self, time: int, *, with_next_block: bool = False) -> None:
        raise ChainError(f"time travel is refused: chain {self.chain_id} is no development chain")

    def close(self) -> None:
        self._rpc.close()

    def _newest_confirmed(self) -> int:
        return max(int(self._rpc.one("eth_blockNumber"), 16) - self._confirmations + 1, 0)

    def _latest(self) -> dict[str, Any]:
        return self._rpc.one("eth_getBlockByNumber", "latest", False)

    def _block(self, number: int) -> dict[str, Any] | None:
        return self._rpc.one("eth_getBlockByNumber", hex(number), False)

    def _dated(self, found: list[dict[str, Any]]) -> list[Log]:
        undated = list({log["blockNumber"] for log in found if not log.get("blockTimestamp")})
        blocks = self._rpc.many([("eth_getBlockByNumber", [number, False]) for number in undated])
        times = {number: block["timestamp"] for number, block in zip(undated, blocks, strict=True)}
        return [
            Log(
                int(log["blockNumber"], 16),
                int(log.get("blockTimestamp") or times[log["blockNumber"]], 16),
                log["transactionHash"],
                checksummed(log["address"]),
                tuple(map(_bytes, log["topics"])),
                _bytes(log["data"]),
            )
            for log in found
        ]

    def _receipts(self, hashes: Sequence[str]) -> list[dict[str, Any] | None]:
        return self._rpc.many([("eth_getTransactionReceipt", [hash_]) for hash_ in hashes])

    def _broadcast(self, transactions: Sequence[Signed]) -> None:
        batch = [("eth_sendRawTransaction", [f"0x{signed.raw.hex()}"]) for signed in transactions]
        for signed, result in zip(transactions, self._rpc.attempt(batch), strict=True):
            if isinstance(result, RpcError) and not any(s in str(result).lower() for s in _REPEATS):
                raise ChainError(f"{result} (sent from {signed.sender})")

    def _confirm(self, waiting: Sequence[Signed]) -> None:
        """A transaction that the node drops, or that a reorganisation undoes, is sent again."""
        started = sent = time.monotonic()
        pause = 0.02
        while waiting:
            newest_confirmed = self._newest_confirmed()
            mined = list(zip(waiting, self._blocks_of(waiting), strict=True))
            waiting = [s for s, block in mined if block is None or block > newest_confirmed]
            unmined = [signed for signed, block in mined if block is None]
            if waiting and time.monotonic() - started > _PATIENCE_SECONDS:
                raise ChainError(
                    f"transaction {waiting[0].hash} is not confirmed after {_PATIENCE_SECONDS}"
                    " seconds; run the same command again to carry on"
                )
            if unmined and time.monotonic() - sent > _RESEND_SECONDS:
                self._require_not_replaced(unmined[0])
                self._broadcast(unmined)
                sent = time.monotonic()
            if waiting:
                time.sleep(pause := min(2 * pause, 1))

    def _blocks_of(self, transactions: Sequence[Signed]) -> list[int | None]:
        """The block that holds each transaction, if any. Raises if one has failed."""
        receipts = self._receipts([signed.hash for signed in transactions])
        for signed, receipt in zip(transactions, receipts, strict=True):
            if receipt and receipt["status"] != "0x1":
                # A receipt holds no reason, so ask for the same again to hear it.
                self.gas_for(signed.sender, signed.message)
                raise ChainError(f"transaction {signed.hash} failed; run the same command again")
        return [int(receipt["blockNumber"], 16) if receipt else None for receipt in receipts]

    def _require_not_replaced(self, signed: Signed) -> None:
        used = self.nonces([signed.sender])[0] > signed.nonce
        if used and not self._rpc.one("eth_getTransactionReceipt", signed.hash):
            raise ChainError(
                f"another transaction from {signed.sender} took the place of {signed.hash};"
                " run the same command again to carry on"
            )


def _fields(message: Message) -> dict[str, str]:
    return {"data": f"0x{message.data.hex()}"} | ({"to": message.to} if message.to else {})


def _bytes(text: str) -> bytes:
    return bytes.fromhex(text[2:])


def _unless_reverted(result: Any) -> str:
    if not isinstance(result, RpcError):
        return result
    data = result.data.get("data") if isinstance(result.data, dict) else result.data
    if "revert" in str(result).lower():
        raise Reverted(_bytes(data) if isinstance(data, str) and data[:2] == "0x" else b"")
    raise result
