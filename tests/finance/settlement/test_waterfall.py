from dataclasses import replace

import numpy as np
import pytest

from windshare.finance.settlement.amounts import ONE
from windshare.finance.settlement.waterfall import (
    Balances,
    Costs,
    Dues,
    Instalment,
    Loan,
    Payments,
    Service,
    allocate,
    cover_met,
    interest_up,
)

COSTS, SENIOR, JUNIOR = (
    Costs(refund=10, opex=20, tax=5),
    Instalment(15, 25, 75),
    Instalment(2, 6, 14),
)


def dues(cash_in, junior=None, **changes):
    return replace(Dues(cash_in, COSTS, (SENIOR, junior or Instalment())), **changes)


def test_a_good_period_pays_every_claim_and_the_rest_as_dividend():
    paid, closing = allocate(Balances(reserve=20), dues(100, JUNIOR, reserve_target=24))
    assert paid == Payments(COSTS, (Service(15, 25), Service(2, 6)), dividend=13)
    assert closing == Balances(reserve=24, loans=(Loan(75), Loan(14)))


def test_the_reserve_covers_the_notes_and_interest_comes_before_principal():
    paid, closing = allocate(Balances(reserve=20), dues(40, reserve_target=20))
    assert paid == Payments(COSTS, (Service(15, 10), Service()), dividend=0)
    assert closing == Balances(loans=(Loan(90, principal_arrears=15), Loan()))


def test_the_reserve_pays_neither_costs_nor_junior_notes():
    paid, closing = allocate(Balances(reserve=50), dues(12, JUNIOR, reserve_target=50))
    assert paid == Payments(Costs(refund=10, opex=2), (Service(15, 25), Service()), dividend=0)
    assert closing == Balances(10, 0, Costs(opex=18, tax=5), (Loan(75), Loan(20, 2, 6)))


@pytest.mark.parametrize("failed", ["cover_met", "on_time"])
def test_a_failed_test_holds_all_below_the_senior_notes_until_it_passes_or_they_are_repaid(failed):
    _, held = allocate(Balances(), dues(100, JUNIOR, **{failed: False}))
    assert (held.retained, held.loans[1].arrears) == (25, 8)
    assert (
        allocate(held, Dues(1, instalments=(Instalment(0, 0, 75), Instalment())))[0].dividend == 18
    )
    last = Dues(75, instalments=(Instalment(0, 75, 0), Instalment()), **{failed: False})
    assert allocate(held, last)[0].dividend == 17


def test_a_late_junior_instalment_alone_holds_back_the_dividend():
    paid, closing = allocate(
        Balances(), Dues(20, instalments=(Instalment(), JUNIOR), on_time=False)
    )
    assert (paid.loans[1].service, paid.dividend, closing.retained) == (8, 0, 12)


def test_costs_above_the_band_come_after_all_the_notes_and_before_the_dividend():
    paid, closing = allocate(Balances(), dues(90, JUNIOR, costs=replace(COSTS, extra_opex=30)))
    assert (paid.loans[1].service, paid.costs.extra_opex, paid.dividend) == (8, 7, 0)
    assert closing.unpaid == Costs(extra_opex=23)


def test_a_payee_who_was_overpaid_gets_that_much_less_later():
    paid, closing = allocate(Balances(unpaid=Costs(opex=-25)), dues(100))
    assert (paid.costs.opex, closing.unpaid.opex, paid.dividend) == (0, -5, 45)


def test_arrays_give_what_their_entries_give_alone():
    cash, opening = np.arange(10, 130, 7), Balances(reserve=20, loans=(Loan(100, 3), Loan()))
    paid, closing = allocate(opening, dues(cash, JUNIOR, reserve_target=22))
    for at, amount in enumerate(cash.tolist()):
        alone, after = allocate(opening, dues(amount, JUNIOR, reserve_target=22))
        assert paid.dividend[at] == alone.dividend
        assert [loan.arrears[at] for loan in closing.loans] == [
            loan.arrears for loan in after.loans
        ]


def test_interest_rounds_up_and_compounds_by_whole_periods():
    assert interest_up(101, ONE // 10, ONE) == 11
    assert interest_up(10_000, ONE // 10, 5 * ONE // 2) == 12_705 - 10_000


def test_cover_is_met_at_the_threshold():
    assert cover_met(110, 100, 11 * ONE // 10)
    assert not cover_met(109, 100, 11 * ONE // 10)
    assert cover_met(-5, 0, 11 * ONE // 10)
