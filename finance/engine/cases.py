"""A batch of term sheets that differ only in some of their numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..terms import Terms
from .arrays import Array, year_column


@dataclass(frozen=True)
class Cases:
    """`terms`, with each dotted key of `varied` taking one value per case.

    Energy and capex must be stated as numbers, in one or the other.
    """

    terms: Terms
    varied: Mapping[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return max(map(len, self.varied.values()), default=1)

    def __getitem__(self, key: str) -> Array:
        """A key's value in each case, or its one value if that is common to all."""
        values = self.varied[key] if key in self.varied else [self.terms.value(key)]
        return np.asarray(values, dtype=float)

    def given(self, key: str) -> bool:
        return key in self.varied or self.terms.value(key) is not None

    def years_or_life(self, key: str) -> Array:
        return self[key if self.given(key) else "plant.life_years"]

    @cached_property
    def year(self) -> Array:
        """Year 0 to the end of the longest life."""
        return year_column(int(self["plant.life_years"].max()))
