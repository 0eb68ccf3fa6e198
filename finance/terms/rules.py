"""Rules between the values of several keys. They take arrays, so a sweep can apply them by case."""

from collections.abc import Callable
from typing import Any, NamedTuple

HOURS_PER_YEAR = 8760


class Rule(NamedTuple):
    """`broken` takes the values of `keys`. A rule with an omitted key does not apply."""

    keys: tuple[str, ...]
    broken: Callable[..., Any]
    reason: str
    waived_by: str | None = None

    def applies(self, given: Callable[[str], bool]) -> bool:
        return all(map(given, self.keys)) and not (self.waived_by and given(self.waived_by))


RULES = (
    Rule(
        ("debt.tenor_years", "plant.life_years"),
        lambda tenor, life: tenor > life,
        "the debt's tenor is longer than the farm's life",
    ),
    Rule(
        ("plant.net_aep_mwh", "plant.capacity_mw"),
        lambda energy_mwh, capacity_mw: energy_mwh > capacity_mw * HOURS_PER_YEAR,
        "the energy is more than the farm makes at full power all year",
    ),
    Rule(
        ("costs.decommissioning_years", "plant.life_years"),
        lambda years, life: years > life,
        "decommissioning is funded over more years than the farm's life",
    ),
    Rule(
        ("revenue.orec_term_years", "plant.life_years"),
        lambda term, life: term < life,
        "the ORECs end before the farm does, so revenue.merchant_price_per_mwh is needed",
        waived_by="revenue.merchant_price_per_mwh",
    ),
    Rule(
        ("turbine.rating_mw", "plant.capacity_mw"),
        lambda rating_mw, capacity_mw: rating_mw > capacity_mw,
        "one turbine is larger than the farm",
    ),
)
