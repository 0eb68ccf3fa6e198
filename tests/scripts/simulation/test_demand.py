from statistics import median

import pytest

from windshare.finance import model
from windshare.finance.terms import default_terms
from windshare.scripts.simulation.demand import draw_crowd, token_returns

TERMS = default_terms()


def raised(changes):
    crowd = draw_crowd(TERMS.replace(changes), 200, seed=1)
    return sum(one.shares for one in crowd), sum(one.notes for one in crowd)


def test_an_investor_is_the_same_in_a_crowd_of_any_size():
    assert draw_crowd(TERMS, 500, seed=3)[:20] == draw_crowd(TERMS, 20, seed=3)
    assert draw_crowd(TERMS, 20, seed=4) != draw_crowd(TERMS, 20, seed=3)
    assert draw_crowd(TERMS, 0, seed=3) == []


def test_everyone_wants_a_ticket_within_their_means_and_a_few_want_large_ones():
    crowd = draw_crowd(TERMS, 10_000, seed=0)
    tickets = [one.shares + one.notes for one in crowd]

    assert all(one.shares + one.notes <= one.net_worth / 10 for one in crowd)
    assert min(tickets) >= TERMS.offering.minimum_ticket
    assert 1000 < median(tickets) < 5000 < max(tickets) / 20
    assert all(one.accredited == (one.income > 200_000 or one.net_worth > 1e6) for one in crowd)


def test_no_other_amount_has_a_higher_certainty_equivalent():
    mean, deviation = token_returns(TERMS)["shares"]
    for one in draw_crowd(TERMS, 20, seed=0):
        lower, chosen, higher = (
            amount * (mean - 0.03) - (amount * deviation) ** 2 / (2 * one.risk_tolerance)
            for amount in (one.shares - 2, one.shares, one.shares + 2)
        )
        assert lower < chosen > higher


def test_returns_follow_the_model():
    returns = token_returns(TERMS)
    assert returns["shares"].mean == pytest.approx(
        model(TERMS).forecast["shares"].yearly_return, abs=0.005
    )
    assert returns["notes"].mean == pytest.approx(TERMS.debt.rate, abs=1e-4)


def test_better_terms_raise_more():
    shares, notes = raised({})
    assert raised({"revenue.price_per_mwh": 115})[0] > shares
    assert raised({"debt.rate": 0.07})[1] > notes


def test_poor_terms_raise_nothing():
    assert raised({"revenue.price_per_mwh": 60, "debt.rate": 0.025}) == (0, 0)


def test_a_loan_that_cannot_be_repaid_finds_no_lenders():
    loan = {"debt.repayment": "annuity", "debt.fraction": 1, "revenue.price_per_mwh": 60}
    assert raised(loan) == (0, 0)


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({"debt": None}, (True, False)),
        ({"debt.fraction": 1, "revenue.price_per_mwh": 140}, (False, True)),
        ({"offering.crowd_shares": 0}, (False, True)),
    ],
)
def test_nobody_wants_a_token_that_is_not_for_sale(changes, wanted):
    assert tuple(map(bool, raised(changes))) == wanted
