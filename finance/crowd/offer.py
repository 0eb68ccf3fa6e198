"""What a term sheet offers the crowd: how much of each token, and at what return and risk."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Array
from ..engine.farm import P90_DEVIATIONS
from ..scenarios.risk import Simulator, lives
from ..settlement.regimes import offered_slices
from ..settlement.tranches import LOANS
from ..terms import Terms

DRAWS = 1000


class Slice(NamedTuple):
    """The return is yearly, in cash and before the holder's tax, over the futures of `risk`."""

    offered: float
    mean: float
    deviation: float
    chance_of_loss: float


@dataclass(frozen=True)
class Offer:
    slices: dict[str, Slice]
    """By token, for those of which the crowd is offered any."""
    sizes: dict[str, float]
    """What each whole issue is sold for."""
    min_dscr: float | None


def offer_of(terms: Terms) -> Offer:
    """Every crowd sees the same futures, whatever its seed."""
    simulator = Simulator(terms)
    schedule, found = simulator.schedule, lives(simulator, simulator.draw(0, DRAWS))
    slices = {
        token: Slice(
            offered / schedule.cash.one,
            *(_moments if token in LOANS else _by_percentiles)(found[token, "return"]),
            chance_of_loss=float(found[token, "loss"].mean()),
        )
        for token, offered in offered_slices(terms, schedule).items()
        if offered and simulator.modelled.raised[token]
    }
    sizes = {token: size / schedule.cash.one for token, size in schedule.sizes.items()}
    return Offer(slices, sizes, simulator.modelled.min_dscr)


def _moments(returns: Array) -> tuple[float, float]:
    """A loan's risk is all in its few bad futures, so every one counts."""
    returns = np.nan_to_num(returns)
    return float(returns.mean()), float(returns.std())


def _by_percentiles(returns: Array) -> tuple[float, float]:
    """Swanson's rule, which a few total losses cannot swamp."""
    low, middle, high = np.percentile(np.nan_to_num(returns), (10, 50, 90)).tolist()
    return 0.3 * low + 0.4 * middle + 0.3 * high, (high - low) / (2 * P90_DEVIATIONS)
