from datetime import date

import pytest

from windshare.finance.errors import InputError
from windshare.oracle.readings.costs import Costs, read_costs


@pytest.mark.parametrize("july", ["2028-07", "2028-07-01", "7/1/2028", "01/07/2028", "Jul-28"])
def test_costs_are_cents_by_first_day(saved, july):
    path = saved("Month,Opex ($),Tax", f'{july},"1,200.10",', "2028-06,0.07,3")
    assert read_costs(path) == {date(2028, 6, 1): Costs(7, 300), date(2028, 7, 1): Costs(120010)}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2028-06,2", "given above"),
        ("2028-07-15,2", "first day"),
        ("2028-07,-2", "not from 0"),
        ("2028-07,", "needs an amount"),
        ("2028-07,0.001", "2 decimals"),
    ],
)
def test_a_faulty_row_is_named(saved, row, message):
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        read_costs(saved("period,opex", "2028-06,1", row))
