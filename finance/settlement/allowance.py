"""The yearly cap on the energy that a contract pays for, as New Jersey's OREC awards have."""

from ..terms.operations import Operations
from ..units import MWH
from .amounts import Amount, least
from .periods import Period


class Allowance:
    """Pays for energy up to each energy year's allowance, if there is one, and banks the rest.

    Banked energy is paid first, oldest first, at the price of the year that pays it. It lapses
    `orec_banking_years` after the year of its generation.
    """

    def __init__(self, operations: Operations) -> None:
        self._operations = operations
        allowance = operations.orec_allowance_mwh
        self._allowance_wh = None if allowance is None else MWH.down(allowance)
        self._year = -1
        self._room_wh: Amount = 0
        self._banked_wh: dict[int, Amount] = {}

    def pay(self, period: Period, counted_wh: tuple[Amount, Amount]) -> tuple[Amount, Amount]:
        """The Wh paid before the period's price step and after it. Periods come in order."""
        paid = self._pay_in(period.energy_year, counted_wh[0])
        if period.step == period.end:
            return paid, 0
        return paid, self._pay_in(period.energy_year + 1, counted_wh[1])

    def _pay_in(self, year: int, generated_wh: Amount) -> Amount:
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
            paid = least(banked, self._room_wh)
            self._banked_wh[vintage] = banked - paid
            self._room_wh = self._room_wh - paid
        return room_before - self._room_wh
