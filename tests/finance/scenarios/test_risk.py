from statistics import NormalDist

import pytest

from windshare.finance import InputError, model, risk
from windshare.finance.terms import default_terms

CERTAIN = default_terms().replace(
    {
        "plant.long_term_uncertainty": 0,
        "plant.yearly_variability": 0,
        "costs.capex_uncertainty": 0,
        "costs.opex_uncertainty": 0,
    }
)
# With no costs, cover is 1.35 times the wind's factor in every year.
NO_COSTS = {"costs.opex_per_kw_year": 0, "costs.insurance_rate": 0, "costs.capex": 3e9}


@pytest.mark.parametrize(
    "changes",
    [
        {"debt.reserve_interest": 0.03},
        {"tax.paid_by": "project", "construction.spending": [0.5, 0.5]},
        {"revenue.price_escalation": 0.08, "debt.tenor_years": 20, "revenue.price_per_mwh": 70},
    ],
    ids=["reserve income", "own tax", "growing debt"],
)
def test_with_no_uncertainty_the_waterfall_pays_what_the_model_says(changes):
    terms = CERTAIN.replace(changes)
    expected, result = model(terms), risk(terms, 3)
    assert list(result.pre_tax_irr.values()) == pytest.approx([expected.pre_tax_irr] * 7)
    assert list(result.min_dscr.values()) == pytest.approx([expected.min_dscr] * 7)
    assert result.chance_of_lockup == result.chance_of_default == result.chance_of_note_loss == 0


def test_long_term_wind_gives_the_normal_distributions_chances():
    changes = NO_COSTS | {"plant.long_term_uncertainty": 0.2, "debt.reserve_months": 0}
    result, cover = risk(CERTAIN.replace(changes), 20_000), NormalDist(1.35, 1.35 * 0.2)
    assert result.chance_of_lockup == pytest.approx(cover.cdf(1.10), abs=0.01)
    assert result.chance_of_default == pytest.approx(cover.cdf(1), abs=0.01)
    assert result.min_dscr["10"] == pytest.approx(cover.inv_cdf(0.1), abs=0.015)


def test_bad_years_are_independent_and_the_reserve_absorbs_most():
    terms = CERTAIN.replace(NO_COSTS | {"plant.yearly_variability": 0.12})
    bare = risk(terms.replace({"debt.reserve_months": 0, "debt.lockup_dscr": 0}), 20_000)
    one_year = NormalDist(1.35, 1.35 * 0.12).cdf(1)
    assert bare.chance_of_default == pytest.approx(1 - (1 - one_year) ** 18, abs=0.01)
    assert risk(terms, 20_000).chance_of_default < bare.chance_of_default / 50


def test_shareholders_alone_bear_an_overrun():
    result = risk(CERTAIN.replace({"costs.capex_uncertainty": 0.05}), 2000)
    assert result.pre_tax_irr["10"] < model(CERTAIN).pre_tax_irr - 0.01
    assert result.min_dscr["1"] == pytest.approx(1.35)


def test_no_debt_has_no_cover_and_no_default():
    result = risk(default_terms().replace({"debt": None}), 100)
    assert (result.min_dscr["50"], result.chance_of_default, result.chance_of_lockup) == (
        None,
        0,
        0,
    )


def test_the_seed_fixes_the_draws():
    first, again, other = (risk(default_terms(), 200, seed).pre_tax_irr for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("arguments", [(0, 0), (10**9, 0), (10, -1)])
def test_limits(arguments):
    with pytest.raises(InputError, match="must be"):
        risk(CERTAIN, *arguments)


def test_a_share_that_is_never_paid_loses_all_and_no_equity_has_no_return():
    unpaid = risk(default_terms().replace({"revenue.price_per_mwh": 0}), 50)
    assert (unpaid.pre_tax_irr["50"], unpaid.chance_of_share_loss) == (-1, 1)
    assert risk(default_terms().replace({"debt.fraction": 1}), 50).pre_tax_irr["50"] is None
