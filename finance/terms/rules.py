"""Rules between the values of several keys. They take arrays, so a sweep can apply them by case."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from .sheet import Terms

HOURS_PER_YEAR = 8760


class Rule(NamedTuple):
    """`broken` takes the values of `keys`. A rule with an omitted key does not apply."""

    keys: tuple[str, ...]
    broken: Callable[..., Any]
    reason: str
    waived_by: str | None = None

    def applies(self, given: Callable[[str], bool]) -> bool:
        return all(map(given, self.keys)) and not (self.waived_by and given(self.waived_by))


_FOR_ALL = (
    Rule(
        ("debt.tenor_years", "plant.life_years"),
        lambda tenor, life: tenor > life,
        "the debt's tenor is longer than the farm's life",
    ),
    Rule(
        ("junior.tenor_years", "plant.life_years"),
        lambda tenor, life: tenor > life,
        "the junior notes' tenor is longer than the farm's life",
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
        ("revenue.term_years", "plant.life_years"),
        lambda term, life: term < life,
        "the contract ends before the farm does, so revenue.merchant_price_per_mwh is needed",
        waived_by="revenue.merchant_price_per_mwh",
    ),
    Rule(
        ("turbine.rating_mw", "plant.capacity_mw"),
        lambda rating_mw, capacity_mw: rating_mw > capacity_mw,
        "one turbine is larger than the farm",
    ),
)


def rules_of(terms: "Terms") -> Iterator[Rule]:
    """The rules that bind a sheet, some of which depend on choices that are not numbers."""
    yield from _FOR_ALL
    per_year = terms.operations.periods_per_year
    yield Rule(
        ("junior.tenor_years",),
        # Months have no exact decimal, so a tenor need be right to three places only.
        lambda tenor: abs(tenor - (tenor * per_year + 0.5) // 1 / per_year) > 0.0005,
        f"the junior tenor is not a whole number of periods, at {per_year} a year",
    )
    if not terms.revenue.stated_prices:
        yield Rule(
            ("revenue.term_years", "equity.target_irr"),
            lambda term, _: term == 0,
            "a farm with no contract has no price to solve for",
        )
