"""An anvil or Hardhat node: one whose clock, balances and mining a client may set."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...finance.files.writing import write_text
from .node import ChainError, Signed
from .remote import RemoteNode
from .rpc import Rpc

_CHAINS = (1337, 31337)
_CLIENTS = ("anvil", "hardhat")
_BATCH_BLOCK_GAS = 10**10
_LARGE_BLOCK = 20


def open_node(url: str, confirmations: int | None, marker: Path) -> RemoteNode:
    """The node at `url`. `marker` is a file that exists while its mining is paused."""
    rpc = Rpc(url)
    try:
        chain_id = int(rpc.one("eth_chainId"), 16)
    except (TypeError, ValueError):
        raise ChainError(
            f"the node at {rpc.host} gives no chain id, so it is no EVM node"
        ) from None
    if chain_id in _CHAINS and rpc.one("web3_clientVersion").lower().startswith(_CLIENTS):
        return DevelopmentNode(rpc, chain_id, confirmations or 1, marker)
    return RemoteNode(rpc, chain_id, confirmations or 3)


class DevelopmentNode(RemoteNode):
    """A block costs such a node time in proportion to its whole state, so a batch is one block."""

    development = True

    def __init__(self, rpc: Rpc, chain_id: int, confirmations: int, marker: Path) -> None:
        super().__init__(rpc, chain_id, confirmations)
        self._marker = marker
        rpc.batch_size, rpc.connections = 500, 2

    def fees(self) -> dict[str, int]:
        """Constant, so that a run which carries on signs the very same transactions."""
        return {"maxFeePerGas": 10**18, "maxPriorityFeePerGas": 1}

    def submit(self, transactions: Sequence[Signed]) -> None:
        if not self._rpc.one("hardhat_getAutomine"):
            super().submit(transactions)
            return
        with self._paused():
            self._broadcast(transactions)
        self._confirm(self._without_logs(transactions))

    def await_pending(self, addresses: Sequence[str]) -> None:
        if self._marker.exists():
            self._resume()
        super().await_pending(addresses)

    def fund(self, addresses: Sequence[str]) -> None:
        self._rpc.many([("hardhat_setBalance", [address, hex(10**30)]) for address in addresses])

    def travel(self, time: int, *, with_next_block: bool = False) -> None:
        if time > self.now():
            self._rpc.one("evm_setNextBlockTimestamp" if with_next_block else "evm_mine", time)

    def _without_logs(self, transactions: Sequence[Signed]) -> Sequence[Signed]:
        """A transaction that left a log succeeded, and in a large block logs are far cheaper."""
        if len(transactions) < _LARGE_BLOCK:
            return transactions
        block = hex(self._newest_confirmed())
        logs = self._rpc.one("eth_getLogs", {"fromBlock": block, "toBlock": block})
        succeeded = {log["transactionHash"] for log in logs}
        return [signed for signed in transactions if signed.hash not in succeeded]

    @contextmanager
    def _paused(self) -> Iterator[None]:
        """The marker keeps the node's own gas limit, so that the next run can undo a crash."""
        write_text(
            self._marker, self._rpc.one("eth_getBlockByNumber", "pending", False)["gasLimit"]
        )
        try:
            self._set_mining(False, hex(_BATCH_BLOCK_GAS))
            yield
        finally:
            self._resume()

    def _resume(self) -> None:
        """Mine whatever arrived during the pause, which the node would otherwise leave waiting."""
        for _ in range(self._confirmations):
            self._rpc.one("evm_mine")
        self._set_mining(True, self._marker.read_text())
        self._marker.unlink()

    def _set_mining(self, automatic: bool, gas_limit: str) -> None:
        self._rpc.many([("evm_setBlockGasLimit", [gas_limit]), ("evm_setAutomine", [automatic])])
