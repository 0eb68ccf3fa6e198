"""What must hold of any term sheet, on seeded random ones with the extensions on."""

import random

import numpy as np
import pytest

from windshare.finance import InputError, sweep
from windshare.finance.engine.result import model
from windshare.finance.figures import FIGURES
from windshare.scripts.benchmarks.sam_agreement import random_terms


def extended(seed):
    draw, terms = random.Random(-seed), random_terms(seed)
    life = terms.plant.life_years
    extensions = [
        {"construction.spending": [0.25, 0.75], "debt.commitment_fee": 0.01},
        {"debt.upfront_fee": 0.02, "offering.platform_fee": 0.05},
        {"costs.decommissioning": 0.05 * terms.costs.capex, "offering.platform_annual_fee": 0.01},
        {"tax.paid_by": "project"},
        {"revenue.orec_term_years": draw.randint(1, life), "revenue.merchant_price_per_mwh": 50},
        {"debt.dscr_p90": 1.2},
        {"operations.orec_allowance_mwh": 0.95 * terms.plant.net_aep_mwh},
        {"tax.credit_sale_price": 0.9},
    ]
    terms = terms.replace({k: v for e in extensions if draw.random() < 0.5 for k, v in e.items()})
    if draw.random() < 0.5 and max(terms.debt.fraction or 0, terms.debt.max_gearing) < 0.9:
        junior = {"amount": 0.03 * terms.costs.capex, "rate": 0.09, "tenor_years": life / 2}
        return terms.replace({"junior": junior, "offering.crowd_junior": 0})
    return terms


@pytest.fixture(scope="module")
def modelled():
    found, refusals = [], []
    for terms in map(extended, range(200)):
        try:
            found.append((terms, model(terms)))
        except InputError as error:
            refusals.append(str(error))
    assert len(found) > 190
    assert all("grow faster" in text or "price of zero" in text for text in refusals), refusals
    return found


def test_debt_is_repaid_at_the_tenor(modelled):
    for terms, result in modelled:
        years, near = result.years, 1e-9 * result.funding
        owed = result.debt - years.principal.cumsum()
        assert years.debt_balance == pytest.approx(owed, abs=near)
        assert years.interest[1:] == pytest.approx(terms.debt.rate * owed[:-1], abs=near)
        assert years.debt_balance.min() >= 0
        assert not years.debt_balance[terms.debt.tenor_years :].any()
        assert not years.reserve_balance[terms.debt.tenor_years :].any()


def test_sources_equal_uses(modelled):
    for terms, result in modelled:
        debt, building = terms.debt, 0
        if terms.construction.spending:
            drawn = result.debt / (0.25 * (1 + debt.rate) ** 2 + 0.75 * (1 + debt.rate))
            building = result.debt - drawn + debt.commitment_fee * 0.75 * drawn
        if terms.junior and terms.construction.spending:
            building += result.junior * (1 - 1 / (0.25 * 1.09**2 + 0.75 * 1.09))
        fees = debt.upfront_fee * result.debt + terms.offering.platform_fee * 20e6
        uses = terms.costs.capex + result.years.reserve_balance[0] + fees + building
        assert result.debt + result.junior + result.equity == pytest.approx(uses, rel=1e-10)
        assert sum(result.uses.values()) == pytest.approx(uses, rel=1e-10)
        assert result.funding == pytest.approx(uses, rel=1e-10)


def test_every_years_cash_is_accounted_for(modelled):
    for _, result in modelled:
        y = result.years
        cash = y.revenue - y.opex - y.project_tax + y.reserve_income - y.debt_service
        cash += y.credit_sales - y.junior_interest - y.junior_principal
        expected = cash[1:] - np.diff(y.reserve_balance)
        assert y.distribution[1:] == pytest.approx(expected, abs=1e-10 * result.funding)
        assert y.project_tax.min() >= 0


def test_the_constraint_that_sized_the_debt_is_met_exactly(modelled):
    for terms, result in modelled:
        if result.sized_by in ("fraction", "max_gearing"):
            assert result.gearing == pytest.approx(terms.value(f"debt.{result.sized_by}"))
        if result.sized_by == "dscr":
            assert result.min_dscr == pytest.approx(terms.debt.dscr)
        if result.debt and terms.debt.repayment == "sculpted":
            assert result.min_dscr > terms.debt.dscr - 1e-6
            assert result.gearing < terms.debt.max_gearing + 1e-9
    assert len({result.sized_by for _, result in modelled}) == 5


def test_a_solved_price_fed_back_in_returns_its_target(modelled):
    solved = [pair for pair in modelled if pair[0].revenue.price_per_mwh is None]
    assert len(solved) > 50
    for terms, result in solved:
        target = terms.equity.target_irr
        changes = {"revenue.price_per_mwh": result.price_per_mwh, "equity.discount_rate": target}
        again = model(terms.replace(changes))
        assert again.equity_npv == pytest.approx(0, abs=1e-9 * result.funding)
        if result.equity:
            assert (result.equity_irr, again.equity_irr) == pytest.approx((target, target))


def test_a_batch_equals_its_cases_run_singly(modelled):
    for terms, _ in modelled[:25]:
        life = terms.plant.life_years
        vary = {"plant.life_years": [life, life + 7], "debt.rate": [0, 0.07], "tax.itc": [0, 0.2]}
        for case in sweep(terms, vary).cases():
            single = terms.replace({key: case[key] for key in vary})
            if case["error"]:
                with pytest.raises(InputError, match=case["error"]):
                    model(single)
                continue
            alone = model(single).to_json()
            assert (case["sized_by"], case["warnings"]) == (alone["sized_by"], alone["warnings"])
            for name in FIGURES:
                near = 1e-9 * (alone["funding"] if FIGURES[name].kind == "money" else 10)
                assert case[name] == (alone[name] and pytest.approx(alone[name], abs=near)), name
