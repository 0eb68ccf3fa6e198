"""One holder's account and yearly statement. Neither depends on how many holders there are."""

from ...finance.files.writing import to_csv
from ...finance.settlement.returns import yearly_return
from ...finance.settlement.tranches import LOANS
from ..ledger.holder import Holder
from ..ledger.report import HolderPeriod, HolderRow, holder_history, holder_row
from ..ledger.returns import payout_slots
from .follower import Snapshot
from .schema import Schema

_STATEMENT_AMOUNTS = ("dividend", "interest", "principal", "earned")
_STATEMENT_HEADERS = (
    *("period", "start", "end", "shares", "notes"),
    *_STATEMENT_AMOUNTS,
    *("currency", "settled_at", "transaction", "holder", "project", "junior"),
)


class Investor(HolderRow, Schema):
    subscribed: str
    """Put in escrow during the offering."""
    refunded: str
    """Taken back from escrow."""


class Claim(Schema):
    """A transaction that pays `amount` to the holder who sends it."""

    token: str
    amount: str
    to: str
    data: str


class Account(Investor):
    recovered_to: str | None
    """The wallet that replaced this lost one, and now has its tokens and history."""
    refundable: str
    """What is waiting for this wallet in the offering's escrow."""
    paid_back: float | None
    """Earnings and sales, as a part of all that was paid for tokens."""
    yearly_return: float | None
    """The IRR of the earnings so far, before tax. None where tokens were traded or transferred."""
    claims: list[Claim]


def investor(snapshot: Snapshot, holder: Holder) -> Investor:
    text = snapshot.project.cash.text
    return Investor(
        **holder_row(snapshot.project, holder, snapshot.indexes).model_dump(),
        subscribed=text(holder.subscribed),
        refunded=text(holder.refunded),
    )


def account(snapshot: Snapshot, holder: Holder) -> Account:
    project = snapshot.project
    cost = holder.invested + holder.bought
    received = holder.earned_down(snapshot.indexes) + holder.sold
    return Account(
        **investor(snapshot, holder).model_dump(),
        recovered_to=holder.recovered_to,
        refundable=project.cash.text(
            project.contracts.offering.read("withdrawable", holder.address)
        ),
        paid_back=received / cost if cost else None,
        yearly_return=_yearly_return(snapshot, holder),
        claims=_claims(snapshot, holder),
    )


def history(snapshot: Snapshot, holder: Holder) -> list[HolderPeriod]:
    return holder_history(snapshot.project, holder, snapshot.indexes, snapshot.periods)


def statement(snapshot: Snapshot, holder: Holder, year: int) -> str | None:
    """CSV of the periods that began in `year`, and their total. None if none is settled.

    A note's payout is split as the period's debt service was, with the interest rounded down.
    """
    project, lines, sums = snapshot.project, [], [0] * len(_STATEMENT_AMOUNTS)
    cash, terms = project.cash, project.terms
    settled = snapshot.periods, snapshot.ledger.settlements(), history(snapshot, holder)
    for period, settlement, held in zip(*settled, strict=True):
        if int(period.start[:4]) != year:
            continue
        dividend = cash.parse(held.earned_on_shares, period.label)
        interest = principal = 0
        for token, paid in zip(LOANS, settlement.paid.loans, strict=True):
            service = cash.parse(getattr(held, f"earned_on_{token}"), period.label)
            on_loan = service and service * paid.interest // paid.service
            interest, principal = interest + on_loan, principal + service - on_loan
        amounts = dividend, interest, principal, dividend + interest + principal
        sums = [before + amount for before, amount in zip(sums, amounts, strict=True)]
        when = period.label, period.start, period.end
        proof = period.settled_at, period.transaction, holder.address, terms.name, held.junior
        lines.append(
            (*when, held.shares, held.notes, *map(cash.text, amounts), terms.currency, *proof)
        )
    if not lines:
        return None
    total = "total", lines[0][1], lines[-1][2], "", "", *map(cash.text, sums)
    lines.append((*total, terms.currency, "", "", holder.address, terms.name, ""))
    return to_csv(_STATEMENT_HEADERS, lines)


def _yearly_return(snapshot: Snapshot, holder: Holder) -> float | None:
    project, positions = snapshot.project, holder.positions.values()
    if any(len(position.moves) > bool(position.invested) for position in positions):
        return None
    slots, per_year = payout_slots(project, snapshot.ledger.settlements())
    payouts = [0.0] * (max(slots, default=-1) + 1)
    for slot, period in zip(slots, history(snapshot, holder), strict=True):
        payouts[slot] = sum(float(getattr(period, f"earned_on_{t}")) for t in holder.positions)
    invested = holder.invested / project.cash.one
    return yearly_return(invested, payouts, per_year)


def _claims(snapshot: Snapshot, holder: Holder) -> list[Claim]:
    project = snapshot.project
    return [
        Claim(
            token=name,
            amount=project.cash.text(amount),
            to=project.contracts.tokens[name].address,
            data=f"0x{project.contracts.tokens[name].message('claim').data.hex()}",
        )
        for name, position in holder.positions.items()
        if (amount := position.claimable_down(snapshot.indexes[name]))
    ]
