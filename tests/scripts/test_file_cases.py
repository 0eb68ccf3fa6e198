"""Made-up files in the layouts of publishers and loggers, each with its right answer."""

import json
import re
from decimal import Decimal
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "cases" / "files"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
# By file: what its refusal must name, or what must be noted where it is read.
CAUSES = {
    "register_meter_reading.csv": "--cumulative",
    "price_pln.csv": "in PLN and the project's are in EUR",
    "price_pence_in_eur.csv": "in GBP",
    "price_currency_column.csv": "in SEK",
    "sam_no_year.csv": "no year",
    "meter_jan2025_unit2.csv": "--sum",
    "sentinel_minus_9999.csv": "--missing=-9999",
    "subs_eth_heading.csv": "'ETH address' meant as `address`",
}
NOTES = {
    "frozen_value.csv": "frozen",
    "export_negative_sign.csv": "negative",
    "wind_height_in_heading.toml": "at 10 m",
    "curve_stops_at_rated.toml": "stops at 13 m/s",
}


def pattern(table, case):
    return next(table[word] for word in case["args"] if word in table)


def assert_agrees(found, expected):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys()
        for key, value in expected.items():
            assert_agrees(found[key], value)
    else:
        assert Decimal(str(found)).quantize(Decimal(str(expected))) == Decimal(str(expected))


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["args"]))
def test_a_file_gives_its_right_figure_or_a_refusal(cli, case, tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    command, folder = case["args"][0], ["--dir", tmp_path / "project"] * ("terms" in case)
    if folder:
        cli.json("deploy", case["terms"], *folder)
        if command != "offering":
            cli.json("offering", *folder, "--investors", 2)
    outcome = cli(*case["args"], *folder, "--json")
    if outcome.status or case["refusal"] == "must":
        assert outcome.status == 2 and case["refusal"] != "never", outcome.err
        assert pattern(CAUSES, case) in outcome.err
        return
    result = json.loads(outcome.out)
    figures = result["periods"][0] if command == "settle" else result.get("site", result)
    for key, expected in case.get("expect", {}).items():
        if key == "holder":
            assert expected in [h["address"] for h in cli.json("ledger", *folder)["holders"]]
        else:
            assert_agrees(figures[key], expected)
    if case.get("note"):
        told = [*result.get("notes", ()), *result.get("warnings", ())]
        assert re.search(pattern(NOTES, case), " ".join(told))
