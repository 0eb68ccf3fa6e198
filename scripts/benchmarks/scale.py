"""An offering and a whole life on anvil, for crowds of growing size, beside a plain web3 loop.

Windshare is timed as whole commands, start-up, reading and indexing included.
"""

import argparse
import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from web3 import HTTPProvider, Web3

from ...contracts import artifact
from ...oracle.ledger.index import ledger_of
from ...oracle.project.project import reading
from ..cli.output import say, table
from . import WINDSHARE
from .anvil import Anvil
from .farm import deployed_on_anvil

_LOOP_TRANSACTIONS = 200


@dataclass(frozen=True)
class Run:
    seconds: float
    transactions: int
    peak_mb: float

    @property
    def rate(self) -> float:
        return self.transactions / self.seconds


def web3_loop_rate(folder: Path, node: Anvil) -> float:
    """Transactions a second when each is built, signed, sent and awaited in turn."""
    web3 = Web3(HTTPProvider(node.url))
    account = web3.eth.account.create()
    sender = account.address
    with reading(folder) as project:
        address = Web3.to_checksum_address(project.contracts.stablecoin.address)
        project.node.fund([sender])
    coin = web3.eth.contract(address, abi=artifact("TestStablecoin").abi)
    started = time.perf_counter()
    for amount in range(_LOOP_TRANSACTIONS):
        fields = coin.functions.approve(address, amount).build_transaction(
            {"from": sender, "nonce": web3.eth.get_transaction_count(sender)}
        )
        raw = account.sign_transaction(fields).raw_transaction
        web3.eth.wait_for_transaction_receipt(
            web3.eth.send_raw_transaction(raw), poll_latency=0.001
        )
    return _LOOP_TRANSACTIONS / (time.perf_counter() - started)


def command(folder: Path, *arguments: str) -> Run:
    started = time.perf_counter()
    line = [*WINDSHARE, *arguments, "--dir", str(folder), "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
        assert process.stdout
        result = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return Run(time.perf_counter() - started, result["transactions"], usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("investors", type=int, nargs="*", default=[10, 1000, 10_000])
    with deployed_on_anvil() as (folder, node):
        loop = web3_loop_rate(folder, node)
    say(f"One web3 call at a time: {loop:.1f} transactions a second")

    for investors in parser.parse_args().investors:
        with deployed_on_anvil() as (folder, _):
            runs = {
                "offering": command(folder, "offering", "--investors", str(investors)),
                "settle": command(folder, "settle", "--simulate"),
                "claim": command(folder, "claim", "--all"),
            }
            with reading(folder) as project:
                gas = [settlement.gas_used for settlement in ledger_of(project).settlements()]
        seconds, counts, peaks = zip(*(vars(run).values() for run in runs.values()), strict=True)
        runs["all three"] = Run(sum(seconds), sum(counts), max(peaks))
        rows = [
            (
                name,
                f"{r.seconds:.1f}",
                f"{r.transactions:,}",
                f"{r.rate / loop:.1f}",
                f"{r.peak_mb:.0f}",
            )
            for name, r in runs.items()
        ]
        headers = "Command", "Seconds", "Transactions", "Times the loop's rate", "Peak MB"
        table(
            f"{investors:,} investors; {sum(gas) / len(gas):,.0f} gas a settlement", headers, rows
        )


if __name__ == "__main__":
    main()
