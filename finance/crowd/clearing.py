"""What one crowd would lend at each coupon, and the lowest coupon that fills what is offered."""

import math
from dataclasses import dataclass
from itertools import pairwise

from ..errors import InputError
from ..terms import Terms
from .demand import tickets
from .offer import offer_of
from .people import People

RATE_KEYS = {"junior": "junior.rate", "notes": "debt.rate"}
"""The loans, in the order in which a crowd would be asked for them."""

_POINTS = 10_000  # Coupons are sought in basis points.
_PREMIUMS = (0, 50, 100, 200, 300, 400, 500, 600, 800, 1000, 1300, 1700)


@dataclass(frozen=True)
class Quote:
    """The loan at one coupon. Where cover sizes the debt, the coupon moves `offered` too."""

    rate: float
    asked: int
    offered: float
    issue: float
    """The whole loan, of which `offered` is the crowd's part."""
    min_dscr: float | None
    expected_return: float
    chance_of_loss: float

    @property
    def fills(self) -> bool:
        return self.asked >= self.offered


class Auction:
    """Each coupon is a whole new term sheet, whose debt is sized and whose risk is drawn again."""

    def __init__(self, terms: Terms, token: str, people: People) -> None:
        self._terms, self._token, self._people = terms, token, people
        self._quotes: dict[float, Quote | None] = {}

    def quote(self, rate: float) -> Quote | None:
        """None where the farm cannot be financed so, or would borrow nothing."""
        if rate not in self._quotes:
            self._quotes[rate] = self._quote(rate)
        return self._quotes[rate]

    def coupons(self) -> list[float]:
        """From the risk-free rate up, with the sheet's own."""
        safe = int(_points(self._terms.crowd.risk_free_rate))
        own = self._terms.value(RATE_KEYS[self._token])
        return sorted({own, *((safe + premium) / _POINTS for premium in _PREMIUMS)})

    def clearing(self) -> Quote | None:
        """Demand may fall again as a coupon outgrows the farm's cash, so the first fill counts."""
        for below, above in pairwise([0, *self.coupons()]):
            if (found := self.quote(above)) and found.fills:
                return self._lowest(int(_points(below)), found)
        return None

    def _lowest(self, short: int, filling: Quote) -> Quote:
        """Demand is nearly straight in the coupon, so a guess on that line is mostly right."""
        high = math.ceil(_points(filling.rate))
        while high - short > 1:
            under = self.quote(short / _POINTS)
            lack = max(under.offered - under.asked, 0) if under else 0
            part = lack / (lack + filling.asked - filling.offered) if lack else 0.5
            middle = min(max(short + round(part * (high - short)), short + 1), high - 1)
            if (found := self.quote(middle / _POINTS)) and found.fills:
                high, filling = middle, found
            else:
                short = middle
        return filling

    def _quote(self, rate: float) -> Quote | None:
        try:
            terms = self._terms.replace({RATE_KEYS[self._token]: rate})
            offer = offer_of(terms)
        except InputError:
            return None
        if not (loan := offer.slices.get(self._token)):
            return None
        asked = int(tickets(terms, offer, self._people)[self._token].sum())
        risk = offer.min_dscr, loan.mean, loan.chance_of_loss
        return Quote(rate, asked, loan.offered, offer.sizes[self._token], *risk)


def _points(rate: float) -> float:
    return round(rate * _POINTS, 6)
