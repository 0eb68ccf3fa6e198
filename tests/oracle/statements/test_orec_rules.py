import json
from datetime import date, timedelta

import pytest

YEARS = {
    "operations.period": "year",
    "operations.start": date(2025, 1, 1),
    "operations.energy_year_start_month": 1,
    "operations.orec_allowance_mwh": 100_000,
    "plant.life_years": 5,
    "debt.fraction": 0,
}


@pytest.mark.parametrize(
    ("changes", "winds", "paid"),
    [
        ({}, [1.3, 0.9, 0.9, 0.5], [100, 100, 100, 60]),
        ({"operations.orec_banking_years": 0}, [1.3, 0.9], [100, 90]),
        ({"operations.orec_banking_years": 1}, [2, 2, 0, 0], [100, 100, 100, 0]),
        ({}, [0.8, 1.3], [80, 100]),
        ({"operations.carry_unmet_allowance": True}, [0.8, 1.3], [80, 120]),
        (
            {"revenue.orec_term_years": 2, "revenue.merchant_price_per_mwh": 50},
            [1.3, 1, 0.5],
            [100, 100, 0],
        ),
    ],
    ids=["banked", "no banking", "lapsed", "unmet is lost", "unmet carries", "end of term"],
)
def test_the_allowance_caps_payment_and_the_rest_is_banked(
    cli, funded, books, changes, winds, paid
):
    folder = funded(YEARS | changes, 1)
    for wind in winds:
        cli.json("settle", "--dir", folder, "--simulate", "--p50", "--periods", 1, "--wind", wind)
    periods = books(folder, 0)
    assert [row["orec_mwh"] / 1000 for row in periods] == paid
    assert [row["orec_revenue"] / 100_000 for row in periods] == paid


def test_a_quarter_that_spans_june_is_paid_at_two_prices(cli, funded, books, files):
    folder = funded({"revenue.price_per_mwh": 98.10, "revenue.price_escalation": 0.02}, 1)
    cli.json("settle", "--dir", folder, *files(181))
    assert float(books(folder)[1]["orec_revenue"]) == 300 * (61 * 9810 + 30 * 10006) / 100


def test_a_correction_flows_into_the_next_period(cli, funded, books, files):
    folder = funded(None, 1)
    first = files(90)
    cli.json("settle", "--dir", folder, *first)
    [settled] = books(folder, 0)

    def revised(day):
        return 200 if day == date(2025, 2, 3) else 300

    waiting = cli("settle", "--dir", folder, *files(90, revised, name="revised"))
    assert "give them again" in waiting.err
    later = files(181, revised, name="later")
    cli.json("settle", "--dir", folder, *later)
    unchanged, carrying = books(folder, 0)
    assert unchanged == settled
    assert carrying["corrects"] == ["2025-01 to 2025-03"]
    assert carrying["mwh_correction"] == -100
    assert (carrying["revenue_correction"], carrying["refund_correction"]) == (-10_000, -4000)
    assert carrying["cash_in"] == (91 * 300 - 100) * (100 + 40)
    assert cli.json("audit", "--dir", folder, *later)["ok"]
    assert cli("audit", "--dir", folder, *first).status == 1


def test_a_correction_larger_than_a_period_takes_several(cli, funded, books, files):
    folder = funded(None, 1)
    cli.json("settle", "--dir", folder, *files(90, 500))
    cli.json("settle", "--dir", folder, *files(365, 200, name="revised"))
    periods = books(folder, 0)
    assert [row["revenue_correction"] for row in periods] == [0, -1_820_000, -880_000, 0]
    assert sum(row["cash_in"] for row in periods) == 365 * 200 * 140


def test_a_gap_blocks_its_period_until_a_policy_is_chosen(cli, funded, books, files):
    folder = funded(None, 1)
    holed = files(181, lambda day: None if day == date(2025, 5, 5) else 300)
    message = cli.error("settle", "--dir", folder, *holed)
    assert "2025-05-05" in message
    assert "--gaps" in message
    assert books(folder) == []

    filling = "1 missing reading or price was filled in (--gaps zero)"
    said = cli("settle", "--dir", folder, *holed, "--gaps", "zero", "--json")
    assert (said.status, json.loads(said.out)["settled"]) == (0, 2)
    assert filling in said.err
    whole, filled = books(folder)
    assert (whole["gap_policy"], filled["gap_policy"], filled["mwh"]) == (None, "zero", 90 * 300)
    assert cli.json("settle", "--dir", folder, *holed)["settled"] == 0
    [doubt] = cli.json("audit", "--dir", folder, *holed)["unverified"]
    assert filling in doubt


def test_a_revision_with_a_new_gap_is_corrected_under_a_policy_and_named_without_one(
    cli, funded, books, files
):
    folder = funded(None, 1)
    cli.json("settle", "--dir", folder, *files(90))
    changes = {date(2025, 2, 3): 200, date(2025, 3, 3): None}
    given = "--dir", folder, *files(273, lambda day: changes.get(day, 300), name="revised")
    assert "2025-01 to 2025-03 is not corrected" in cli("settle", *given, "--periods", 1).err

    cli.json("settle", *given, "--gaps", "interpolate")
    assert [row["mwh_correction"] for row in books(folder, 0)] == [0, 0, -100]
    assert cli.json("audit", *given)["ok"]


def test_a_new_gap_alone_does_not_replace_readings_that_were_settled(cli, funded, books, files):
    folder = funded(None, 1)
    cli.json("settle", "--dir", folder, *files(90))
    holed = files(181, lambda day: None if day == date(2025, 3, 3) else 300, name="holed")
    cli.json("settle", "--dir", folder, *holed, "--gaps", "zero")
    assert [row["corrects"] for row in books(folder, 0)] == [[], []]


def test_a_settled_period_that_the_prices_no_longer_cover_is_named(cli, funded, files, tmp_path):
    folder, recent = funded(None, 1), tmp_path / "recent.csv"
    cli.json("settle", "--dir", folder, *files(90))
    days = (date(2025, 4, 1) + timedelta(n) for n in range(91))
    recent.write_text("date,price [USD/MWh]\n" + "".join(f"{day},40\n" for day in days))
    said = cli("settle", "--dir", folder, *files(181, 200, name="later")[:2], "--prices", recent)
    assert said.status == 0
    assert "2025-01 to 2025-03: not compared with what was settled" in said.err


def test_actual_costs_are_paid_and_audited(cli, funded, books, files, tmp_path):
    folder, costs, readings = funded(None, 1), tmp_path / "costs.csv", files(181)
    costs.write_text("month,opex\n2025-01,560000.25\n")
    cli.json("settle", "--dir", folder, *readings, "--costs", costs)
    assert [float(row["opex"]) for row in books(folder)] == [560_000.25, 500_000]
    assert len(cli.json("audit", "--dir", folder)["unverified"]) == 1
    assert cli.json("audit", "--dir", folder, "--costs", costs)["unverified"] == []
    costs.write_text("month,opex\n2025-01,560000\n")
    assert cli("audit", "--dir", folder, "--costs", costs).status == 1
