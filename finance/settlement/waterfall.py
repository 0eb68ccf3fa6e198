"""The order in which a period's cash is paid. `WaterfallRules.sol` is the same rule in Solidity,
and documents the fields.

The functions avoid branches, so that one code path serves integers and arrays of draws.
"""

from dataclasses import dataclass
from typing import Any

from .amounts import ONE, Amount, Amounts, divide_up, least, most, within
from .tranches import LOANS


@dataclass(frozen=True)
class Costs(Amounts):
    """The claims of those who hold no token. One under zero was overpaid."""

    refund: Amount = 0
    opex: Amount = 0
    decommissioning: Amount = 0
    tax: Amount = 0
    extra_opex: Amount = 0

    @property
    def operating(self) -> Amount:
        return self.opex + self.decommissioning + self.extra_opex


@dataclass(frozen=True)
class Loan:
    """What a loan is owed. `debt` includes principal in arrears."""

    debt: Amount = 0
    interest_arrears: Amount = 0
    principal_arrears: Amount = 0

    @property
    def arrears(self) -> Amount:
        return self.interest_arrears + self.principal_arrears


@dataclass(frozen=True)
class Service:
    interest: Amount = 0
    principal: Amount = 0

    @property
    def service(self) -> Amount:
        return self.interest + self.principal


@dataclass(frozen=True)
class Instalment(Service):
    """`balance` is the debt that the schedule leaves, with any interest that it has added."""

    balance: Amount = 0


@dataclass(frozen=True)
class Balances:
    """What the project holds and owes between periods."""

    reserve: Amount = 0
    retained: Amount = 0
    unpaid: Costs = Costs()
    loans: tuple[Loan, ...] = (Loan(),) * len(LOANS)

    @property
    def cost_arrears(self) -> Amount:
        return sum(most(owed, 0) for owed in self.unpaid)


@dataclass(frozen=True)
class Dues:
    """One period's cash and the new claims on it."""

    cash_in: Amount = 0
    costs: Costs = Costs()
    instalments: tuple[Instalment, ...] = (Instalment(),) * len(LOANS)
    reserve_target: Amount = 0
    cover_met: Any = True
    on_time: bool = True


@dataclass(frozen=True)
class Payments:
    """Cash paid in one period."""

    costs: Costs
    loans: tuple[Service, ...]
    dividend: Amount

    @property
    def to_tokens(self) -> dict[str, Amount]:
        lent = {name: paid.service for name, paid in zip(LOANS, self.loans, strict=True)}
        return {"shares": self.dividend} | lent


def allocate(opening: Balances, dues: Dues) -> tuple[Payments, Balances]:
    """Pay one period's claims in order, and return the payments and the closing balances."""
    owed, cash = opening.unpaid + dues.costs, opening.retained + dues.cash_in
    ahead, costs_paid = [], True
    for claim in owed.refund, owed.opex, owed.decommissioning, owed.tax:
        ahead.append(within(claim, 0, cash))
        cash, costs_paid = cash - ahead[-1], costs_paid & (claim <= ahead[-1])

    # The reserve stands behind the senior notes alone, so it joins the cash only here.
    to_senior, senior, cash = _serve(opening.loans[0], dues.instalments[0], cash + opening.reserve)
    reserve = least(dues.reserve_target, cash)
    left = cash - reserve
    cash = left * (costs_paid & ((senior.debt == 0) | (dues.cover_met & dues.on_time)))
    retained = left - cash

    to_junior, junior, left = _serve(opening.loans[1], dues.instalments[1], cash)
    cash = left * ((junior.debt == 0) | dues.on_time)
    retained = retained + (left - cash)

    costs = Costs(*ahead, extra_opex=within(owed.extra_opex, 0, cash))
    return (
        Payments(costs, (to_senior, to_junior), cash - costs.extra_opex),
        Balances(reserve, retained, owed - costs, (senior, junior)),
    )


def interest_up(amount: Amount, period_rate: int, periods: int) -> Amount:
    """What `amount` earns over `periods`, both that and the rate being scaled by `ONE`.

    Whole periods compound, and the part of one that is left earns simple interest.
    """
    whole, part = divmod(periods, ONE)
    interest = 0
    for _ in range(whole):
        interest = interest + divide_up((amount + interest) * period_rate, ONE)
    if part:
        interest = interest + divide_up((amount + interest) * period_rate * part, ONE * ONE)
    return interest


def cover_met(cfads: Amount, service: int, lockup_dscr: int) -> Any:
    """Whether twelve months' CFADS covers their scheduled service by a ratio scaled by `ONE`."""
    return (service == 0) | (cfads >= divide_up(service * lockup_dscr, ONE))


def _serve(opening: Loan, due: Instalment, cash: Amount) -> tuple[Service, Loan, Amount]:
    """What is paid, what is then owed, and the cash left."""
    interest_due = opening.interest_arrears + due.interest
    principal_due = opening.principal_arrears + due.principal
    interest = least(interest_due, cash)
    cash = cash - interest
    principal = least(principal_due, cash)
    behind = principal_due - principal
    closing = Loan(due.balance + behind, interest_due - interest, behind)
    return Service(interest, principal), closing, cash - principal
