"""Works a project's whole history out again, and stops where the chain says otherwise.

It reads the term sheet, the readings and the chain. It never opens the folder's ledger.
"""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Any

from pydantic import BaseModel

from ..finance.errors import InputError
from ..finance.settlement.schedule import build_schedule
from ..finance.settlement.waterfall import ONE
from .ledger.store import Ledger, Settlement
from .project.project import Project
from .readings.costs import Costs
from .readings.period import PeriodReadings
from .statements.books import Draft, Outcome
from .statements.drafting import actual_costs
from .statements.history import History
from .statements.sources import Files
from .units import MWH, TOKENS, Unit, moment


class Difference(BaseModel):
    text: str
    period: int | None = None
    start: str | None = None
    holder: str | None = None


class AuditReport(BaseModel):
    ok: bool
    block: int
    """The block as of which the chain was read."""
    periods_checked: int
    periods_against_files: int
    holders_checked: int
    difference: Difference | None
    unverified: list[str]
    """What rests on the reporters' word alone."""


@dataclass
class _Tally:
    periods_checked: int = 0
    periods_against_files: int = 0
    holders_checked: int = 0
    unverified: list[str] = field(default_factory=list)


def audit(
    project: Project, files: Files | None = None, costs: Mapping[date, Costs] | None = None
) -> AuditReport:
    """With `files` and `costs`, also compare what was settled with the auditor's own copies."""
    with closing(project.index_into(Ledger.in_memory())) as events:
        auditor = _Auditor(project, events, files, costs)
        difference = next(auditor.differences(), None)
    return AuditReport(
        ok=not difference, block=auditor.block, difference=difference, **asdict(auditor.tally)
    )


