"""Anvil dressed as a real network: another chain id, a stablecoin, and parties with keystores."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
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
_PEOPLE = [*ROLES.split(), "issuer", "investor", *REPORTERS]


class World:
    """It mints and moves the clock itself, since Windshare may not."""

    def __init__(self, node: Anvil, place: Path) -> None:
        self.node, self.place = node, place
        self.web3 = web3 = Web3(HTTPProvider(node.url), middleware=[])
        web3.eth.default_account = web3.eth.accounts[0]
        built = artifact("TestStablecoin")
        creation = web3.eth.contract(abi=built.abi, bytecode=built.bytecode).constructor(18)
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
        self._mined(self.coin.functions.mint(address, amount * 10**18).transact())

    def cash(self, who: str) -> Decimal:
        """Of a party, or of an address."""
        return Decimal(self.coin.functions.balanceOf(self.address.get(who, who)).call()).scaleb(-18)

    def parties(self) -> dict[str, Any]:
        named = {f"parties.{role}": self.address[role] for role in ROLES.split()}
        return named | {"parties.reporters": [self.address[name] for name in REPORTERS]}

    def target(self, url: str | None = None, confirmations: int | str = 1) -> tuple[Any, ...]:
        chain = "--rpc", url or self.node.url, "--confirmations", confirmations
        return *chain, "--stablecoin", self.coin.address

    def _mined(self, hash_: Any) -> Any:
        return self.web3.eth.wait_for_transaction_receipt(hash_, poll_latency=0.005)


@contextmanager
def running_world(place: Path, *options: str) -> Iterator[World]:
    with running_anvil("--chain-id", "4242", "--timestamp", str(GENESIS), *options) as node:
        yield World(node, place)
