"""Money raised two years before the small farm operates, and spent 40% and then 60%."""

import shutil
from datetime import date, datetime
from decimal import Decimal

import pytest

from windshare.oracle.chain.keys import role_key

BUILD = {
    "offering.closes": "construction",
    "construction.spending": [0.4, 0.6],
    "operations.period": "year",
    "debt.reserve_months": 6,
    "junior": {"amount": 2_000_000, "rate": 0.08, "tenor_years": 2, "repayment": "annuity"},
}
REPORTERS = [role_key(f"reporter_{number}").address for number in (1, 2, 3)]


@pytest.fixture(scope="module")
def closed(funded):
    return funded(BUILD)


@pytest.fixture
def at(closed, tmp_path):
    return "--dir", shutil.copytree(closed, tmp_path / "project")


def amounts(build):
    return Decimal(build["drawn"]), Decimal(build["undrawn"])


def test_a_stage_is_drawn_when_a_quorum_has_certified_it_apart(cli, at):
    drawn, proceeds = amounts(cli.json("construction", "status", *at))
    assert drawn == 0
    for _ in range(2):
        assert amounts(cli.json("construction", "certify", *at, "--as", REPORTERS[0]))[0] == 0
    assert "not a reporter" in cli.error(
        "construction", "certify", *at, "--as", role_key("issuer").address
    )
    assert "next to certify is 1" in cli.error("construction", "certify", *at, "--stage", 2)

    first = round(proceeds * Decimal("0.4"), 2)
    build = cli.json("construction", "certify", *at, "--as", REPORTERS[1])
    assert amounts(build) == (first, proceeds - first)
    assert cli.json("construction", "certify", *at, "--as", REPORTERS[2], "--stage", 1) == build
    assert Decimal(cli.json("withdraw", *at, "--all")["withdrawn"]) == first

    assert amounts(cli.json("construction", "certify", *at)) == (proceeds, 0)
    assert "already complete" in cli.error("construction", "abandon", *at)
    assert "certified stage 2 of the build" in cli("ledger", *at).out


def test_files_are_refused_until_the_build_is_complete(cli, at, files):
    assert "stage 1 of 2" in cli.error("settle", *at, *files(365))
    assert not list(at[1].glob("readings/*"))


def test_a_simulation_plays_the_stages_on_their_days_and_pays_the_forecast(cli, at, books):
    cli.json("settle", *at, "--simulate", "--p50")
    ledger = cli.json("ledger", *at)
    days = [stage["drawn_on"] for stage in ledger["construction"]["stages"]]
    assert days == ["2023-01-01", "2024-01-01"]
    assert cli.json("withdraw", *at, "--account", role_key("issuer").address)["accounts"] == 0
    assert ledger["returns"] == ledger["forecast"]
    assert ledger["returns"]["notes"]["yearly_return"] == pytest.approx(0.06, abs=1e-6)
    assert ledger["returns"]["junior"]["yearly_return"] == pytest.approx(0.08, abs=1e-6)
    assert len(books(at[1])) == 3


def test_a_wait_of_three_years_is_in_the_forecast_and_on_the_chain(cli, funded, books):
    folder = funded(BUILD | {"construction.spending": [0.2, 0.3, 0.5]}, 0)
    cli.json("settle", "--dir", folder, "--simulate", "--p50")
    ledger, periods = cli.json("ledger", "--dir", folder), books(folder)
    assert ledger["returns"] == ledger["forecast"]
    rates = {"share": ledger["forecast"]["shares"]["yearly_return"], "note": 0.06, "junior": 0.08}
    for token, rate in rates.items():
        payouts = enumerate((float(row[f"payout_per_{token}"]) for row in periods), start=4)
        assert sum(cash / (1 + rate) ** year for year, cash in payouts) == pytest.approx(100)


@pytest.mark.parametrize("stages", [0, 1])
def test_what_is_undrawn_goes_back_by_rank(cli, at, books, tmp_path, stages):
    sizes = {
        k: Decimal(t["size"]) for k, t in cli.json("escrow", "status", *at)["tranches"].items()
    }
    for _ in range(stages):
        cli.json("construction", "certify", *at)
    assert "long stop" in cli.error("construction", "abandon", *at)
    cli.json("advance", *at, "--days", 900)
    drawn, undrawn = amounts(cli.json("construction", "status", *at))
    build = cli.json("construction", "abandon", *at)
    assert (*amounts(build), Decimal(build["returned"])) == (drawn, 0, undrawn)

    ledger, [row] = cli.json("ledger", *at), books(at[1])
    times = {e["event"]: datetime.fromisoformat(e["time"]) for e in ledger["activity"]}
    years, left = (times["Abandoned"] - times["Closed"]).days / 365, sum(sizes.values()) - drawn
    paid = {
        "notes": row["interest"] + row["principal"],
        "junior": row["junior_interest"] + row["junior_principal"],
        "shares": row["dividend"],
    }
    assert sum(paid.values()) == left
    for token, rate in ("notes", 0.06), ("junior", 0.08):
        owed = float(sizes[token]) * (1 + rate) ** (years // 1) * (1 + rate * (years % 1))
        assert float(paid[token]) == pytest.approx(min(owed, float(left)), abs=0.01)
        left -= paid[token]
    assert (paid["shares"] > 0) == (stages == 0)
    held = (times["Abandoned"].date() - date(2023, 1, 1)).days / 365
    growth = float(paid["notes"] / sizes["notes"]) ** (1 / held)
    assert ledger["returns"]["notes"]["yearly_return"] == pytest.approx(growth - 1)
    assert ledger["outlook"] == ledger["returns"]

    claimed = Decimal(cli.json("claim", *at, "--all")["claimed"])
    assert 0 <= sum(paid.values()) - claimed < Decimal("0.0001")
    assert "no cash to release" in cli.error("release", *at)
    assert "abandoned" in cli.error("settle", *at, "--simulate")
    cli.json("export", *at, "--out", tmp_path / "book.xlsx")


def test_a_farm_that_is_sold_built_has_no_stages(cli, funded):
    at = "--dir", funded()
    assert amounts(cli.json("construction", "status", *at)) == (18_000_000, 0)
    assert "ready built" in cli.error("construction", "certify", *at)
