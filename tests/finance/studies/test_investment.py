import math

import numpy as np
import pytest

from windshare.finance import InputError, model
from windshare.finance.studies.investment import Assumptions, decide, paper_terms, recovery_years
from windshare.finance.terms import default_terms

CAPEX, ENERGY, OPEX, PRICE, LIFE, TAX = 1.4e9, 1.5e6, 36e6, 155, 20, 0.3
LEVEL = paper_terms().replace({"costs.inflation": 0, "revenue.price_escalation": 0})
WACC = 0.3 * 0.15 + 0.7 * 0.06 * (1 - TAX)


def yearly_cash(capex=CAPEX, energy=ENERGY, opex=OPEX, price=PRICE):
    return (price * energy - opex) * (1 - TAX) + TAX * capex / LIFE


def worth(rate, years=LIFE):
    return (1 - (1 + rate) ** -years) / rate


def middle(terms=LEVEL, **assumptions):
    return decide(terms, Assumptions(**assumptions)).scenarios["middle"]


def test_each_criterion_of_a_level_farm():
    ours, cash = middle(), yearly_cash()
    whole_years = math.floor(-math.log(1 - CAPEX * WACC / cash) / math.log(1 + WACC))
    rest = (CAPEX / cash - worth(WACC, whole_years)) * (1 + WACC) ** (whole_years + 1)

    assert ours.payback_years == pytest.approx(CAPEX / cash)
    assert ours.break_even_years == pytest.approx(whole_years + rest)
    assert ours.return_on_investment == pytest.approx((cash - CAPEX / LIFE) / (CAPEX / 2))
    assert ours.npv == pytest.approx(cash * worth(WACC) - CAPEX)
    assert ours.profitability_index == pytest.approx(cash * worth(WACC) / CAPEX - 1)
    assert cash * worth(ours.irr) == pytest.approx(CAPEX)


def test_cover_is_least_in_the_first_year_of_level_instalments():
    interest, instalment = 0.06 * 0.7 * CAPEX, 0.7 * CAPEX / 15
    cover = (yearly_cash() + TAX * interest) / (interest + instalment)
    assert middle().min_dscr == pytest.approx(cover)
    assert middle(required_dscr=cover).meets_dscr
    assert not middle(required_dscr=cover + 0.001).meets_dscr


def test_capm_sets_the_cost_of_equity():
    decision = decide(LEVEL, Assumptions(risk_free_rate=0.03, market_return=0.08, beta=1.4))
    assert (decision.cost_of_equity, decision.wacc) == pytest.approx((0.10, 0.03 + 0.0294))


@pytest.mark.parametrize(
    ("assumption", "farm"),
    [
        ({"investment_subsidy": 2e8}, {"capex": CAPEX - 2e8}),
        ({"subsidy_per_kwh": 0.02}, {"price": PRICE + 20}),
        ({"capex_exchange_rate": 0.9}, {"capex": 0.9 * CAPEX}),
        ({"opex_exchange_rate": 1.2}, {"opex": 1.2 * OPEX}),
    ],
)
def test_subsidies_and_exchange_rates(assumption, farm):
    expected = yearly_cash(**farm) * worth(WACC) - farm.get("capex", CAPEX)
    assert middle(**assumption).npv == pytest.approx(expected)


@pytest.mark.parametrize("scrap", [5e7, -5e7])
def test_scrap_value_is_taxed_in_the_last_year(scrap):
    gain = scrap * (1 - TAX) / (1 + WACC) ** LIFE
    assert middle(scrap_value=scrap).npv - middle().npv == pytest.approx(gain)


def test_the_outer_scenarios_are_p90_and_p10():
    scenarios, gap = decide(LEVEL, Assumptions()).scenarios, 1.28155157 * math.hypot(0.05, 0.05)
    for name, energy in [("pessimistic", ENERGY * (1 - gap)), ("optimistic", ENERGY * (1 + gap))]:
        assert scenarios[name].npv == pytest.approx(
            yearly_cash(energy=energy) * worth(WACC) - CAPEX
        )


def test_spending_before_operation_is_carried_forward():
    ours = middle(LEVEL.replace({"construction.spending": [1.0]}))
    assert ours.npv == pytest.approx(yearly_cash() * worth(WACC) - CAPEX * (1 + WACC))
    assert yearly_cash() * worth(ours.irr) == pytest.approx(CAPEX * (1 + ours.irr))


@pytest.mark.parametrize("payer", ["owners", "project"])
def test_cover_is_the_models(payer):
    terms = default_terms().replace({"tax.paid_by": payer})
    assert middle(terms).min_dscr == pytest.approx(model(terms).min_dscr)


def test_a_farm_that_loses_money_never_pays_back():
    ours = middle(LEVEL.replace({"revenue.price_per_mwh": 10, "debt": None}))
    assert (ours.payback_years, ours.break_even_years, ours.irr, ours.min_dscr) == (None,) * 4


def test_a_relapse_into_the_red_postpones_payback():
    assert recovery_years(np.array([-10.0, 20, -15, 10])) == 2.5


def test_a_grant_of_the_whole_capex_is_refused():
    with pytest.raises(InputError, match="less than the capex"):
        middle(investment_subsidy=CAPEX)
