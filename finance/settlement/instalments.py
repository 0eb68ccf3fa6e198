"""Turns the model's yearly loan into instalments that follow the wind's seasons. Whole cents."""

from collections.abc import Sequence
from typing import NamedTuple


class Instalment(NamedTuple):
    """`capitalised` is interest that the instalment does not cover, and that joins the debt."""

    interest: int
    principal: int
    capitalised: int

    @property
    def service(self) -> int:
        return self.interest + self.principal


def period_rate(yearly_rate: float, periods_per_year: int) -> float:
    """The rate for one period that compounds to `yearly_rate`."""
    return (1 + yearly_rate) ** (1 / periods_per_year) - 1 if periods_per_year > 1 else yearly_rate


def instalments(
    opening: int, closing: int, year_end_service: int, weights: Sequence[float], rate: float
) -> list[Instalment]:
    """One year's instalments, in proportion to `weights`, that take the debt to `closing`.

    Interest runs on the actual balance at `rate` a period, rounded to the nearest cent. Cash paid
    before the year's end saves interest, so the instalments add up to a little less than the
    model's `year_end_service`, and the notes yield their stated rate whatever the period.
    """
    last = len(weights) - 1
    grown = sum(weight * (1 + rate) ** (last - at) for at, weight in enumerate(weights))
    balance, year = opening, []
    for at, weight in enumerate(weights):
        accrued = round(balance * rate)
        wanted = balance + accrued - closing if at == last else year_end_service * weight / grown
        pays = year_end_service or not closing
        service = min(max(round(wanted), 0), balance + accrued) if pays else 0
        interest = min(accrued, service)
        year.append(Instalment(interest, service - interest, accrued - interest))
        balance += accrued - service
    return year
