"""What money costs between its drawing and the start of operation."""

import numpy as np

from ..terms import Terms
from .arrays import Array


def drawing(terms: Terms) -> tuple[float, ...]:
    """The part of the funding paid in at the start of each year of building.

    A raise that closes as building starts takes it all at once, and it waits without interest.
    """
    waiting = terms.years_before_operation
    return (1.0, *[0.0] * (waiting - 1)) if waiting else terms.construction.spending


def drawn_per_unit(terms: Terms, rate: Array) -> Array:
    """The cash drawn for each unit owed at the start of operation. The rest is interest."""
    parts = drawing(terms)
    if not parts:
        return np.ones(1)
    return 1 / np.sum([part * (1 + rate) ** (len(parts) - k) for k, part in enumerate(parts)], 0)


def undrawn_years(terms: Terms) -> float:
    """How long the average unit of a loan waits to be drawn."""
    return sum(k * part for k, part in enumerate(drawing(terms)))
