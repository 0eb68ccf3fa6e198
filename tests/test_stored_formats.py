"""What users stored with format 1 must open in every later version. All of it is simulated."""

import json
import shutil
from pathlib import Path

import pytest

from windshare.finance import load_terms, model

BUYER = "0x26980B614a96A3C9db800c509B1215a10563D599"


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(__file__).parent / "fixtures" / "format-1", tmp_path / "stored")
    monkeypatch.chdir(copy)


def holds(now, then):
    """Whether `now` has all that `then` had. Keys may be added, and sentences reworded."""
    if isinstance(then, dict):
        return all(key == "text" or holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_the_ledger_is_as_it_was(cli):
    then = json.loads(Path("ledger.json").read_text())
    assert len(then["periods"]) == 2
    assert holds(cli.json("ledger", "--dir", "project"), then)


def test_the_term_sheet_gives_the_debt_that_was_issued():
    issued = json.loads(Path("project/schedule.json").read_text())["debt"] / 10**6
    assert model(load_terms("terms.toml")).debt == pytest.approx(issued, abs=0.01)


def test_its_signatures_and_its_order_hold_and_it_settles_to_the_end(cli):
    folder, files = ("--dir", "project"), ("--meter", "meter.csv", "--prices", "prices.csv")
    assert cli.json("settle", *folder, *files, "--signatures", "signed.json")["settled"] == 1
    assert cli.json("market", "fill", "order.json", *folder, "--as", BUYER)["filled"] == "1"
    assert (
        cli.json("settle", *folder, "--simulate", "--p50")["periods"][-1]["debt_balance"] == "0.00"
    )
    assert cli.json("claim", *folder, "--all")["holders"] == 5
    assert cli.json("audit", *folder, *files)["ok"]
