import csv
import itertools

import numpy as np
import pytest

from windshare.finance import InputError, model, sweep
from windshare.finance.scenarios.axes import parse_axes
from windshare.finance.scenarios.sweep import BATCH
from windshare.finance.terms import default_terms

TERMS = default_terms()


def test_an_infeasible_case_is_marked_and_spoils_no_other():
    too_long, sound = sweep(TERMS, {"debt.tenor_years": [30, 18]}).cases()
    assert "longer than the farm's life" in too_long["error"]
    assert (too_long["debt"], sound["error"]) == (None, None)
    assert sound["debt"] == pytest.approx(model(TERMS).debt, rel=1e-12)


def test_a_fraction_sizes_sculpted_debt_and_the_sweep_says_so():
    result = sweep(
        TERMS, {"debt.tenor_years": range(10, 13), "debt.fraction": np.array([0.4, 0.9])}
    )
    assert result["gearing"] == pytest.approx(np.array([[0.4, 0.9]] * 3))
    assert "in place of debt.dscr" in result.notes[0]


def test_a_key_that_changes_nothing_is_pointed_out():
    assert "change no figure" in sweep(TERMS, {"equity.target_irr": [0.08, 0.1]}).notes[0]


def test_the_csv_holds_every_case_exactly_across_batches(tmp_path):
    result = sweep(TERMS, {"debt.tenor_years": [5, 30], "debt.fraction": np.linspace(0, 1, BATCH)})
    result.write_csv(tmp_path / "cases.csv")
    with (tmp_path / "cases.csv").open(newline="") as file:
        for row, case in zip(csv.DictReader(file), result.cases(), strict=True):
            case["warnings"] = " ".join(case["warnings"]) or None
            read = {k: type(case[k])(text) if text else None for k, text in row.items()}
            assert read == case


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "from 1 to"),
        ({"debt.rate": [0.05, 6]}, "write 0.06 for 6%"),
        ({"debt.rate": [float("nan")]}, "debt.rate = nan"),
        ({"debt.rate": []}, "list of numbers"),
        ({"debt.rate": 0.05}, "list of numbers"),
        ({"debt.tenor_years": [7.5]}, "debt.tenor_years = 7.5"),
        ({"debt.tenor": [7]}, "did you mean debt.tenor_years"),
        ({"debt.repayment": ["annuity"]}, "not a number"),
        ({"site.losses": [0.1]}, "site: give either"),
        ({"costs.capex": itertools.count(1)}, "at most 2,000,000 cases"),
    ],
)
def test_values_that_no_sheet_could_have_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        sweep(TERMS, vary)


def test_a_range_includes_its_end():
    axes = parse_axes(["a=0.1:0.3:0.1", "b = 3:1:-1", "c=1, 2.5", "d=0:1:0.4"])
    assert axes == {"a": [0.1, 0.2, 0.3], "b": [3, 2, 1], "c": [1, 2.5], "d": [0, 0.4, 0.8]}


@pytest.mark.parametrize(
    "option", ["a", "a=", "a=1:2", "a=2:1:1", "a=1:2:0", "a=5%", "a=0:1:1e-99"]
)
def test_a_bad_option_is_quoted(option):
    with pytest.raises(InputError, match=f"--vary {option}: "):
        parse_axes([option])
