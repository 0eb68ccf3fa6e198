from datetime import date, timedelta
from decimal import Decimal

import pytest

PAYMENTS = "state_refund", "opex", "tax", "interest", "principal", "dividend"
PAYMENTS += "junior_interest", "junior_principal"


@pytest.fixture
def files(tmp_path):
    """Writes simulated daily meter and price files from 2025-01-01, and gives their options.

    `mwh` and `price` are a figure, or a function of the day; a day of None is left out.
    """

    def write(days, mwh=300, price=40, name="files"):
        dates = [date(2025, 1, 1) + timedelta(days=n) for n in range(days)]
        options = []
        for option, header, values in ("meter", "MWh", mwh), ("prices", "USD/MWh", price):
            rows = [(day, values(day) if callable(values) else values) for day in dates]
            lines = [f"{day}T00:00Z,{value}\n" for day, value in rows if value is not None]
            path = tmp_path / f"{name}-{option}.csv"
            path.write_text(f"time,{option} [{header}]\n" + "".join(lines))
            options += [f"--{option}", path]
        return options

    return write


@pytest.fixture(scope="session")
def books(cli):
    """A project's periods, with amounts as decimals, after checking that no cash is lost."""

    def read(folder, opening_reserve=None):
        ledger = cli.json("ledger", "--dir", folder)
        periods = [{key: _decimal(v) for key, v in row.items()} for row in ledger["periods"]]
        held = opening_reserve
        for row in periods:
            closing = row["reserve_balance"] + row["retained_balance"]
            if held is not None:
                assert row["cash_in"] == sum(row[name] for name in PAYMENTS) + closing - held
            held = closing
        distributed = sum(row[name] for row in periods for name in PAYMENTS[3:])
        earned = sum(Decimal(holder["earned"]) for holder in ledger["holders"])
        assert 0 <= distributed - earned <= Decimal("0.000003") * len(ledger["holders"])
        assert cli.json("audit", "--dir", folder)["ok"]
        return periods

    return read


def _decimal(value):
    is_number = isinstance(value, str) and value.lstrip("-").replace(".", "").isdigit()
    return Decimal(value) if is_number else value
