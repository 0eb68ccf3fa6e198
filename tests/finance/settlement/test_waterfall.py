import numpy as np

from windshare.finance.settlement.waterfall import (
    ONE,
    Balances,
    Dues,
    Payments,
    allocate,
    arrears_interest_up,
    cover_met,
)

CLAIMS = {"state_refund": 10, "opex": 20, "tax": 5, "interest": 15, "principal": 25}


def test_a_good_period_pays_every_claim_and_the_rest_as_dividend():
    paid, closing = allocate(
        Balances(debt=100, reserve=20), Dues(cash_in=100, reserve_target=24, **CLAIMS)
    )
    assert paid == Payments(10, 20, 5, 15, 25, dividend=21)
    assert closing == Balances(debt=75, reserve=24)


def test_the_reserve_covers_the_notes_and_interest_comes_before_principal():
    paid, closing = allocate(
        Balances(debt=100, reserve=20), Dues(cash_in=40, reserve_target=20, **CLAIMS)
    )
    assert paid == Payments(10, 20, 5, 15, 10, dividend=0)
    assert closing == Balances(debt=90, principal_arrears=15)


def test_the_reserve_does_not_pay_operating_costs():
    paid, closing = allocate(Balances(debt=100, reserve=50), Dues(12, reserve_target=50, **CLAIMS))
    assert paid == Payments(10, 2, 0, 15, 25, dividend=0)
    assert closing == Balances(debt=75, reserve=10, opex_arrears=18, tax_arrears=5)


def test_thin_cover_holds_the_dividend_until_the_test_passes_or_the_debt_is_gone():
    _, held = allocate(Balances(debt=100), Dues(cash_in=100, cover_met=False, **CLAIMS))
    assert held.retained == 25
    assert allocate(held, Dues(cash_in=1))[0].dividend == 26
    assert allocate(held, Dues(cash_in=75, principal=75, cover_met=False))[0].dividend == 25


def test_arrays_give_what_their_entries_give_alone():
    cash = np.arange(10, 130, 7)
    opening = Balances(debt=100, reserve=20, interest_arrears=3)
    paid, closing = allocate(opening, Dues(cash_in=cash, reserve_target=22, **CLAIMS))
    for at, amount in enumerate(cash.tolist()):
        alone, after = allocate(opening, Dues(cash_in=amount, reserve_target=22, **CLAIMS))
        assert (paid.dividend[at], closing.arrears[at]) == (alone.dividend, after.arrears)


def test_interest_on_arrears_rounds_up_and_cover_is_met_at_the_threshold():
    assert arrears_interest_up(Balances(interest_arrears=1, principal_arrears=100), ONE // 10) == 11
    assert cover_met(110, 100, 11 * ONE // 10)
    assert not cover_met(109, 100, 11 * ONE // 10)
    assert cover_met(-5, 0, 11 * ONE // 10)
