"""Simulated investors and their means. A person is the same in a crowd of any size."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..settlement.regimes import regime_of
from ..terms import Terms

MOST_PEOPLE = 2_000_000

# ISO 3166 codes and their weights: US, Canada, UK, Germany; or Germany, France, Netherlands, Spain.
_COUNTRIES = (840, 124, 826, 276), (0.91, 0.04, 0.03, 0.02)
_EU_COUNTRIES = (276, 250, 528, 724), (0.4, 0.3, 0.2, 0.1)


@dataclass(frozen=True, eq=False)
class People:
    """One entry of each array is one person. Money is in whole units of currency."""

    income: NDArray[np.int64]
    net_worth: NDArray[np.int64]
    accredited: NDArray[np.bool_]
    country: NDArray[np.int64]
    risk_tolerance: NDArray[np.float64]
    limit: NDArray[np.int64]
    """What the regime lets them subscribe, if they are not accredited."""

    def __len__(self) -> int:
        return len(self.income)


def draw_people(terms: Terms, count: int, seed: int) -> People:
    """The first `count` people of the crowd that `seed` names."""
    if not 0 <= count <= MOST_PEOPLE:
        raise InputError(f"a crowd has from 0 to {MOST_PEOPLE:,} investors, not {count:,}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    crowd, correlation = terms.crowd, terms.crowd.wealth_income_correlation
    earning, saving, daring, living = np.random.default_rng(seed).standard_normal((count, 4)).T
    wealth = correlation * earning + np.sqrt(1 - correlation**2) * saving
    income = _above(crowd.least_income, crowd.median_income, crowd.income_spread * earning)
    worth = _above(crowd.least_net_worth, crowd.median_net_worth, crowd.net_worth_spread * wealth)
    half = crowd.risk_tolerance / 2
    return People(
        income,
        worth,
        accredited=(income > crowd.accredited_income) | (worth > crowd.accredited_net_worth),
        country=_countries(terms, living),
        risk_tolerance=worth * (half + half * np.exp(crowd.tolerance_spread * daring)),
        limit=regime_of(terms.offering).limits_down(income, worth),
    )


def _above(least: float, median: float, logarithm: NDArray) -> NDArray[np.int64]:
    return (least + (median - least) * np.exp(logarithm)).astype(np.int64)


def _countries(terms: Terms, normal: NDArray) -> NDArray[np.int64]:
    codes, weights = _EU_COUNTRIES if terms.offering.regime == "ecspr" else _COUNTRIES
    if stated := terms.crowd.countries:
        codes, weights = stated, terms.crowd.country_weights or [1] * len(stated)
    parts = (np.cumsum(weights)[:-1] / sum(weights)).clip(1e-15, 1 - 1e-15)
    return np.take(codes, np.searchsorted([NormalDist().inv_cdf(p) for p in parts], normal))
