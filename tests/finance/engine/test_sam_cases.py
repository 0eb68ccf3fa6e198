import json
from pathlib import Path

import numpy as np
import pytest

from windshare.finance import model
from windshare.finance.terms import parse_terms

FILES = (Path(__file__).parents[2] / "cases" / name for name in ("sam.json", "sam-by-year.json"))
CASES = [case for file in FILES for case in json.loads(file.read_text())]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_model_gives_sams_figures(case):
    result = model(parse_terms(case["terms"], case["name"])).to_json()
    expected = dict(case["expected"])

    for name, values in expected.pop("years").items():
        tolerance = 1e-6 * max(1, np.abs(values).max())
        assert result["years"][name] == pytest.approx(values, abs=tolerance), name
    # SAM's IRR routine stops early, and a solved NPV is a small difference of large sums.
    assert result["equity_irr"] == pytest.approx(expected.pop("equity_irr"), abs=1e-5)
    npv = expected.pop("equity_npv")
    assert result["equity_npv"] == pytest.approx(npv, abs=1e-6 * expected["equity"])
    for name, value in expected.items():
        assert result[name] == (None if value is None else pytest.approx(value, rel=1e-6)), name
