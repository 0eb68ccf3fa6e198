"""Where a period's readings come from: the meter and price files, or simulated wind."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ...finance.durations import DAY
from ...finance.engine.result import model
from ...finance.errors import InputError
from ...finance.settlement.periods import Period
from ...finance.settlement.schedule import Schedule, split
from ...finance.terms import Terms
from ..readings.period import GapPolicy, PeriodReadings, covers, readings_for
from ..readings.series import Series

_MILLION = 10**6
# Illustrative spreads: of one month's energy, of one day's, and of one day's price.
_MONTHLY_SPREAD, _DAILY_SHAPE, _PRICE_SPREAD = 0.10, 2.5, 0.25
_WHOLESALE_PER_MWH = 45.0


class Source(Protocol):
    @property
    def simulated(self) -> bool: ...

    def covers(self, period: Period) -> bool: ...

    def readings(self, period: Period) -> PeriodReadings: ...


@dataclass(frozen=True)
class Files:
    meter: Series
    prices: Series
    gaps: GapPolicy = GapPolicy.REFUSE
    simulated = False

    def covers(self, period: Period) -> bool:
        return covers(self.meter, self.prices, period.start, period.end)

    def readings(self, period: Period, gaps: GapPolicy | None = None) -> PeriodReadings:
        policy = self.gaps if gaps is None else gaps
        return readings_for(self.meter, self.prices, period.start, period.end, policy)

    def matching(self, period: Period, readings_hash: str) -> PeriodReadings | None:
        """The period's readings if they have this hash, however their gaps were filled."""
        for policy in GapPolicy if self.covers(period) else ():
            with suppress(InputError):  # The period has gaps, and this policy refuses them.
                if (readings := self.readings(period, policy)).hex_digest == readings_hash:
                    return readings
        return None

    def spans(self) -> str:
        """What the files cover, for a message."""
        return " and ".join(
            f"{s.source} runs from {s.local_time(int(s.start[0]))}"
            f" to {s.local_time(int(s.end[-1]))}"
            for s in (self.meter, self.prices)
        )


class SimulatedWind:
    """Daily readings about the modelled energy, with seasons and good and bad years.

    A period's draws depend on the seed and on nothing that was settled before it. With no seed
    there are no draws: the readings are the model's P50 energy and merchant price exactly.
    """

    simulated = True

    def __init__(
        self, terms: Terms, schedule: Schedule, seed: int | None, scale: float = 1
    ) -> None:
        self._terms, self._schedule, self._seed, self._scale = terms, schedule, seed, scale
        self._merchant_prices = model(terms).years.merchant_price_per_mwh

    def covers(self, period: Period) -> bool:
        return True

    def readings(self, period: Period) -> PeriodReadings:
        fixed = self._schedule.periods[period.number]
        year = period.number // self._schedule.periods_per_year
        days = round((period.end - period.start) / DAY)
        bounds = np.append(period.start + DAY * np.arange(days), period.end)
        months = (np.datetime64(period.first_day) + np.arange(days)).astype("M8[M]").astype(int)
        weights = np.array(self._terms.operations.seasons)[months % 12]
        prices = np.full(days, self._price(year, fixed.merchant))
        factor = self._scale
        if self._seed is not None:
            random = np.random.default_rng([self._seed, 2, period.number])
            spread = _MONTHLY_SPREAD / len(period.months) ** 0.5
            factor *= self._year_factor(self._seed, year) * max(random.normal(1, spread), 0)
            weights = weights * random.gamma(_DAILY_SHAPE, size=days)
            prices = prices * random.lognormal(-(_PRICE_SPREAD**2) / 2, _PRICE_SPREAD, days)
        total_wh = min(round(fixed.p50_wh * factor), fixed.max_energy_wh)
        wh = _daily_wh(total_wh, weights, fixed.max_energy_wh / days)
        return PeriodReadings(bounds[:-1], bounds[1:], wh, np.round(prices * _MILLION).astype(int))

    def _price(self, year: int, merchant: bool) -> float:
        if merchant:
            return float(self._merchant_prices[year + 1])
        return _WHOLESALE_PER_MWH * (1 + self._terms.costs.inflation) ** year

    def _year_factor(self, seed: int, year: int) -> float:
        plant = self._terms.plant
        lifetime = np.random.default_rng([seed, 0]).normal(1, plant.long_term_uncertainty)
        yearly = np.random.default_rng([seed, 1, year]).normal(1, plant.yearly_variability)
        return max(lifetime, 0) * max(yearly, 0)


def _daily_wh(total_wh: int, weights: NDArray[np.float64], most_wh: float) -> NDArray[np.int64]:
    """Share out the energy, evening the days just enough that none is over the farm's capacity."""
    shares = weights / weights.mean()
    room = max(most_wh * len(shares) / max(total_wh, 1) - 1, 0)
    if shares.max() - 1 > room:
        shares = 1 + (shares - 1) * room / (shares.max() - 1)
    return np.array(split(total_wh, shares.tolist()), dtype=np.int64)
