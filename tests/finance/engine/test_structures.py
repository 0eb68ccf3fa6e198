"""Edges and extensions, on a farm whose figures can be worked out by hand."""

import subprocess
import sys

import numpy as np
import pytest

from windshare.finance import InputError, model
from windshare.finance.terms import parse_terms

# Revenue is 200 a year and O&M 50, on a capex of 1,000.
FARM = {
    "plant": {"capacity_mw": 0.001, "net_aep_mwh": 2, "life_years": 10},
    "costs": {"capex": 1000, "opex_per_kw_year": 50},
    "revenue": {"price_per_mwh": 100},
}
SCULPTED = {"debt.repayment": "sculpted", "debt.dscr": 1.5, "debt.rate": 0, "debt.tenor_years": 5}
SOLVE = {"revenue.price_per_mwh": None, "equity.target_irr": 0.1}


def run(changes):
    return model(parse_terms(FARM, "farm").replace(changes))


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("repayment", ["annuity", "equal_principal", "sculpted"])
def test_a_zero_rate_is_the_limit_of_small_rates(repayment):
    for rate in (0, 1e-12):
        loan = {"debt.repayment": repayment, "debt.fraction": 0.5, "debt.rate": rate}
        assert run(SCULPTED | loan).years.debt_service[1:6] == pytest.approx(100)


def test_sculpting_skips_years_without_cash():
    merchant = {"revenue.orec_term_years": 3, "revenue.merchant_price_per_mwh": 10}
    result = run(SCULPTED | merchant)
    assert result.years.debt_service[:6] == pytest.approx([0, 100, 100, 100, 0, 0])
    assert (result.debt, result.min_dscr) == pytest.approx((300, 1.5))
    assert warned(result, "short of cash")


def test_a_farm_that_never_has_cash_borrows_nothing():
    result = run(SCULPTED | {"revenue.price_per_mwh": 10})
    assert (result.debt, result.sized_by, result.min_dscr) == (0, "none", None)
    assert result.equity_irr is None
    assert warned(result, "no rate brings")


def test_a_binding_cap_is_met_exactly_and_a_slack_one_changes_nothing():
    capped = run(SCULPTED | {"debt.max_gearing": 0.3, "debt.reserve_months": 12})
    assert (capped.sized_by, capped.debt) == ("max_gearing", pytest.approx(300 / (1 - 0.3 / 5)))
    slack, free = (run(SCULPTED | SOLVE | {"debt.max_gearing": cap}) for cap in (0.8, 1))
    assert slack.price_per_mwh == pytest.approx(free.price_per_mwh, rel=1e-11)


def test_all_debt_has_no_return_and_says_why():
    result = run(SCULPTED | {"debt.fraction": 1, "debt.reserve_months": 5})
    assert (result.equity, result.equity_irr, result.pre_tax_irr) == (0, None, None)
    assert warned(result, "no equity")
    assert warned(result, "cannot be serviced")


def test_debt_is_sized_on_the_tighter_of_p50_and_p90():
    wind = {"plant.long_term_uncertainty": 0.06, "plant.yearly_variability": 0.08}
    p90_cfads = 200 * (1 - 1.28155 * 0.1) - 50
    tight, slack = (run(SCULPTED | wind | {"debt.dscr_p90": cover}) for cover in (1.3, 1.1))
    assert (tight.sized_by, slack.sized_by) == ("dscr_p90", "dscr")
    assert (tight.debt, slack.debt) == pytest.approx((5 * p90_cfads / 1.3, 500))
    alone = run(SCULPTED | wind | {"debt.dscr": None, "debt.dscr_p90": 1.1})
    assert alone.debt == pytest.approx(5 * p90_cfads / 1.1)


def test_llcr_is_the_value_of_cfads_over_the_debt():
    loan = {"debt.fraction": 0.5, "debt.rate": 0.1, "debt.tenor_years": 2}
    assert run(loan).llcr == pytest.approx((150 / 1.1 + 150 / 1.21) / 500)


def test_equity_waits_through_construction():
    result = run({"construction.spending": [0.4, 0.6], "equity.discount_rate": 0.1})
    flows = [-400, -600, 0, *[150] * 10]
    assert np.polyval(flows, 1 + result.pre_tax_irr) == pytest.approx(0, abs=1e-6)
    assert result.equity_npv == pytest.approx(np.polyval(flows, 1.1) / 1.1**10)


def test_decommissioning_and_platform_fees_are_operating_costs():
    saving = {"costs.decommissioning": 60, "costs.decommissioning_years": 3}
    fees = {"offering.crowd_shares": 40, "offering.crowd_notes": 60, "offering.platform_fee": 0.05}
    result = run(saving | fees | {"offering.platform_annual_fee": 0.01})
    assert result.years.opex == pytest.approx([0, *[51] * 7, 71, 71, 71])
    assert result.funding == pytest.approx(1005)


def test_the_merchant_price_follows_the_orec_term():
    merchant = {"revenue.merchant_price_per_mwh": 40, "revenue.merchant_escalation": 0.1}
    years = run(merchant | {"revenue.orec_term_years": 2}).years
    assert years.revenue[1:4] == pytest.approx([200, 200, 2 * 40 * 1.1**2])
    assert years.price_per_mwh[1:4] == pytest.approx([100, 100, 0])


OWN_TAX = {"tax.paid_by": "project", "tax.federal_rate": 0.2, "tax.depreciation": "straight_line"}


def test_a_project_carries_its_losses_and_credits_forward():
    # Depreciation of 250 leaves losses of 400, which shelter years 5 and 6 and two thirds of 7.
    taxed = OWN_TAX | {"tax.depreciation_years": 4}
    assert run(taxed).years.project_tax == pytest.approx([0] * 7 + [10, 30, 30, 30])
    credited = run(taxed | {"tax.ptc_per_mwh": 5, "tax.ptc_years": 5})
    assert credited.years.project_tax == pytest.approx([0] * 9 + [20, 30])


def test_debt_is_sculpted_on_cash_after_the_projects_tax():
    # 1.5 * service = 150 - 0.2 * (150 - 100 - interest), and interest is service / 11.
    result = run(OWN_TAX | SCULPTED | {"debt.rate": 0.1, "debt.tenor_years": 1})
    assert result.years.debt_service[1] == pytest.approx(140 / (1.5 - 0.2 / 11))


def test_the_ptc_rounds_half_up():
    credit = {"tax.ptc_per_mwh": 25, "tax.ptc_escalation": 0.02, "tax.ptc_years": 2}
    assert run(credit).years.equity_cash_flow[1:4] == pytest.approx([200, 202, 150])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"debt.tenor_years": 11}, "longer than the farm's life"),
        ({"debt.fraction": 0.9, "debt.tenor_years": 1, "debt.reserve_months": 24}, "grow faster"),
        ({"debt.fraction": 0.5, "revenue.price_per_mwh": 1}, "no year of the tenor has cash"),
        (SOLVE | {"tax.ptc_per_mwh": 500}, "even at a price of zero"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(changes, reason):
    with pytest.raises(InputError, match=reason):
        run(SCULPTED | changes)


def test_the_api_loads_no_heavy_library():
    script = (
        "import sys; from windshare.finance import *; from windshare.finance import terms;"
        "model(terms.default_terms());"
        "print({'web3', 'matplotlib', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
