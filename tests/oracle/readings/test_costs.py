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


@pytest.mark.parametrize(
    "lines",
    [
        ["month,Opex (kEUR),Corporation tax (€)", "2028-06,1.5,20"],
        ["month,operating_costs_eur,tax", "2028-06,1500,20"],
        ["Amounts in EUR '000", "month,opex,tax", "2028-06,1.5,0.02"],
    ],
)
def test_costs_are_read_in_their_unit(saved, lines):
    assert read_costs(saved(*lines), "EUR") == {date(2028, 6, 1): Costs(150_000, 2000)}


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("opex (DKK),tax", "in DKK and the project's are in EUR"),
        ("opex,tax (%)", "unclear"),
        ("opex,Federal tax due", "meant as `tax`"),
        ("opex,operating costs", "which of"),
    ],
)
def test_a_doubtful_column_of_costs_is_refused(saved, head, message):
    with pytest.raises(InputError, match=message):
        read_costs(saved(f"month,{head}", "2028-06,1,2"), "EUR")


def test_a_column_that_is_not_read_is_told(saved):
    notes = []
    read_costs(saved("month,opex,insurance", "2028-06,1,2"), note=notes.append)
    assert "did not read 'insurance'" in notes[0]
