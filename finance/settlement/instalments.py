"""Turns the model's yearly loans into instalments for each period. Amounts are whole cents."""

from collections.abc import Sequence

import numpy as np

from ..engine.junior import outstanding
from ..terms.money import Junior
from .waterfall import Instalment


def period_rate(yearly_rate: float, periods_per_year: int) -> float:
    """The rate for one period that compounds to `yearly_rate`."""
    return (1 + yearly_rate) ** (1 / periods_per_year) - 1 if periods_per_year > 1 else yearly_rate


def senior_instalments(
    opening: int, closing: int, year_end_service: int, weights: Sequence[float], rate: float
) -> list[Instalment]:
    """One year's instalments, in proportion to `weights`, that take the debt to `closing`.

    Interest runs on the actual balance at `rate` a period, rounded to the nearest cent. Cash paid
    before the year's end saves interest, so the instalments add up to a little less than the
    model's `year_end_service`, and the notes yield their stated rate whatever the period. Interest
    that an instalment does not cover joins the debt.
    """
    # The last period that has any cash takes the rounding, and later ones only add their interest.
    end, last = len(weights) - 1, max(at for at, weight in enumerate(weights) if weight)
    grown = sum(weight * (1 + rate) ** (end - at) for at, weight in enumerate(weights))
    balance, year = opening, []
    for at, weight in enumerate(weights):
        accrued = round(balance * rate)
        wanted = year_end_service * weight / grown
        if at == last:
            wanted = balance + accrued - round(closing / (1 + rate) ** (end - last))
        pays = year_end_service or not closing
        service = min(max(round(wanted), 0), balance + accrued) if pays else 0
        interest = min(accrued, service)
        balance += accrued - service
        year.append(Instalment(interest, service - interest, balance))
    return year


def junior_instalments(
    junior: Junior | None, opening: int, periods_per_year: int, count: int
) -> list[Instalment]:
    """The instalments of `count` periods. They follow the closed form, and not the seasons."""
    if junior is None:
        return [Instalment()] * count
    years = np.arange(1, count + 1) / periods_per_year
    parts = outstanding(junior.repayment, junior.rate, junior.tenor_years, years)
    rate, balance, due = period_rate(junior.rate, periods_per_year), opening, []
    for part in parts.tolist():
        closing = round(opening * part)
        due.append(Instalment(round(balance * rate), balance - closing, closing))
        balance = closing
    return due
