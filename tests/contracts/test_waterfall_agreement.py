"""The Python waterfall and the contract's agree to the unit."""

import random
from dataclasses import astuple

import pytest
from web3 import EthereumTesterProvider, Web3

from windshare.contracts import artifact
from windshare.finance.settlement.waterfall import Balances, Dues, allocate


@pytest.fixture(scope="module")
def contract_allocate():
    web3 = Web3(EthereumTesterProvider())
    compiled, anyone = artifact("Waterfall"), web3.eth.accounts[0]
    factory = web3.eth.contract(abi=compiled.abi, bytecode=compiled.bytecode)
    creation = factory.constructor(*[anyone] * 5, (bytes(32), 0, 0, 0, 0, 1), [anyone] * 3)
    receipt = web3.eth.get_transaction_receipt(creation.transact({"from": anyone}))
    function = factory(address=receipt["contractAddress"]).functions.allocate
    return lambda opening, dues: function(astuple(opening), astuple(dues)).call({"from": anyone})


def draw_case(rng):
    """Tiny amounts make ties; the others are a farm's, in cash of 6 and of 18 decimals."""
    scale = rng.choice([3, 10**14, 10**26])

    def amount(chance=0.8):
        return rng.randint(0, scale) if rng.random() < chance else 0

    arrears = [amount(0.3) for _ in range(4)]
    refund, principal, capitalised = amount(), amount(), amount(0.2)
    debt = arrears[-1] + principal + amount(0.7)
    cash_in = refund + rng.randint(0, rng.choice([1, 4, 8]) * scale)
    claims = amount(), amount(), amount(), principal, capitalised, amount()
    return (
        Balances(debt, amount(), amount(0.3), *arrears),
        Dues(cash_in, refund, *claims, cover_met=rng.random() < 0.5),
    )


RNG = random.Random(7943)
CASES = [draw_case(RNG) for _ in range(300)]


def test_python_and_solidity_agree_to_the_unit(contract_allocate):
    for opening, dues in CASES:
        paid, closing = allocate(opening, dues)
        assert contract_allocate(opening, dues) == [astuple(paid), astuple(closing)], (
            opening,
            dues,
        )


def branches_taken(opening, dues):
    paid, closing = allocate(opening, dues)
    return {
        "costs go unpaid": closing.opex_arrears,
        "tax goes unpaid after costs": closing.tax_arrears and not closing.opex_arrears,
        "interest goes unpaid": closing.interest_arrears,
        "only principal goes unpaid": closing.principal_arrears and not closing.interest_arrears,
        "the reserve stays short": 0 < closing.reserve < dues.reserve_target,
        "arrears retain the dividend": closing.retained and closing.arrears and dues.cover_met,
        "thin cover retains it": closing.retained and not closing.arrears,
        "arrears are cured": paid.dividend and opening.arrears,
        "the cover test ends with the debt": paid.dividend and not dues.cover_met,
    }


def test_the_cases_reach_every_branch():
    taken = [branches_taken(*case) for case in CASES]
    assert [branch for branch in taken[0] if not any(case[branch] for case in taken)] == []