class _Auditor:
    def __init__(
        self,
        project: Project,
        events: Ledger,
        files: Files | None,
        costs: Mapping[date, Costs] | None,
    ) -> None:
        self._project, self._events, self._files, self._costs = project, events, files, costs
        self._history = History(project, files)
        self.block = (events.head() or [0])[0]
        self.tally = _Tally()

    def differences(self) -> Iterator[Difference]:
        yield from self._documents()
        yield from self._against_files()
        yield from self._statements()
        yield from self._holders()

    def _documents(self) -> Iterator[Difference]:
        project = self._project
        if problem := project.altered_document():
            yield Difference(text=problem)
        fixed, modelled = project.schedule, build_schedule(project.terms, project.cash.decimals)
        if len(fixed.periods) != len(modelled.periods):
            yield Difference(text="the schedule does not have the term sheet's number of periods")
        pairs = (replace(fixed, periods=()), replace(modelled, periods=()))
        for number, pair in enumerate([pairs, *zip(fixed.periods, modelled.periods, strict=True)]):
            for name, held, ours in _differing(*map(vars, pair)):
                if abs(held - ours) > _tolerance(name, project.cash):
                    text = f"the schedule's {name} is {held}, but the term sheet gives {ours}"
                    yield self._in_period(number - 1, text) if number else Difference(text=text)

    def _against_files(self) -> Iterator[Difference]:
        """Each period's latest readings, whether its own or a revision's, must be the files'."""
        project, files, committed = self._project, self._files, {}
        if not files:
            return
        for settlement in self._events.settlements():
            if settlement.statement:
                committed[settlement.number] = settlement.statement.readings_hash
            committed |= {r.period: r.readings_hash for r in settlement.revisions}
        periods = [p for p in project.periods if p.number in committed and files.covers(p)]
        if committed and not periods:
            raise InputError(f"the files cover no settled period: {files.spans()}")
        for period in periods:
            candidates = list(files.under_each_policy(period))
            if committed[period.number] not in (f"0x{c.digest.hex()}" for c in candidates):
                yield self._in_period(
                    period.number, self._where(candidates[0], period.number, committed)
                )
            self.tally.periods_against_files += 1

    def _where(self, given: PeriodReadings, number: int, committed: Mapping[int, str]) -> str:
        """The first reading that differs, if the folder has what was settled."""
        text = "the files do not hold the readings that were settled"
        try:
            settled = self._project.folder.readings(
                self._project.periods[number], committed[number]
            )
        except InputError:
            return text
        for ours, theirs in zip(_rows(given), _rows(settled) if settled else (), strict=False):
            if ours != theirs:
                return f"{text}; they have {_reading(*ours)}, and {_reading(*theirs)} was settled"
        return text

    def _statements(self) -> Iterator[Difference]:
        settlements, books = self._events.settlements(), self._history.books
        for settlement in settlements:
            try:
                if settlement.statement:
                    draft = self._history.replay(settlement)
                    faults = [
                        *self._stated(settlement, draft),
                        *self._paid(settlement, draft.outcome),
                    ]
                else:
                    faults = list(self._paid(settlement, books.release(settlement.cash_in)))
            except InputError as error:
                faults = [str(error)]
            yield from (self._in_period(settlement.number, fault) for fault in faults)
            self.tally.periods_checked += 1
            self._project.observer.progress("Auditing", settlement.number + 1, len(settlements))

    def _stated(self, settlement: Settlement, draft: Draft) -> Iterator[str]:
        project, stated, ours = self._project, settlement.statement, draft.statement
        assert stated
        period, budget = project.periods[ours.period], project.schedule.periods[ours.period]
        opex, tax = actual_costs(project, period, self._costs or {})
        if opex is not None:
            ours = replace(ours, opex=opex, tax=budget.tax if tax is None else tax)
        elif (ours.opex, ours.tax) != (budget.opex, budget.tax):
            self.tally.unverified.append(f"{period.label}: costs are within the terms, off budget")
        yield from self._described(vars(stated), vars(replace(ours, expiry=stated.expiry)))

    def _paid(self, settlement: Settlement, outcome: Outcome) -> Iterator[str]:
        def flat(side: Settlement | Outcome) -> dict[str, int]:
            payouts = {f"payout_per_{token[:-1]}": rise for token, rise in side.per_token.items()}
            return {"cash_in": side.cash_in} | vars(side.paid) | vars(side.closing) | payouts

        return self._described(flat(settlement), flat(outcome))

    def _described(self, on_chain: dict[str, Any], ours: dict[str, Any]) -> Iterator[str]:
        for name, *values in _differing(on_chain, ours):
            raw = "_wh" in name or name.startswith(("payout", "gap")) or name.endswith("hash")
            held, right = values if raw else map(self._project.cash.text, values)
            yield f"{name} is {held} on the chain, but works out as {right}"

    def _holders(self) -> Iterator[Difference]:
        project, holders = self._project, self._events.holders()
        addresses, text = [[holder.address] for holder in holders], project.cash.text
        for name, token in project.contracts.tokens.items():
            index = self._events.index(name)
            balances = token.read_each("balanceOf", addresses, self.block)
            claimable = token.read_each("claimable", addresses, self.block)
            for holder, balance, owed in zip(holders, balances, claimable, strict=True):
                position = holder.positions[name]
                due = position.earned_down(index) - position.claimed
                if (balance, owed) != (position.balance, due):
                    yield Difference(
                        holder=holder.address,
                        text=f"{holder.address} has {TOKENS.text(balance)} {name} and can claim"
                        f" {text(owed)}, but should have {TOKENS.text(position.balance)} and"
                        f" {text(due)}",
                    )
            held = project.contracts.stablecoin.read("balanceOf", token.address, block=self.block)
            if held < sum(claimable):
                yield Difference(
                    text=f"the {name} hold {text(held)} and owe {text(sum(claimable))}"
                )
        self.tally.holders_checked = len(holders)

    def _in_period(self, number: int, text: str) -> Difference:
        if number >= len(self._project.periods):
            return Difference(text=f"late cash: {text}", period=number)
        period = self._project.periods[number]
        return Difference(
            text=f"{period.label}: {text}", period=number, start=str(period.first_day)
        )


def _tolerance(name: str, cash: Unit) -> int:
    """The model runs in floating point, so another machine may round a figure differently."""
    if name in ("start", "end", "merchant", "periods_per_year", "lockup_dscr") or "price" in name:
        return 0
    if name == "period_rate":
        return ONE // 10**14
    return 5 if name.endswith("_wh") else 5 * cash.one // 100


def _differing(held: dict[str, Any], ours: dict[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    return ((name, held[name], ours[name]) for name in ours if held[name] != ours[name])


def _rows(readings: PeriodReadings) -> Iterator[tuple[int, int, int]]:
    return zip(readings.start.tolist(), readings.wh.tolist(), readings.price.tolist(), strict=True)


def _reading(start: int, wh: int, price: int) -> str:
    return f"{MWH.text(wh)} MWh at {Unit(6, shown=2).text(price)} from {moment(start)}"
