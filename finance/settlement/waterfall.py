"""The order in which a period's cash is paid. `WaterfallRules.sol` is the same rule in Solidity.

Amounts are whole numbers: Python integers for a settlement, or NumPy arrays with one entry for
each draw of a Monte Carlo run. The functions avoid branches so that one code path serves both.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

Amount: TypeAlias = Any
"""An integer, or an array of whole numbers."""

ONE = 10**18
"""The scale of rates and ratios: 1.10 is 110 * ONE // 100."""


@dataclass(frozen=True)
class Balances:
    """What the project holds and owes between periods. `debt` includes principal in arrears."""

    debt: Amount = 0
    reserve: Amount = 0
    retained: Amount = 0
    opex_arrears: Amount = 0
    tax_arrears: Amount = 0
    interest_arrears: Amount = 0
    principal_arrears: Amount = 0

    @property
    def note_arrears(self) -> Amount:
        return self.interest_arrears + self.principal_arrears

    @property
    def arrears(self) -> Amount:
        return self.opex_arrears + self.tax_arrears + self.note_arrears


@dataclass(frozen=True)
class Dues:
    """One period's cash and the new claims on it. None is negative.

    `capitalised` is interest that the schedule adds to the debt instead of paying.
    """

    cash_in: Amount = 0
    state_refund: Amount = 0
    opex: Amount = 0
    tax: Amount = 0
    interest: Amount = 0
    principal: Amount = 0
    capitalised: Amount = 0
    reserve_target: Amount = 0
    cover_met: Any = True


@dataclass(frozen=True)
class Payments:
    """Cash paid in one period."""

    state_refund: Amount
    opex: Amount
    tax: Amount
    interest: Amount
    principal: Amount
    dividend: Amount

    @property
    def debt_service(self) -> Amount:
        return self.interest + self.principal


def allocate(opening: Balances, dues: Dues) -> tuple[Payments, Balances]:
    """Pay one period's claims in order, and return the payments and the closing balances."""
    cash = opening.retained + dues.cash_in - dues.state_refund
    opex, opex_arrears, cash = _pay(opening.opex_arrears + dues.opex, cash)
    tax, tax_arrears, cash = _pay(opening.tax_arrears + dues.tax, cash)

    # The reserve stands behind the notes alone, so it joins the cash only here.
    cash = cash + opening.reserve
    interest, interest_arrears, cash = _pay(opening.interest_arrears + dues.interest, cash)
    principal, principal_arrears, cash = _pay(opening.principal_arrears + dues.principal, cash)
    reserve, _, cash = _pay(dues.reserve_target, cash)

    debt = opening.debt + dues.capitalised - principal
    no_arrears = opex_arrears + tax_arrears + interest_arrears + principal_arrears == 0
    dividend = cash * (no_arrears & (dues.cover_met | (debt == 0)))
    return (
        Payments(dues.state_refund, opex, tax, interest, principal, dividend),
        Balances(
            debt,
            reserve,
            cash - dividend,
            opex_arrears,
            tax_arrears,
            interest_arrears,
            principal_arrears,
        ),
    )


def arrears_interest_up(opening: Balances, period_rate: int) -> Amount:
    """A period's interest on what noteholders are still owed, at a rate scaled by `ONE`."""
    return -(-opening.note_arrears * period_rate // ONE)


def cover_met(cfads: Amount, service: Amount, lockup_dscr: int) -> Any:
    """Whether twelve months' CFADS covers their scheduled service by a ratio scaled by `ONE`."""
    return (service == 0) | (cfads * ONE >= service * lockup_dscr)


def _pay(due: Amount, cash: Amount) -> tuple[Amount, Amount, Amount]:
    """What is paid, what stays unpaid, and the cash left."""
    unpaid = (due - cash) * (due > cash)
    return due - unpaid, unpaid, cash - (due - unpaid)
