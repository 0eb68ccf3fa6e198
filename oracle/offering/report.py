"""How a raise stands: its progress, its tickets and how concentrated the holdings are."""

from array import array
from collections.abc import Collection

import numpy as np
from pydantic import BaseModel

from ...finance.units import Unit, moment
from ..ledger.store import Ledger
from ..project.phase import Phase
from ..project.project import Project
from .escrow import uncommitted


class TrancheReport(BaseModel):
    size: str
    """What the whole supply is sold for."""
    offered: str
    subscribed: str
    allotted: str
    """The crowd's part, which is under `subscribed` where it asked for more than was offered."""
    anchor: str
    uncommitted: str
    """What the anchor has yet to put in escrow before the raise can close."""


class Tickets(BaseModel):
    """The spread of subscriptions, over all the tokens."""

    least: str
    lower_quartile: str
    median: str
    upper_quartile: str
    most: str


class Concentration(BaseModel):
    """Of the crowd's allotments, but for `anchors`, which is their part of the whole funding."""

    top_tenth: float
    gini: float
    herfindahl: float
    anchors: float


class OfferingReport(BaseModel):
    phase: str
    regime: str
    deadline: str | None
    minimum_raise: str
    investors: int
    subscribed: str
    raised: str
    """The crowd's allotment: zero if the raise failed, and provisional until it closes."""
    refunded: str
    tranches: dict[str, TrancheReport]
    tickets: Tickets | None
    concentration: Concentration | None


class _Crowd:
    """The few numbers that the report needs of each subscriber, from one pass over them."""

    def __init__(self, ledger: Ledger, tokens: Collection[str]) -> None:
        self.tickets: list[int] = []
        self.asked = {token: array("d") for token in tokens}
        self.subscribed, self.refunded = dict.fromkeys(tokens, 0), 0
        for holder in ledger.ranked("ticket"):
            self.tickets.append(holder.subscribed)
            self.refunded += holder.refunded
            for token in tokens:
                self.asked[token].append(holder.positions[token].subscribed)
                self.subscribed[token] += holder.positions[token].subscribed


def offering_report(project: Project, ledger: Ledger) -> OfferingReport:
    offering, text, current = project.contracts.offering, project.cash.text, project.phase()
    crowd, tranches, allotted = _Crowd(ledger, project.contracts.tokens), {}, {}
    for number, token in enumerate(project.contracts.tokens):
        tranche = offering.read("tranches", number)
        subscribed = crowd.subscribed[token]
        allotted[token] = 0 if current is Phase.FAILED else min(subscribed, tranche["offered"])
        tranches[token] = TrancheReport(
            size=text(tranche["size"]),
            offered=text(tranche["offered"]),
            subscribed=text(subscribed),
            allotted=text(allotted[token]),
            anchor=tranche["anchor"],
            uncommitted=text(0 if current >= Phase.CLOSED else uncommitted(project, token)),
        )
    deadline = offering.read("deadline")
    return OfferingReport(
        phase=current.word,
        regime=project.terms.offering.regime,
        deadline=moment(deadline) if deadline else None,
        minimum_raise=text(offering.read("terms")["minimum_raise"]),
        investors=len(crowd.tickets),
        subscribed=text(sum(crowd.tickets)),
        raised=text(sum(allotted.values())),
        refunded=text(crowd.refunded),
        tranches=tranches,
        tickets=_tickets(sorted(crowd.tickets), project.cash) if crowd.tickets else None,
        concentration=_concentration(project, crowd, allotted) if any(allotted.values()) else None,
    )


def _tickets(tickets: list[int], cash: Unit) -> Tickets:
    """Each quartile is a real ticket: the one at or just under that rank."""
    quartiles = (cash.text(tickets[(len(tickets) - 1) * quarter // 4]) for quarter in range(5))
    return Tickets(**dict(zip(Tickets.model_fields, quartiles, strict=True)))


def _concentration(project: Project, crowd: _Crowd, allotted: dict[str, int]) -> Concentration:
    holdings = np.zeros(len(crowd.tickets))
    for token, total in allotted.items():
        asked = np.asarray(crowd.asked[token])
        holdings += asked * (total / asked.sum() if total else 0)
    parts, count = np.sort(holdings) / holdings.sum(), len(holdings)
    return Concentration(
        top_tenth=parts[-max(count // 10, 1) :].sum(),
        gini=(2 * np.arange(1, count + 1) - count - 1) @ parts / count,
        herfindahl=parts @ parts,
        anchors=1 - sum(allotted.values()) / sum(project.schedule.sizes.values()),
    )
