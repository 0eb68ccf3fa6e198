"""The Python waterfall and the contract's agree to the unit."""

import random
from dataclasses import astuple

import pytest
from web3 import EthereumTesterProvider, Web3

from windshare.contracts import artifact
from windshare.finance.settlement.waterfall import Balances, Costs, Dues, Instalment, Loan, allocate


@pytest.fixture(scope="module")
def contract_allocate():
    web3 = Web3(EthereumTesterProvider())
    compiled, anyone = artifact("Waterfall"), web3.eth.accounts[0]
    factory = web3.eth.contract(abi=compiled.abi, bytecode=compiled.bytecode)
    terms, loans = (bytes(32), 0, 1, 0, 0, 0, 0), [(0, 0, 0)] * 2
    creation = factory.constructor(anyone, [anyone] * 3, *[anyone] * 3, terms, loans, [anyone] * 3)
    receipt = web3.eth.get_transaction_receipt(creation.transact({"from": anyone}))
    function = factory(address=receipt["contractAddress"]).functions.allocate
    return lambda opening, dues: function(astuple(opening), astuple(dues)).call({"from": anyone})


def draw_case(rng):
    """Tiny amounts make ties; the others are a farm's, in cash of 6 and of 18 decimals."""
    scale = rng.choice([3, 10**14, 10**26])

    def amount(chance=0.8):
        return rng.randint(0, scale) if rng.random() < chance else 0

    def costs(chance):
        return Costs(*(amount(chance) - amount(0.1) for _ in range(5)))

    loans = tuple(Loan(0, amount(0.3), amount(0.3)) for _ in range(2))
    instalments = tuple(Instalment(amount(), amount(), amount(0.7)) for _ in range(2))
    cash_in = rng.randint(0, rng.choice([1, 4, 8, 12]) * scale)
    return (
        Balances(amount(), amount(0.3), costs(0.3), loans),
        Dues(cash_in, costs(0.8), instalments, amount(), rng.random() < 0.6, rng.random() < 0.7),
    )


RNG = random.Random(7943)
CASES = [draw_case(RNG) for _ in range(300)]


def test_python_and_solidity_agree_to_the_unit(contract_allocate):
    for opening, dues in CASES:
        paid, closing = allocate(opening, dues)
        found = contract_allocate(opening, dues)
        assert numbers(found) == numbers([astuple(paid), astuple(closing)]), (opening, dues)


def numbers(nested):
    return [nested] if isinstance(nested, int) else [n for part in nested for n in numbers(part)]


def branches_taken(opening, dues):
    paid, closing = allocate(opening, dues)
    (senior, junior), unpaid, tests_met = (
        closing.loans,
        closing.unpaid,
        dues.cover_met and dues.on_time,
    )
    return {
        "the refund goes unpaid": unpaid.refund > 0,
        "costs go unpaid": unpaid.opex > 0 >= unpaid.refund,
        "tax goes unpaid after costs": unpaid.tax > 0 >= unpaid.decommissioning,
        "a payee stays overpaid": min(unpaid) < 0 < paid.dividend,
        "interest goes unpaid": senior.interest_arrears,
        "only principal goes unpaid": senior.principal_arrears and not senior.interest_arrears,
        "the reserve stays short": 0 < closing.reserve < dues.reserve_target,
        "unpaid costs retain the rest": closing.retained and unpaid.tax > 0 and tests_met,
        "thin cover retains it": closing.retained and dues.on_time and unpaid.tax <= 0,
        "a later instalment retains it": closing.retained and dues.cover_met and junior.arrears,
        "a later junior one does": closing.retained and paid.loans[1].service,
        "only the junior notes are short": paid.loans[1].service and junior.arrears,
        "only costs above the band are short": paid.costs.extra_opex and unpaid.extra_opex,
        "arrears are cured": paid.dividend and all(loan.arrears for loan in opening.loans),
        "the cover test ends with the debt": paid.dividend and not dues.cover_met,
    }


def test_the_cases_reach_every_branch():
    taken = [branches_taken(*case) for case in CASES]
    assert [branch for branch in taken[0] if not any(case[branch] for case in taken)] == []
