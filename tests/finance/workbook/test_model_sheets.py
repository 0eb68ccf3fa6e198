import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

from windshare.finance import model
from windshare.finance.figures import FIGURES
from windshare.finance.terms import default_terms
from windshare.finance.workbook import add_model
from windshare.finance.workbook.formulas import sections

EXTENSIONS = {
    "construction.spending": [0.2, 0.5, 0.3],
    "costs.decommissioning": 1.2e8,
    "costs.decommissioning_years": 10,
    "costs.property_tax_rate": 0.005,
    "costs.property_assessed_decline": 0.06,
    "debt.upfront_fee": 0.02,
    "debt.commitment_fee": 0.007,
    "debt.reserve_interest": 0.02,
    "debt.dscr_p90": 1.25,
    "offering.platform_fee": 0.05,
    "offering.platform_annual_fee": 0.01,
    "tax.paid_by": "project",
    "tax.itc": 0.05,
    "tax.depreciation": "straight_line",
}
SOLVE = {"revenue.price_per_mwh": None, "equity.target_irr": 0.1}
SHEETS = {
    "sculpted": {"name": "=1+1", "currency": "=2+2"},
    "capped": {"debt.max_gearing": 0.5, "tax.ptc_per_mwh": 25, "tax.ptc_escalation": 0.02},
    "annuity": {"debt.repayment": "annuity", "debt.fraction": 0.6, "tax.itc": 0.3} | SOLVE,
    "equal_principal": {"debt.repayment": "equal_principal", "debt.fraction": 0.5, "debt.rate": 0},
    "extensions": EXTENSIONS | SOLVE,
    "annuity_extensions": EXTENSIONS | {"debt.repayment": "annuity", "debt.fraction": 0.5},
    "one_building_year": {"construction.spending": [1], "tax.depreciation": "sl20"},
    "all_debt": {"debt.fraction": 1},
    "no_debt": {"debt": None},
}
EDITS = {"debt.rate": 0.045, "debt.tenor_years": 12, "revenue.price_per_mwh": 125}


def built(changes):
    workbook = openpyxl.Workbook()
    add_model(workbook, default_terms().replace(changes))
    return workbook


def named(workbook, name):
    ((sheet, address),) = workbook.defined_names[name].destinations
    return workbook[sheet][address.replace("$", "")]


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("workbooks")
    books = {name: built(changes) for name, changes in SHEETS.items()} | {"edited": built({})}
    for key, value in EDITS.items():
        named(books["edited"], key.replace(".", "_")).value = value
    for name, workbook in books.items():
        workbook.save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*convert, *folder.glob("*.xlsx")], check=True, capture_output=True)
    return {n: openpyxl.load_workbook(folder / "out" / f"{n}.xlsx", data_only=True) for n in books}


@pytest.mark.parametrize("name", [*SHEETS, "edited"])
def test_the_formulas_give_the_engines_figures(recalculated, name):
    terms, workbook = default_terms().replace(SHEETS.get(name, EDITS)), recalculated[name]
    result = model(terms)
    for figure in FIGURES:
        value = getattr(result, figure)
        expected = "none" if value is None else pytest.approx(value, rel=1e-6)
        assert named(workbook, figure).value == expected, figure

    rows = {row[0]: row for row in workbook["Model"].iter_rows(values_only=True)}
    *_, checks = parts = sections(terms).values()
    lines = {line.name: rows[line.label] for part in parts for line in part if line.yearly}
    for line, values in vars(result.years).items():
        cells = lines[line][-len(values) + 1 :]
        assert cells == pytest.approx(values[1:], abs=1e-6 * np.abs(values).max()), line
    assert [rows[check.label][1] for check in checks] == [0] * len(checks)


def test_users_text_stays_text(recalculated):
    assert [recalculated["sculpted"][s]["A1"].value for s in ("Inputs", "Model")] == ["=1+1"] * 2


def test_a_solved_price_is_marked_and_a_stated_one_is_not():
    solved, stated = (named(built(changes), "revenue_price_per_mwh") for changes in (SOLVE, {}))
    assert "Solved" in solved.offset(column=1).value
    assert solved.fill.fgColor != stated.fill.fgColor
