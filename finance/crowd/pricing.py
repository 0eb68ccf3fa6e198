"""What a crowd would charge for a farm's loan, and what that does to the price of power."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..settlement.regimes import regime_of
from ..site.estimate import resolved
from ..terms import Terms
from .clearing import RATE_KEYS, Auction, Quote
from .demand import investors_needed, tickets
from .offer import Offer, offer_of
from .people import People, draw_people
from .saving import Financing, financing, solving_price, without_crowd

Verdict = Literal["saving", "no_saving", "cap_binds", "does_not_fill", "no_loan"]

_SAMPLE = 50_000
_NUDGE = 0.9
_LEAST_SAVING_PER_MWH = 0.005
_TOLERANCE = 0.0005  # A crowd that wants only this much more has not changed its mind.


@dataclass(frozen=True)
class Tickets:
    """Of those who put anything in. `sigma` is the deviation of the amounts' logarithms."""

    count: int
    median: float
    mean: float
    sigma: float


class RealIssue(NamedTuple):
    name: str
    rate: float
    median: float | None
    mean: float


REAL_ISSUES = (
    RealIssue("Windpark Fryslân, 2024", 0.075, 5900, 9400),
    RealIssue("Westermeerwind, 2024", 0.075, 9200, 16_700),
    RealIssue("North Sea Wind, 2019", 0.042, None, 2250),
)
"""Tickets asked, in euros, from the issuers' rounded totals. The medians are a lognormal fit."""


@dataclass(frozen=True)
class Pricing:
    investors: int
    seed: int
    token: str
    """The one that is priced. With no loan on offer it is the shares, which have no coupon."""
    verdict: Verdict
    rate: float | None
    """The sheet's own coupon, at which the next five hold."""
    offered: float
    asked: int
    investors_needed: int | None
    investors_for_all_tokens: int | None
    tickets: Tickets | None
    curve: list[Quote]
    clearing_rate: float | None
    raise_cap: float | None
    funding: float
    without_crowd: Financing | None
    with_crowd: Financing | None
    fills_at_that_price: bool | None
    """The crowd bids at the sheet's price, and a lower one leaves less cover."""
    drivers: dict[str, float]
    """How far `asked` moves, as a part of itself, when one assumption is a tenth lower."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def price_crowd(
    terms: Terms, count: int, seed: int, progress: Callable[[int, int], None] | None = None
) -> Pricing:
    """The junior notes are priced if the crowd is offered any, and otherwise the senior ones."""
    terms = resolved(terms)
    people, offer = draw_people(terms, count, seed), offer_of(terms)
    if not offer.slices:
        raise InputError("the `offering.crowd_` keys offer the crowd nothing")
    token = next((loan for loan in RATE_KEYS if loan in offer.slices), "shares")
    curve, clearing = _auction(terms, token, people, progress or (lambda *_: None))
    cap, total = regime_of(terms.offering).raise_cap, sum(s.offered for s in offer.slices.values())
    if unlawful := bool(cap and total > cap):
        clearing = None
    plain, crowded, still_fills = _financings(terms, token, clearing, people)
    asked = tickets(terms, offer, people)[token]
    return Pricing(
        count,
        seed,
        token,
        "cap_binds" if unlawful else _verdict(token, plain, crowded, at_cap=total == cap),
        rate=terms.value(RATE_KEYS[token]) if token in RATE_KEYS else None,
        offered=offer.slices[token].offered,
        asked=int(asked.sum()),
        investors_needed=None if unlawful else investors_needed(terms, offer, [token], seed),
        investors_for_all_tokens=(
            None if unlawful else investors_needed(terms, offer, offer.slices, seed)
        ),
        tickets=_spread(asked[asked > 0]),
        curve=curve,
        clearing_rate=clearing and clearing.rate,
        raise_cap=cap,
        funding=sum(offer.sizes.values()),
        without_crowd=plain,
        with_crowd=crowded,
        fills_at_that_price=still_fills,
        drivers=_drivers(terms, offer, token, min(count, _SAMPLE), seed),
    )


def _auction(
    terms: Terms, token: str, people: People, progress: Callable[[int, int], None]
) -> tuple[list[Quote], Quote | None]:
    if token not in RATE_KEYS:
        return [], None
    auction = Auction(terms, token, people)
    coupons, quotes = auction.coupons(), set()
    for done, rate in enumerate(coupons, 1):
        quotes.add(auction.quote(rate))
        progress(done, len(coupons))
    clearing = auction.clearing()
    return sorted(filter(None, quotes | {clearing}), key=lambda quote: quote.rate), clearing


def _financings(
    terms: Terms, token: str, clearing: Quote | None, people: People
) -> tuple[Financing | None, Financing | None, bool | None]:
    """Without the crowd, and with it. Whoever takes the rest of the loan wants the sheet's rate."""
    plain = crowded = fills = None
    with suppress(InputError):
        bare = without_crowd(terms)
        plain = financing(solving_price(bare, like=bare))
        if clearing:
            key = RATE_KEYS[token]
            part = clearing.offered / clearing.issue
            blend = part * clearing.rate + (1 - part) * terms.value(key)
            sheet = solving_price(terms.replace({key: blend}), like=bare)
            crowded = financing(sheet)
            if sheet.revenue.solved:
                sheet = sheet.replace({"revenue.price_per_mwh": crowded.price_per_mwh})
            again = Auction(sheet, token, people).quote(clearing.rate + _TOLERANCE)
            fills = bool(again and again.fills)
    return plain, crowded, fills


def _verdict(
    token: str, plain: Financing | None, crowded: Financing | None, *, at_cap: bool
) -> Verdict:
    if token not in RATE_KEYS:
        return "no_loan"
    if not (plain and crowded):
        return "does_not_fill"
    if saving_per_mwh(plain, crowded) < _LEAST_SAVING_PER_MWH:
        return "no_saving"
    return "cap_binds" if at_cap else "saving"


def saving_per_mwh(plain: Financing, crowded: Financing) -> float:
    """In the price or, where that cannot move, in the real LCOE."""
    return (plain.price_per_mwh - crowded.price_per_mwh) or (plain.lcoe_real - crowded.lcoe_real)


def _spread(amounts: np.ndarray) -> Tickets | None:
    if not len(amounts):
        return None
    figures = np.median(amounts), amounts.mean(), np.log(amounts).std()
    return Tickets(len(amounts), *map(float, figures))


def _drivers(terms: Terms, offer: Offer, token: str, count: int, seed: int) -> dict[str, float]:
    """The strongest first. No assumption of `[crowd]` bears on the offer itself."""

    def asked(sheet: Terms) -> int:
        return int(tickets(sheet, offer, draw_people(sheet, count, seed))[token].sum())

    usual, moves = asked(terms), {}
    for name, value in terms.crowd if usual else ():
        if not isinstance(value, tuple):
            with suppress(InputError):  # A median cannot fall under the least.
                moves[name] = asked(terms.replace({f"crowd.{name}": value * _NUDGE})) / usual - 1
    return dict(sorted(moves.items(), key=lambda move: -abs(move[1])))
