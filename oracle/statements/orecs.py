"""What metered energy earns under New Jersey's OREC rules (N.J.A.C. 14:8-6)."""

from dataclasses import dataclass

from ...finance.settlement.periods import Period
from ...finance.settlement.schedule import WH_PER_MWH, PeriodTerms
from ...finance.terms.operations import Operations
from ...finance.units import MWH, Unit
from ..readings.period import PeriodReadings


@dataclass(frozen=True)
class Metered:
    """All that a statement needs of a period's readings."""

    energy_wh: int
    before_step_wh: int
    wholesale_revenue: int


def metered(readings: PeriodReadings, period: Period, cash: Unit) -> Metered:
    return Metered(
        energy_wh=readings.energy_wh(period.start, period.end),
        before_step_wh=readings.energy_wh(period.start, period.step),
        wholesale_revenue=readings.wholesale_cents(period.start, period.end) * cash.cent,
    )


def orec_revenue_down(orec_wh: int, after_step_wh: int, terms: PeriodTerms) -> int:
    return (orec_wh * terms.orec_price + after_step_wh * terms.orec_price_after_step) // WH_PER_MWH


class OrecBank:
    """Pays ORECs up to each energy year's allowance, and banks the rest.

    Banked ORECs are paid first, oldest first, at the price of the year that pays them. They lapse
    `orec_banking_years` after the year of their generation, and all lapse at the end of the term.
    """

    def __init__(self, operations: Operations) -> None:
        self._operations = operations
        allowance = operations.orec_allowance_mwh
        self._allowance_wh = None if allowance is None else MWH.down(allowance)
        self._year = -1
        self._room_wh = 0
        self._banked_wh: dict[int, int] = {}

    def pay(self, period: Period, terms: PeriodTerms, readings: Metered) -> tuple[int, int]:
        """The Wh paid before the period's price step and after it. Periods come in order."""
        if terms.merchant:
            return 0, 0
        # What the farm draws from the grid is netted within the period, and earns nothing.
        generated = max(readings.energy_wh, 0)
        before = min(max(readings.before_step_wh, 0), generated)
        paid = self._pay_in(period.energy_year, before)
        if period.step == period.end:
            return paid, 0
        return paid, self._pay_in(period.energy_year + 1, generated - before)

    def _pay_in(self, year: int, generated_wh: int) -> int:
        if self._allowance_wh is None:
            return generated_wh
        if year > self._year:
            carried = self._room_wh if self._operations.carry_unmet_allowance else 0
            self._year, self._room_wh = year, self._allowance_wh + carried
            oldest = year - self._operations.orec_banking_years
            self._banked_wh = {y: wh for y, wh in self._banked_wh.items() if y >= oldest}
        self._banked_wh[year] = self._banked_wh.get(year, 0) + generated_wh
        room_before = self._room_wh
        for vintage, banked in self._banked_wh.items():
            paid = min(banked, self._room_wh)
            self._banked_wh[vintage] -= paid
            self._room_wh -= paid
        return room_before - self._room_wh
