"""Who subscribes, and for how much: a simulated crowd, or the people in a file."""

import sys
from dataclasses import dataclass
from pathlib import Path

from ...finance.errors import InputError
from ...finance.settlement.regimes import Regime, crowd_slices, regime_of
from ...oracle.chain.abi import parse_address
from ...oracle.chain.keys import investor_key
from ...oracle.offering.escrow import Admission
from ...oracle.project.project import Project
from ...oracle.readings.subscribers import Entry, SubscriberList

FAR_FUTURE = 7_258_118_400  # 2200-01-01, so that no admission lapses in a simulated life


@dataclass(frozen=True)
class Subscriber:
    address: str
    admission: Admission
    amounts: tuple[int, ...]
    """Cash units for each of the project's tokens."""


def simulated_subscribers(project: Project, count: int, seed: int) -> list[Subscriber]:
    """Those of a seeded crowd who want to buy, each held to their limit, while there is room."""
    from .demand import draw_crowd  # SciPy is slow to load, and a file of subscribers needs none.

    offering, regime = project.terms.offering, regime_of(project.terms.offering)
    seats, subscribers = _Seats(project), []
    for number, investor in enumerate(draw_crowd(project.terms, count, seed)):
        limit = regime.limit_down(investor.income, investor.net_worth)
        wanted = seats.open_to([getattr(investor, token) for token in project.contracts.tokens])
        if regime.limits_investors and not investor.accredited and sum(wanted) > limit:
            wanted = [amount * limit // sum(wanted) for amount in wanted]
        if sum(wanted) and sum(wanted) >= offering.minimum_ticket:
            seats.take(wanted)
            admission = Admission(FAR_FUTURE, investor.country, investor.accredited, limit)
            amounts = tuple(amount * project.cash.one for amount in wanted)
            subscribers.append(Subscriber(investor_key(number).address, admission, amounts))
    return subscribers


def read_subscribers(project: Project, path: Path, most_rows: int) -> list[Subscriber]:
    """One subscriber a row. A row with no address gets a test wallet."""
    regime, seats = regime_of(project.terms.offering), _Seats(project)
    tokens = tuple(project.contracts.tokens)
    entries = SubscriberList(
        path, tokens, needs=tokens, most_rows=most_rows, currency=project.terms.currency
    )
    for note in entries.notes:
        project.observer.note(note)
    if unnamed := sum(not entry.address for entry in entries):
        project.observer.note(f"{path}: rows with no address get test wallets ({unnamed:,}).")
    subscribers: dict[str, Subscriber] = {}
    for number, entry in enumerate(entries):
        subscriber = _subscriber(project, regime, entry, number)
        if subscriber.address in subscribers:
            raise InputError(
                f"{entry.place}: {subscriber.address} is listed above; add the rows up into one"
            )
        if problem := _objection(project, regime, seats, subscriber):
            raise InputError(f"{entry.place}: {problem}")
        seats.take(list(subscriber.amounts))
        subscribers[subscriber.address] = subscriber
    return list(subscribers.values())


class _Seats:
    """The places left in each token: none if it is not offered, and one is the anchor's."""

    def __init__(self, project: Project) -> None:
        room = (project.terms.offering.max_holders or sys.maxsize) - 1
        offered = crowd_slices(project.terms, project.schedule)
        self._left = [room if offered[token] else 0 for token in project.contracts.tokens]

    def open_to(self, amounts: list[int]) -> list[int]:
        return [amount if left else 0 for amount, left in zip(amounts, self._left, strict=True)]

    def take(self, amounts: list[int]) -> None:
        self._left = [left - bool(amount) for amount, left in zip(amounts, self._left, strict=True)]


def _subscriber(project: Project, regime: Regime, entry: Entry, number: int) -> Subscriber:
    address = entry.address and parse_address(entry.address, entry.place)
    limit = regime.limit_down(entry.income, entry.net_worth)
    return Subscriber(
        address or investor_key(number).address,
        Admission(FAR_FUTURE, entry.country, entry.accredited, limit),
        tuple(entry.cents[token] * project.cash.cent for token in project.contracts.tokens),
    )


def _objection(project: Project, regime: Regime, seats: _Seats, who: Subscriber) -> str | None:
    cash, total = project.cash, sum(who.amounts)
    least = max(cash.down(project.terms.offering.minimum_ticket), cash.cent)
    limited = regime.limits_investors and not who.admission.accredited
    if total < least:
        return f"{cash.text(total)} is under the least subscription, {cash.text(least)}"
    if limited and total > who.admission.limit * cash.one:
        return (
            f"{cash.text(total)} is over this investor's limit of {who.admission.limit:,}, which"
            " follows from the columns `income`, `net_worth` and `accredited`"
        )
    if seats.open_to(list(who.amounts)) != list(who.amounts):
        return "this token is not offered to the crowd, or has its most holders"
    return None
