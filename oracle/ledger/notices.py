"""The notices that stand: moves of a holder's tokens that the transfer agent has announced."""

from dataclasses import dataclass, replace
from typing import Literal, TypedDict

from pydantic import BaseModel

from ...finance.settlement.tranches import TRANCHES
from ...finance.units import TOKENS, moment
from ..project.project import Project
from .build import subject_of
from .store import Entry, Ledger

Move = TypedDict("Move", {"by": str, "from": str, "to": str, "amount": int})
"""As `Notices.sol` documents it."""

State = Literal["waiting", "ripe", "objected", "upheld"]


@dataclass(frozen=True)
class Notice:
    number: int
    move: Move
    given_at: int
    ripe_at: int
    lapses_at: int
    objected: bool
    """Whether the holder has objected, to this notice or within a year to another."""
    upheld: bool
    """Whether a quorum of the reporters in office has upheld it."""

    @property
    def blocked(self) -> bool:
        return self.objected and not self.upheld

    def state(self, now: int) -> State:
        if self.objected:
            return "upheld" if self.upheld else "objected"
        return "waiting" if now < self.ripe_at else "ripe"


class NoticeRow(BaseModel):
    number: int
    kind: Literal["force", "recover"]
    holder: str
    to: str
    token: str | None
    """None for a recovery, which moves all that the wallet has. So is `amount`."""
    amount: str | None
    given: str
    ripe: str
    """When the move can first be made."""
    lapses: str
    state: State
    """A move is made only when `ripe` or `upheld`, and never before the time `ripe`."""
    move: dict[str, str]
    """The argument of the contract's `object`."""
    text: str


def standing_notices(project: Project, ledger: Ledger) -> list[Notice]:
    """Those not yet used, retracted, replaced or lapsed, oldest first."""
    given = ledger.entries("NoticeGiven")
    if not given:
        return []
    contracts, now = project.contracts, project.node.now()
    notices, lasts = contracts.notices, contracts.notices.read("USE_WITHIN")
    ended = {entry.args["number"] for entry in ledger.entries("NoticeUsed", "NoticeRetracted")}
    latest = {tuple(entry.args["move"].values()): entry for entry in given}
    standing = []
    for entry in sorted(latest.values(), key=lambda entry: entry.args["number"]):
        number, move, ripe_at = (entry.args[key] for key in ("number", "move", "ripe_at"))
        over = number in ended or now >= ripe_at + lasts
        if over or contracts.registry.read("isRetired", move["from"]):
            continue
        objected = now < notices.read("objectsUntil", move["from"])
        upheld = contracts.appointments.read("isAttested", ruling_on(project, number))
        standing.append(
            Notice(number, move, entry.time, ripe_at, ripe_at + lasts, objected, upheld)
        )
    return standing


def ruling_on(project: Project, number: int) -> str:
    """What the reporters attest to uphold a notice, as `Notices.rulingOn` has it."""
    return subject_of(project.contracts.notices.address, number)


def with_its_notice(project: Project, ledger: Ledger, entry: Entry) -> Entry:
    """An event that names a notice by its number or its ruling, with the move put back in."""
    for given in ledger.every_entry("NoticeGiven"):
        number, named = given.args["number"], entry.args.get("subject") or entry.args["number"]
        if named in (number, ruling_on(project, number)):
            return replace(entry, args=given.args | entry.args)
    return entry


def notice_rows(project: Project, ledger: Ledger, holder: str | None = None) -> list[NoticeRow]:
    """The standing notices as reported: all, or those that take from or give to `holder`."""
    return [
        notice_row(project, notice)
        for notice in standing_notices(project, ledger)
        if holder in (None, notice.move["from"], notice.move["to"])
    ]


def notice_row(project: Project, notice: Notice) -> NoticeRow:
    move, state, ripe = notice.move, notice.state(project.node.now()), moment(notice.ripe_at)
    forced = move["by"] != project.contracts.registry.address
    outlook = {
        "waiting": f"from {ripe}, unless the holder objects",
        "ripe": f"at any time until {moment(notice.lapses_at)}, unless the holder objects",
        "objected": "only if the reporters uphold it, since the holder objects",
        "upheld": f"from {ripe}: the holder objects, and the reporters have upheld it",
    }
    return NoticeRow(
        number=notice.number,
        kind="force" if forced else "recover",
        holder=move["from"],
        to=move["to"],
        token=project.contracts.name_of(move["by"]) if forced else None,
        amount=TOKENS.text(move["amount"]) if forced else None,
        given=moment(notice.given_at),
        ripe=ripe,
        lapses=moment(notice.lapses_at),
        state=state,
        move={key: str(value) for key, value in move.items()},
        text=f"the transfer agent can {move_in_words(project, move)} {outlook[state]}",
    )


def move_in_words(project: Project, move: Move) -> str:
    mover = project.contracts.name_of(move["by"]) or ""
    if mover == "registry":
        return f"recover the wallet {move['from']} to {move['to']}"
    tokens = TRANCHES[mover].plural if mover in TRANCHES else f"tokens of {move['by']}"
    return f"move {TOKENS.text(move['amount'])} {tokens} from {move['from']} to {move['to']}"
