"""After a false statement, honest reporters put the books right and pay no one twice."""

from dataclasses import replace

import pytest

from windshare.finance.settlement.books import Books
from windshare.finance.settlement.statement import Figures, Revision

CFD = {"revenue.contract": "cfd"}


@pytest.fixture
def lie(cli, monkeypatch):
    """Settles with reporters who change the statement so."""

    def settle(folder, given, **changes):
        honest = Books.draw_up
        with monkeypatch.context() as patch:
            patch.setattr(Books, "draw_up", lambda *args: replace(honest(*args), **changes))
            cli.json("settle", "--dir", folder, *given, "--paid", 0)

    return settle


@pytest.mark.parametrize("contract", ["orec", "cfd"])
@pytest.mark.parametrize("figure", ["refund", "revenue"])
def test_a_false_bill_sends_the_counterparty_no_more_than_its_due(
    cli, funded, files, lie, contract, figure
):
    folder = funded({"revenue.contract": contract}, 0)
    lie(folder, files(90), correction=Figures(**{figure: 5 * 10**12}))
    cli.json("settle", "--dir", folder, *files(365))
    ledger = cli.json("ledger", "--dir", folder)
    refund, totals = 365 * 300 * 40 * (contract == "orec"), ledger["totals"]
    assert float(totals["state_refund"]) == refund
    assert float(totals["cash_in"]) == 365 * 300 * 100 + refund
    assert ledger["periods"][-1]["receivable"] == "0.00"


def test_costs_planted_by_one_statement_are_not_paid_on_its_word(cli, funded, files, lie, tmp_path):
    folder = funded(None, 0)
    [first] = cli.json("settle", "--dir", folder, *files(90))["periods"]
    lie(folder, files(181), revisions=(Revision(0, first["readings_hash"], 10**30, 0),))
    given = "settle", "--dir", folder, *files(273)
    assert "2025-01 to 2025-03: an earlier statement gives it operating costs" in cli.error(*given)
    (costs := tmp_path / "costs.csv").write_text("month,opex\n2025-01,500000\n")
    cli.json(*given, "--costs", costs)
    assert cli.json("ledger", "--dir", folder)["totals"]["opex"] == "1500000.00"


def test_a_revision_of_merchant_revenue_owes_a_former_counterparty_nothing(
    cli, funded, books, files
):
    folder = funded(CFD | {"revenue.term_years": 1, "revenue.merchant_price_per_mwh": 60}, 0)
    cli.json("settle", "--dir", folder, *files(455, lambda day: 300 if day.year == 2025 else 590))
    cli.json("settle", "--dir", folder, *files(730, lambda day: 300 if day.year == 2025 else 100))
    rows = books(folder, 0)[4:]
    assert [row["state_refund"] for row in rows] == [0] * 4
    assert [row["revenue_correction"] for row in rows] == [0, -364_000, -368_000, -368_000]


@pytest.mark.parametrize("price", [40, 80])
def test_a_net_draw_earns_no_difference_now_or_later(cli, funded, books, files, price):
    folder, drawing = funded(CFD, 0), lambda day: -5 if day.month < 4 else 300
    cli.json("settle", "--dir", folder, *files(181, drawing, price))
    drawn, later = books(folder, 0)
    assert (drawn["difference_payment"], drawn["wholesale_revenue"]) == (0, -450 * price)
    assert later["revenue_correction"] == 0


def test_power_drawn_in_a_negative_run_is_netted_too(cli, funded, books, files):
    folder = funded(CFD | {"revenue.negative_price_hours": 6}, 0)
    special = {10: (10, 40), 20: (-15, -1)}

    def column(at):
        return lambda day: special.get(day.timetuple().tm_yday, (0, 40))[at]

    cli.json("settle", "--dir", folder, *files(90, column(0), column(1)))
    [row] = books(folder, 0)
    assert (row["mwh"], row["difference_payment"]) == (-5, 0)
