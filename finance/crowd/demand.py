"""What each person subscribes: the crowd game's best response, held to their means and the law."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ..settlement.regimes import regime_of, seats_of
from ..settlement.tranches import TRANCHES
from ..terms import Terms
from .choice import best_response
from .offer import Offer
from .people import MOST_PEOPLE, People, draw_people

Tickets = dict[str, NDArray[np.int64]]
"""For each token on offer, what each person puts in, in whole units of currency."""

_FIRST_TRY, _MARGIN = 10_000, 1.2


def tickets(terms: Terms, offer: Offer, people: People) -> Tickets:
    """They come in order. Once a token has its most holders, later ones buy only the others."""
    wanted, seats = _wanted(terms, offer, people), seats_of(terms.offering)
    while True:
        found = _allowed(terms, people, wanted)
        unseated = {
            token: np.flatnonzero(amounts)[seats]
            for token, amounts in found.items()
            if np.count_nonzero(amounts) > seats
        }
        if not unseated:
            return found
        first_full = min(unseated, key=unseated.__getitem__)
        wanted[first_full][unseated[first_full] :] = 0


def investors_needed(terms: Terms, offer: Offer, tokens: Collection[str], seed: int) -> int | None:
    """The smallest crowd of this seed that asks for all that is offered of `tokens`, if any does.

    One of over `MOST_PEOPLE` is an estimate, from their mean ticket.
    """
    count = _FIRST_TRY
    while tokens:
        asked, needed = tickets(terms, offer, draw_people(terms, count, seed)), 0
        for token in tokens:
            total, offered = np.cumsum(asked[token]), offer.slices[token].offered
            if total[-1] >= offered:
                needed = max(needed, int(np.searchsorted(total, offered)) + 1)
            elif np.count_nonzero(asked[token]) >= seats_of(terms.offering):
                return None
            else:
                needed = max(needed, count * offered / total[-1] if total[-1] else math.inf)
        if needed <= count or count == MOST_PEOPLE:
            return None if needed == math.inf else math.ceil(needed)
        count = int(min(needed * _MARGIN, MOST_PEOPLE))
    return None


def why_nobody(terms: Terms, offer: Offer, people: People) -> str:
    """The reason that none of these people subscribes."""
    safe, least = terms.crowd.risk_free_rate, max(terms.offering.minimum_ticket, 1)
    if not people:
        return "the crowd has no one in it"
    if not offer.slices:
        return "the term sheet's `offering.crowd_` keys offer the crowd nothing"
    if all(found.mean <= safe for found in offer.slices.values()):
        returns = (f"a {TRANCHES[t].noun} {s.mean:.2%}" for t, s in offer.slices.items())
        return (
            f"no token is expected to return more than crowd.risk_free_rate of {safe:.2%}"
            f" ({', '.join(returns)})"
        )
    most = int(np.max(sum(_wanted(terms, offer, people).values())))
    if most < least:
        return f"the most that anyone would put in is {most:,}, under the least of {least:,.0f}"
    return f"those who would put in the least ticket of {least:,.0f} have a legal limit under it"


def _wanted(terms: Terms, offer: Offer, people: People) -> Tickets:
    """Rounded down, and cut alike where together they pass what a person would ever put in."""
    crowd, best = terms.crowd, {}
    for token, found in offer.slices.items():
        # Without the risk that the model leaves out, a well-covered note would have no limit.
        variance = found.deviation**2 + terms.value(f"crowd.{token}_deviation") ** 2
        gain = found.mean - crowd.risk_free_rate
        best[token] = best_response(people.risk_tolerance, gain, variance)
    most = crowd.most_of_net_worth * np.maximum(people.net_worth, 1)
    overshoot = np.maximum(sum(best.values()) / most, 1)
    return {token: (amounts / overshoot).astype(np.int64) for token, amounts in best.items()}


def _allowed(terms: Terms, people: People, wanted: Tickets) -> Tickets:
    """Cut alike to the legal limit, rounded down. Under the least ticket, nothing."""
    if regime_of(terms.offering).limits_investors:
        total = np.maximum(sum(wanted.values()), 1)
        over = ~people.accredited & (total > people.limit)
        wanted = {
            token: np.where(over, amounts * 1.0 * people.limit // total, amounts).astype(np.int64)
            for token, amounts in wanted.items()
        }
    enough = sum(wanted.values()) >= terms.offering.minimum_ticket
    return {token: amounts * enough for token, amounts in wanted.items()}
