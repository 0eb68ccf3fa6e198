"""The tokens that a project can issue."""

from typing import NamedTuple


class Tranche(NamedTuple):
    name: str
    """As JSON keys, options and the term sheet's `offering.crowd_` keys have it."""
    one: str
    """The same for a single token, as in `payout_per_share`."""
    noun: str
    """A single token, in a sentence."""
    holders: str
    anchor: str
    """The role that buys what the crowd does not."""

    @property
    def plural(self) -> str:
        return f"{self.noun}s"

    @property
    def payout_key(self) -> str:
        return f"payout_per_{self.one}"


TRANCHES = {
    tranche.name: tranche
    for tranche in (
        Tranche("shares", "share", "share", "shareholders", "sponsor"),
        Tranche("notes", "note", "note", "noteholders", "lender"),
        Tranche("junior", "junior", "junior note", "junior noteholders", "sponsor"),
    )
}
"""In the order in which the contracts number them."""

LOANS = ("notes", "junior")
"""The tranches that are lent, in order of rank. The shares rank last."""
