from statistics import NormalDist

import numpy as np
import pytest

from windshare.finance import InputError, model
from windshare.finance.crowd.demand import investors_needed, tickets, why_nobody
from windshare.finance.crowd.offer import offer_of
from windshare.finance.crowd.people import draw_people
from windshare.finance.settlement.regimes import regime_of
from windshare.finance.terms import default_terms, example_terms

# Yearly periods make the books quick.
CAPPED = default_terms().replace({"operations.period": "year"})
TERMS = CAPPED.replace({"offering.regime": "none"})
OFFER = offer_of(TERMS)


def asked(changes, count=200, terms=TERMS):
    terms = terms.replace(changes)
    return tickets(terms, offer_of(terms), draw_people(terms, count, seed=1))


def raised(changes):
    found = asked(changes)
    return tuple(np.sum(found.get(token, 0)) for token in ("shares", "notes"))


def test_a_seed_gives_the_people_that_it_gave_in_release_1():
    people = draw_people(TERMS, 2000, seed=3)
    found = people.income, people.net_worth, people.country, people.accredited
    assert [column[[0, 1, 1999]].tolist() for column in found[:2]] == [
        [291247, 67348, 77934],
        [81658, 114212, 181471],
    ]
    assert [int(column.sum()) for column in found] == [207121225, 742166212, 1595694, 253]


def test_a_person_is_the_same_in_a_crowd_of_any_size():
    few, many = draw_people(TERMS, 20, seed=3), draw_people(TERMS, 500, seed=3)
    assert all((vars(many)[name][:20] == column).all() for name, column in vars(few).items())
    assert (draw_people(TERMS, 20, seed=4).income != few.income).all()
    assert len(draw_people(TERMS, 0, seed=3)) == 0


def test_the_people_follow_the_sheets_assumptions():
    assumed = {"median_income": 50_000, "least_income": 0, "income_spread": 0.5}
    assumed |= {"countries": [208, 528], "country_weights": [3, 1], "accredited_net_worth": 1e15}
    terms = TERMS.replace({f"crowd.{key}": value for key, value in assumed.items()})
    people = draw_people(terms, 200_000, seed=0)
    assert np.median(people.income) == pytest.approx(50_000, rel=0.01)
    assert np.median(people.risk_tolerance / people.net_worth) == pytest.approx(0.002, rel=0.01)
    assert np.mean(people.country == 208) == pytest.approx(0.75, abs=0.005)
    assert people.accredited.mean() == pytest.approx(NormalDist().cdf(-np.log(4) / 0.5), rel=0.15)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"crowd.median_income": 100}, "median_income is under least_income"),
        ({"crowd.country_weights": [1]}, "one weight for each"),
        ({"crowd.risk_free_rate": 3}, "write 0.03 for 3%"),
    ],
)
def test_assumptions_that_cannot_hold_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        TERMS.replace(changes)


def test_everyone_wants_a_ticket_within_their_means_and_a_few_want_large_ones():
    people = draw_people(TERMS, 10_000, seed=0)
    totals = sum(tickets(TERMS, OFFER, people).values())
    assert (totals <= people.net_worth / 10).all()
    assert totals.min() >= TERMS.offering.minimum_ticket
    assert 1000 < np.median(totals) < 5000 < totals.max() / 20


def test_no_other_amount_has_a_higher_certainty_equivalent():
    people, share = draw_people(TERMS, 20, seed=0), OFFER.slices["shares"]
    chosen, variance = tickets(TERMS, OFFER, people)["shares"], share.deviation**2 + 0.15**2
    lower, best, higher = (
        amount * (share.mean - 0.03) - amount**2 * variance / (2 * people.risk_tolerance)
        for amount in (chosen - 2, chosen, chosen + 2)
    )
    assert (lower < best).all() and (best > higher).all()


def test_limits_and_seats_bind_as_if_people_came_one_at_a_time():
    rules = {"offering.max_holders": 151, "offering.minimum_ticket": 1500, "debt.rate": 0.03001}
    terms = CAPPED.replace(rules | {"crowd.risk_tolerance": 0.01})
    people, offer = draw_people(terms, 2000, seed=1), offer_of(terms)
    free = terms.replace({"offering": None})
    wanted = np.column_stack(list(tickets(free, offer, people).values())).tolist()
    seats, expected = np.array([150, 150]), []
    for amounts, at in zip(wanted, range(2000), strict=True):
        amounts = np.array(amounts) * (seats > 0)
        limit = regime_of(terms.offering).limit_down(people.income[at], people.net_worth[at])
        if not people.accredited[at] and amounts.sum() > limit:
            amounts = amounts * limit // amounts.sum()
        expected.append(amounts * (amounts.sum() >= 1500))
        seats -= expected[-1] > 0
    assert seats.min() == 0
    assert (np.column_stack(list(tickets(terms, offer, people).values())) == expected).all()


def test_returns_follow_the_model():
    forecast = model(TERMS).forecast
    assert OFFER.slices["shares"].mean == pytest.approx(forecast["shares"].yearly_return, abs=0.005)
    assert OFFER.slices["notes"].mean == pytest.approx(TERMS.debt.rate, abs=1e-4)
    assert offer_of(example_terms("crowd-bond")).slices["junior"].mean == pytest.approx(0.075, 1e-3)


def test_a_junior_note_bears_the_losses_that_the_senior_one_is_spared():
    junior = {"junior.amount": 370e6, "junior.rate": 0.11, "junior.tenor_years": 25}
    _, notes, junior = offer_of(TERMS.replace(junior)).slices.values()
    assert notes.chance_of_loss == 0 < 0.3 < junior.chance_of_loss
    assert junior.mean < 0.105 and junior.deviation > 0.005


def test_better_terms_raise_more():
    shares, notes = raised({})
    assert raised({"revenue.price_per_mwh": 115})[0] > shares
    assert raised({"debt.rate": 0.07})[1] > notes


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


@pytest.mark.parametrize("offered", [3e6, 1e8])
def test_the_crowd_that_is_needed_fills_the_offer_and_one_fewer_does_not(offered):
    changes = {"offering.crowd_notes": offered}
    terms = TERMS.replace(changes)
    notes = asked(changes, investors_needed(terms, offer_of(terms), ["notes"], seed=1))["notes"]
    assert notes[:-1].sum() < offered <= notes.sum()


@pytest.mark.parametrize("changes", [{"offering.max_holders": 10}, {"crowd.risk_free_rate": 0.07}])
def test_no_crowd_fills_an_offer_that_it_may_not_or_will_not_buy(changes):
    assert investors_needed(TERMS.replace(changes), OFFER, ["notes"], seed=0) is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"revenue.price_per_mwh": 60, "debt.rate": 0.025}, "of 3.00% (a share"),
        ({"offering.crowd_shares": 0, "offering.crowd_notes": 0}, "offer the crowd nothing"),
        ({"offering.minimum_ticket": 1e6}, "under the least of 1,000,000"),
        (
            {"offering.investor_limit": 50, "crowd.accredited_net_worth": 1e15}
            | {"crowd.accredited_income": 1e15},
            "have a legal limit under it",
        ),
    ],
)
def test_an_offer_that_draws_nobody_says_why(changes, cause):
    terms = TERMS.replace(changes)
    assert raised(changes) == (0, 0)
    assert cause in why_nobody(terms, offer_of(terms), draw_people(terms, 200, seed=1))
