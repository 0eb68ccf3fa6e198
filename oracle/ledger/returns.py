"""The yearly rate that an investment has returned, before the holder's own tax."""

import math
from collections.abc import Sequence

from ...finance.engine.returns import irr


def yearly_return(invested: float, payouts: Sequence[float], periods_per_year: int) -> float | None:
    """The IRR of paying `invested` as operation starts, for a payout at each period's end.

    It counts cash alone: tokens that are still held add nothing.
    """
    if invested <= 0 or not any(payouts):
        return None
    rate = float(irr([-invested, *payouts]).rate)
    return None if math.isnan(rate) else (1 + rate) ** periods_per_year - 1
