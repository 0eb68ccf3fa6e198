"""Who subscribes, and for how much: a simulated crowd, or the people in a file."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...finance.crowd.demand import tickets, why_nobody
from ...finance.crowd.offer import offer_of
from ...finance.crowd.people import People, draw_people
from ...finance.errors import InputError
from ...finance.settlement.regimes import Regime, crowd_slices, regime_of, seats_of
from ...oracle.chain.abi import parse_address
from ...oracle.chain.keys import Key, investor_key
from ...oracle.offering.escrow import Admission
from ...oracle.project.project import Project
from ...oracle.readings.subscribers import Entry, SubscriberList

FAR_FUTURE = 7_258_118_400  # 2200-01-01, so that no admission lapses in a simulated life


@dataclass(frozen=True, slots=True)
class Subscriber:
    address: str
    key: Key | None
    """That of a test wallet."""
    admission: Admission
    amounts: tuple[int, ...]
    """Cash units for each of the project's tokens."""


@dataclass(frozen=True)
class Subscribers:
    """A crowd, whose members are made one at a time as they are gone through, once."""

    members: Iterable[Subscriber]
    count: int
    test_wallets: int
    name: str
    """Tells this crowd from another."""
    lent_wallets: Sequence[tuple[int, str]] = ()
    """The line and the test wallet of each row of a file that has no address."""


def simulated_subscribers(project: Project, count: int, seed: int) -> Subscribers:
    """Those of a seeded crowd who want to buy, each held to their limit, while there is room."""
    terms = project.terms
    offer, people = offer_of(terms), draw_people(terms, count, seed)
    asked = tickets(terms, offer, people)
    amounts = np.column_stack(
        [asked.get(t, np.zeros(count, int)) for t in project.contracts.tokens]
    )
    if not (buyers := np.count_nonzero(amounts.any(axis=1))):
        project.observer.note(f"nobody subscribed: {why_nobody(terms, offer, people)}")
    members = _buyers(people, amounts, project.cash.one)
    return Subscribers(members, int(buyers), count, f"{count} investors of seed {seed}")


def read_subscribers(project: Project, path: Path, most_rows: int) -> Subscribers:
    """One subscriber a row, all checked first. A row with no address gets a test wallet."""
    regime, tokens = regime_of(project.terms.offering), tuple(project.contracts.tokens)
    entries = SubscriberList(
        path, tokens, needs=tokens, most_rows=most_rows, currency=project.terms.currency
    )
    for note in entries.notes:
        project.observer.note(note)
    named = {address.lower() for address in entries.addresses()}
    door, digest, spare = _Door(project), hashlib.sha256(), itertools.count(len(entries))
    numbers, lent = [], []
    for number, entry in enumerate(entries):
        subscriber = _subscriber(project, regime, entry, number)
        while subscriber.key and subscriber.address.lower() in named:
            subscriber = _subscriber(project, regime, entry, number := next(spare))
        if problem := door.objection(subscriber):
            raise InputError(f"{entry.place}: {problem}")
        digest.update(repr(subscriber).encode())
        numbers.append(number)
        if subscriber.key:
            lent.append((entry.line, subscriber.address))
    if lent:
        project.observer.note(
            f"{path}: rows with no address get test wallets ({len(lent):,}), which"
            f" {project.folder.test_wallets_file} lists."
        )
    members = (_subscriber(project, regime, *row) for row in zip(entries, numbers, strict=True))
    return Subscribers(members, len(entries), next(spare), f"the list {digest.hexdigest()}", lent)


def _buyers(people: People, amounts: np.ndarray, one: int) -> Iterator[Subscriber]:
    for number in np.flatnonzero(amounts.any(axis=1)):
        key = investor_key(int(number))
        facts = (f[number].item() for f in (people.country, people.accredited, people.limit))
        cash = tuple(amount * one for amount in amounts[number].tolist())
        yield Subscriber(key.address, key, Admission(FAR_FUTURE, *facts), cash)


def _subscriber(project: Project, regime: Regime, entry: Entry, number: int) -> Subscriber:
    key = None if entry.address else investor_key(number)
    limit = regime.limit_down(entry.income, entry.net_worth)
    return Subscriber(
        key.address if key else parse_address(entry.address, entry.place),
        key,
        Admission(FAR_FUTURE, entry.country, entry.accredited, limit),
        tuple(entry.cents[token] * project.cash.cent for token in project.contracts.tokens),
    )


class _Door:
    """Lets subscribers in one by one, as the contracts would."""

    def __init__(self, project: Project) -> None:
        offering, self._cash = project.terms.offering, project.cash
        offered = crowd_slices(project.terms, project.schedule)
        self._seats = Counter({t: seats_of(offering) * bool(offered[t]) for t in offered})
        self._least = max(self._cash.down(offering.minimum_ticket), self._cash.cent)
        self._limited = regime_of(offering).limits_investors
        self._inside: set[str] = set()

    def objection(self, who: Subscriber) -> str | None:
        text, total, limit = self._cash.text, sum(who.amounts), who.admission.limit
        wanted = [token for token, amount in zip(self._seats, who.amounts, strict=False) if amount]
        if who.address in self._inside:
            return f"{who.address} is listed above; add the rows up into one"
        if total < self._least:
            return f"{text(total)} is under the least subscription, {text(self._least)}"
        if self._limited and not who.admission.accredited and total > limit * self._cash.one:
            return (
                f"{text(total)} is over this investor's limit of {limit:,}, which"
                " follows from the columns `income`, `net_worth` and `accredited`"
            )
        if not all(self._seats[token] for token in wanted):
            return "this token is not offered to the crowd, or has its most holders"
        self._seats.subtract(wanted)
        self._inside.add(who.address)
        return None
