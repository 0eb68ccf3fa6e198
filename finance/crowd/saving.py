"""What a way of financing does to the price of power, when the shareholders' return is held."""

from dataclasses import dataclass
from typing import NamedTuple

from ..engine.result import model
from ..errors import InputError
from ..settlement.tranches import TRANCHES
from ..terms import Terms
from .demand import investors_needed
from .offer import offer_of

_MORE_DEBT, _MOST_DEBT = 0.10, 0.95


@dataclass(frozen=True)
class Financing:
    price_per_mwh: float
    lcoe_real: float
    lcoe_nominal: float
    gearing: float
    min_dscr: float | None
    equity_irr: float | None


class Stretch(NamedTuple):
    """The sheet's loan, beside a longer one, and beside one that is longer and larger."""

    now: Financing
    tenor_years: int
    longer: Financing
    larger: Financing
    investors: int | None
    """The crowd that would lend all of the larger loan, were there no legal limits."""


def without_crowd(terms: Terms) -> Terms:
    """The lender has all the notes, equity stands in for junior ones, and no platform is paid."""
    return terms.replace({"junior": None, **{f"offering.crowd_{token}": 0 for token in TRANCHES}})


def solving_price(terms: Terms, like: Terms) -> Terms:
    """`terms`, with the price left to give the shareholders what they get under `like`.

    It stays as it is where there is no contract's price to move, or no such return.
    """
    if terms.revenue.solved or terms.revenue.merchant:
        return terms
    target = model(like).equity_irr
    if target is None or not -0.5 < target < 1:
        return terms
    unpriced = dict.fromkeys(("revenue.price_per_mwh", "revenue.price_by_year"))
    return terms.replace(unpriced | {"equity.target_irr": target})


def financing(terms: Terms) -> Financing:
    result = model(terms)
    return Financing(*(getattr(result, name) for name in Financing.__annotations__))


def stretch(terms: Terms, seed: int) -> Stretch | None:
    """Over the farm's whole life, at the same coupon. None if there is no loan or price to move."""
    solved, life = solving_price(terms, terms), terms.plant.life_years
    try:
        now = financing(solved)
        if not (solved.revenue.solved and 0 < now.gearing < _MOST_DEBT):
            return None
        longer = solved.replace({"debt.tenor_years": life, "debt.fraction": now.gearing})
        fraction = min(round(now.gearing + _MORE_DEBT, 2), _MOST_DEBT)
        larger = longer.replace({"debt.fraction": fraction})
        free = {"offering": {"closes": terms.offering.closes, "crowd_notes": 1e12}}
        offered = larger.replace(free)
        needed = investors_needed(offered, offer_of(offered), ["notes"], seed)
        return Stretch(now, life, financing(longer), financing(larger), needed)
    except InputError:
        return None
