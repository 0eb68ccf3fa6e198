"""Anvil dressed as a real network: another chain id, a stablecoin, and parties with keystores."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from eth_account import Account
from web3 import HTTPProvider, Web3

from ...contracts import artifact
from .anvil import Anvil, running_anvil

PASSWORD = "sesame"
GENESIS = 1_730_000_000  # October 2024
ROLES = "transfer_agent sponsor lender operator state tax_authority decommissioning_fund"
REPORTERS = "first", "second", "third"
OPEN_TERMS = {
    "offering.regime": "none",
    "offering.minimum_raise": 0,
    "operations.start": "2025-01-01",
    "operations.period": "quarter",
    "operations.timezone": "UTC",
}
"""Changes to a term sheet: any crowd will do, and operation starts soon after `GENESIS`."""
_JANUARY_2026 = 1_768_000_000
_PEOPLE = [*ROLES.split(), "issuer", "investor", *REPORTERS]


class World:
    """It mints and moves the clock itself, since Windshare may not."""

    def __init__(self, node: Anvil, place: Path, decimals: int) -> None:
        self.node, self.place, self._decimals = node, place, decimals
        self.web3 = web3 = Web3(HTTPProvider(node.url), middleware=[])
        web3.eth.default_account = web3.eth.accounts[0]
        built = artifact("TestStablecoin")
        creation = web3.eth.contract(abi=built.abi, bytecode=built.bytecode).constructor(decimals)
        address = self._mined(creation.transact())["contractAddress"]
        self.coin = web3.eth.contract(address, abi=built.abi)
        self.address: dict[str, str] = {}
        for name in _PEOPLE:
            self.add(name, Web3.keccak(text=name))

    def add(self, name: str, secret: Any) -> str:
        keystore = Account.encrypt(secret, PASSWORD, kdf="pbkdf2", iterations=2)
        (self.place / f"{name}.json").write_text(json.dumps(keystore))
        self.address[name] = Account.from_key(secret).address
        self.node.call("anvil_setBalance", self.address[name], hex(10**21))
        return self.address[name]

    def key(self, name: str) -> tuple[str, Path]:
        return "--keystore", self.place / f"{name}.json"

    def pay(self, address: str, amount: int) -> None:
        self._mined(self.coin.functions.mint(address, amount * 10**self._decimals).transact())

    def cash(self, who: str) -> Decimal:
        """Of a party, or of an address."""
        return Decimal(self.coin.functions.balanceOf(self.address.get(who, who)).call()).scaleb(
            -self._decimals
        )

    def parties(self) -> dict[str, Any]:
        named = {f"parties.{role}": self.address[role] for role in ROLES.split()}
        return named | {"parties.reporters": [self.address[name] for name in REPORTERS]}

    def target(self, url: str | None = None, confirmations: int | str = 1) -> tuple[Any, ...]:
        chain = "--rpc", url or self.node.url, "--confirmations", confirmations
        return *chain, "--stablecoin", self.coin.address

    def pass_time(self, until: int) -> None:
        """A real clock never jumps, so even a replica that is behind must see the new time."""
        self.node.call("evm_mine", until)
        self.node.call("anvil_mine", 10)

    def first_year(self, folder: Path) -> list[Any]:
        """Let 2025 pass and its cash arrive. Returns `settle`'s options, with simulated files."""
        self.pass_time(_JANUARY_2026)
        self.pay(address_of(folder, "waterfall"), 10**9)
        days = [date(2025, 1, 1) + timedelta(days=n) for n in range(365)]
        options = [word for name in REPORTERS for word in self.key(name)]
        for name, unit, value in ("meter", "MWh", 6000), ("prices", "USD/MWh", 40):
            rows = "".join(f"{day}T00:00Z,{value}\n" for day in days)
            (self.place / f"{name}.csv").write_text(f"time,{name} [{unit}]\n{rows}")
            options += [f"--{name}", self.place / f"{name}.csv"]
        return options

    def _mined(self, hash_: Any) -> Any:
        return self.web3.eth.wait_for_transaction_receipt(hash_, poll_latency=0.005)


def address_of(folder: Path, contract: str) -> str:
    return json.loads((folder / "project.json").read_text())["addresses"][contract]


@contextmanager
def running_world(place: Path, decimals: int = 18) -> Iterator[World]:
    with running_anvil("--chain-id", "4242", "--timestamp", str(GENESIS)) as node:
        yield World(node, place, decimals)
