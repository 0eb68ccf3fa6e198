"""What each contract is created with. All addresses are known beforehand, so none is set later."""

from collections.abc import Mapping
from typing import Any

from ...finance.durations import DAY
from ...finance.settlement.regimes import crowd_slices, regime_of
from ...finance.settlement.schedule import Schedule
from ...finance.terms import Terms
from ...finance.units import Unit
from ..chain.contract import interface
from ..chain.node import Message
from .contracts import KINDS, waterfall_terms
from .folder import sha256, terms_document
from .parties import Cast

_NO_HOLDER_CAP = 2**32 - 1
# OpenZeppelin's EIP-712 domain holds a name of up to 31 bytes.
_NAME_BYTES = 31


def creations(
    terms: Terms, schedule: Schedule, cash: Unit, cast: Cast, at: Mapping[str, str]
) -> dict[str, Message]:
    """The creation of each contract, given where all of them will be."""
    coin, registry, offering = at["stablecoin"], at["registry"], at["offering"]
    shares, notes, waterfall = at["shares"], at["notes"], at["waterfall"]
    agent, terms_hash = cast.roles["transfer_agent"], sha256(terms_document(terms))
    token = coin, registry, offering, waterfall, terms.offering.max_holders or _NO_HOLDER_CAP
    governors = at["share_governor"], at["note_governor"]
    slate = {
        "version": 1,
        "reporters": cast.reporters,
        "quorum": cast.quorum,
        "operator": cast.roles["operator"],
    }
    paying = at["appointments"], waterfall_terms(schedule), cast.roles
    arguments = {
        "stablecoin": (cash.decimals,),
        "registry": (cast.issuer, agent, terms_hash, shares, notes, offering),
        "shares": (_token_name(terms, "Share"), "WSHARE", *token),
        "notes": (_token_name(terms, "Note"), "WNOTE", *token),
        "share_governor": ("Shareholders", shares, registry),
        "note_governor": ("Noteholders", notes, registry),
        "appointments": (registry, waterfall, *governors, slate),
        "market": (coin, shares, notes),
        "offering": (coin, registry, waterfall, *_offering(terms, schedule, cash, cast, at)),
        "waterfall": (coin, shares, notes, offering, *paying),
    }
    return {name: interface(kind).creation(*arguments[name]) for name, kind in KINDS.items()}


def _offering(
    terms: Terms, schedule: Schedule, cash: Unit, cast: Cast, at: Mapping[str, str]
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    offered = crowd_slices(terms, schedule, cash)
    tranches = [
        {"token": at[name], "anchor": cast.roles[anchor], "size": size, "offered": offered[name]}
        for name, anchor, size in (
            ("shares", "sponsor", schedule.equity),
            ("notes", "lender", schedule.debt),
        )
    ]
    return tranches, {
        "token_price": cash.down(terms.offering.token_price),
        "minimum_raise": cash.down(terms.offering.minimum_raise),
        "minimum_ticket": cash.down(terms.offering.minimum_ticket),
        "duration": terms.offering.duration_days * DAY,
        "regime": regime_of(terms.offering).on_chain(cash),
    }


def _token_name(terms: Terms, kind: str) -> str:
    room = _NAME_BYTES - len(kind) - 1
    return f"{terms.name.encode()[:room].decode(errors='ignore').strip()} {kind}"
