"""Simulated investors, each of whom buys what the crowd game says is best for them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ...finance import InputError, Terms, risk
from ...finance.engine.farm import P90_DEVIATIONS
from ...finance.engine.result import Result, model
from ...finance.engine.returns import irr, npv
from ...finance.scenarios.risk import Risk
from ...finance.site.estimate import resolved
from ...finance.studies.crowd_game import best_response

RISK_FREE_RATE = 0.03
MOST_OF_NET_WORTH = 0.10
# Deviations of return for what the model leaves out, such as a counterparty's failure or the lack
# of a buyer. Without them a well-covered note has no variance, and demand for it has no limit.
UNMODELLED_DEVIATION = {"shares": 0.15, "notes": 0.08, "junior": 0.10}

_DRAWS = 1000
_MOST_RECOVERY = 0.9
_WEALTH_INCOME_CORRELATION = 0.6
# ISO 3166 codes and their weights: US, Canada, UK, Germany; or Germany, France, Netherlands, Spain.
_COUNTRIES = {840: 0.91, 124: 0.04, 826: 0.03, 276: 0.02}
_EU_COUNTRIES = {276: 0.4, 250: 0.3, 528: 0.2, 724: 0.1}


@dataclass(frozen=True)
class Investor:
    """`shares`, `notes` and `junior` are what they would put in, before any legal limit."""

    income: int
    net_worth: int
    accredited: bool
    country: int
    risk_tolerance: float
    shares: int
    notes: int
    junior: int


class TokenReturn(NamedTuple):
    """A token's yearly cash return before the holder's tax, as the crowd sees it."""

    mean: float
    deviation: float


def token_returns(terms: Terms) -> dict[str, TokenReturn | None]:
    """Each token's return; None for one that the project does not issue."""
    terms = resolved(terms)
    result, futures = model(terms), risk(terms, _DRAWS, seed=0)
    modelled = {
        "shares": _percentile_return(futures, "shares") if result.equity else None,
        "notes": _note_return(terms.debt.rate, result, futures) if result.debt else None,
        "junior": _percentile_return(futures, "junior") if result.junior else None,
    }
    return {
        token: found
        and TokenReturn(found.mean, float(np.hypot(found.deviation, UNMODELLED_DEVIATION[token])))
        for token, found in modelled.items()
    }


def draw_crowd(terms: Terms, count: int, seed: int) -> list[Investor]:
    """The first `count` investors of the crowd that `seed` names."""
    if count < 0 or seed < 0:
        raise InputError("the number of investors and the seed must be 0 or more")
    earning, saving, daring, living = np.random.default_rng(seed).standard_normal((count, 4)).T
    correlation = _WEALTH_INCOME_CORRELATION
    wealth = correlation * earning + np.sqrt(1 - correlation**2) * saving
    income = (20_000 + 65_000 * np.exp(0.7 * earning)).astype(int)
    net_worth = (30_000 + 150_000 * np.exp(1.3 * wealth)).astype(int)
    accredited = (income > 200_000) | (net_worth > 1_000_000)
    tolerance = net_worth * (0.001 + 0.001 * np.exp(daring))

    countries = _EU_COUNTRIES if terms.offering.regime == "ecspr" else _COUNTRIES
    bounds = np.cumsum(list(countries.values()))[:-1]
    country = np.take(list(countries), np.searchsorted(bounds, ndtr(living)))

    columns = (
        income,
        net_worth,
        accredited,
        country,
        tolerance,
        *_demand(terms, tolerance, net_worth),
    )
    return [Investor(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _demand(terms: Terms, tolerance: NDArray, net_worth: NDArray) -> NDArray:
    """Whole amounts of each token, rounded down, and cut alike where the two pass the limit."""
    wanted = np.array(
        [
            best_response(tolerance, found.mean - RISK_FREE_RATE, found.deviation**2)
            if found and terms.value(f"offering.crowd_{token}") != 0
            else np.zeros_like(tolerance)
            for token, found in token_returns(terms).items()
        ]
    )
    overshoot = wanted.sum(axis=0) / (MOST_OF_NET_WORTH * net_worth)
    return (wanted / np.maximum(overshoot, 1)).astype(int)


def _percentile_return(futures: Risk, token: str) -> TokenReturn:
    """From three percentiles, by Swanson's rule, which a few total losses cannot swamp."""
    rates = futures.tokens[token].yearly_return
    low, middle, high = (rates[percent] or 0.0 for percent in ("10", "50", "90"))
    return TokenReturn(0.3 * low + 0.4 * middle + 0.3 * high, (high - low) / (2 * P90_DEVIATIONS))


def _note_return(rate: float, result: Result, futures: Risk) -> TokenReturn:
    """The coupon, unless the note is never repaid in full. Arrears that are paid earn it too.

    A note that fails recovers what the farm's lifetime cash is worth, up to `_MOST_RECOVERY`.
    """
    cash = npv(rate, np.maximum(result.years.ebitda, 0))
    payments = min(cash / result.debt, _MOST_RECOVERY) * result.years.debt_service[1:]
    loss = rate - float(np.nan_to_num(irr([-result.debt, *payments]).rate, nan=-1))
    chance = futures.chance_of_note_loss
    return TokenReturn(rate - chance * loss, loss * (chance * (1 - chance)) ** 0.5)
