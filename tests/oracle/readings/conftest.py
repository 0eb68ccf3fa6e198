import pytest

from windshare.finance.settlement.periods import Period
from windshare.finance.settlement.revenue import contract_of
from windshare.finance.settlement.statement import Offtake
from windshare.finance.terms import default_terms
from windshare.finance.units import cash_unit
from windshare.oracle.readings.meter import read_meter
from windshare.oracle.readings.options import ReadOptions


@pytest.fixture
def saved(tmp_path):
    """Saves its arguments as the lines of a file, and returns the path."""

    def save(*lines, name="file.csv"):
        path = tmp_path / name
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return save


@pytest.fixture(scope="session")
def wholesale_cents():
    """What the books make of readings, as one period."""

    def total(readings):
        bounds = int(readings.start[0]), int(readings.end[-1])
        period, offtake = (
            Period(0, (), bounds, (), 0, bounds[1]),
            Offtake(0, 0, 0, True, False, 0, 0),
        )
        found = contract_of(default_terms()).meter(readings.exact(), period, offtake, cash_unit(2))
        return found.wholesale_revenue

    return total


@pytest.fixture
def read(saved):
    """Reads its arguments as the lines of a meter file."""
    return lambda *lines, **options: read_meter(saved(*lines), ReadOptions(**options))
