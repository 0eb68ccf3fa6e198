"""A project's contracts, by name, and the hashes that tie its schedule to them."""

from collections.abc import Mapping

from ...finance.settlement.schedule import Schedule
from ..chain import abi
from ..chain.contract import Contract, interface
from ..chain.node import Node

KINDS = {
    "stablecoin": "TestStablecoin",
    "registry": "Registry",
    "shares": "SecurityToken",
    "notes": "SecurityToken",
    "share_governor": "HolderGovernor",
    "note_governor": "HolderGovernor",
    "appointments": "Appointments",
    "market": "Market",
    "offering": "Offering",
    "waterfall": "Waterfall",
}
"""Each contract's type, in the order of deployment. Any stablecoin has the test one's ERC-20."""

TOKEN_NAMES = ("shares", "notes")
"""In the order of the offering's tranches."""

CHOICES = ("against", "for", "abstain")
"""A vote, as the governors number it."""


class Contracts:
    def __init__(self, node: Node, addresses: Mapping[str, str]) -> None:
        named = {name: Contract(node, kind, addresses[name]) for name, kind in KINDS.items()}
        self.named = named
        self.stablecoin = named["stablecoin"]
        self.registry = named["registry"]
        self.tokens = {name: named[name] for name in TOKEN_NAMES}
        self.governors = {"shares": named["share_governor"], "notes": named["note_governor"]}
        self.appointments = named["appointments"]
        self.market = named["market"]
        self.offering = named["offering"]
        self.waterfall = named["waterfall"]

    def name_of(self, address: str | None) -> str | None:
        return next((name for name, c in self.named.items() if c.address == address), None)


def schedule_hashes(schedule: Schedule) -> list[str]:
    """The hash chain: entry `n` commits to period `n` and all after it, and the last is zero."""
    link = [interface("Waterfall").parameter("settle", name) for name in ("period", "laterHash")]
    hashes = [abi.NO_HASH]
    for period in reversed(schedule.periods):
        hashes.append(abi.hash_of(link, [period, hashes[-1]]))
    return hashes[::-1]


def waterfall_terms(schedule: Schedule) -> dict[str, int | str]:
    """What `Waterfall.terms` holds."""
    return {
        "schedule_hash": schedule_hashes(schedule)[0],
        "debt": schedule.debt,
        "opening_reserve": schedule.opening_reserve,
        "period_rate": schedule.period_rate,
        "lockup_dscr": schedule.lockup_dscr,
        "periods_per_year": schedule.periods_per_year,
    }
