"""Signs statements and posts them to the waterfall contract."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...finance.errors import InputError
from ..batches import batched
from ..chain.node import Message
from ..chain.sender import Call
from ..project.contracts import schedule_hashes
from ..project.project import Project
from .books import Draft
from .drafting import Batch, Request, draft_statements
from .signatures import Panel, SignatureFile, SignedStatement, usual_expiry

_SETTLE_GAS = 1_500_000
_GAS_PER_REVISION = 5000


def settle(project: Project, request: Request, brought: Sequence[SignedStatement] = ()) -> int:
    """Settle every period that the request allows, and return how many.

    All statements are drawn up and signed first, so bad input changes nothing.
    """
    request, journal = _resumed(project, request)
    batch = draft_statements(project, request)
    drafts = batch.drafts if batch.payer else _paid_for(project, batch.drafts)
    if drafts:
        messages = _messages(project, drafts, Panel(project, brought))
        # The payer posts the statements too, which keeps them behind their cash within a batch.
        key = batch.payer.key if batch.payer else project.keyring.any()
        _keep_readings(project, request, batch)
        project.note_unfinished("settle", journal)
        for year in batched(range(len(drafts)), project.schedule.periods_per_year):
            calls = [Call(key, messages[at], _gas(drafts[at])) for at in year]
            if batch.payer:
                extra = batch.extra_income if year[0] == 0 else 0
                calls[:0] = batch.payer.payment(
                    sum(drafts[at].outcome.cash_in for at in year) - extra
                )
            if project.node.development:
                end = project.periods[drafts[year[-1]].statement.period].end
                project.node.travel(end, with_next_block=True)
            project.sender.send_all(calls)
            project.observer.progress("Settling periods", year[-1] + 1, len(drafts))
        _note_unassigned(project)
    if "settle" in project.record.unfinished:
        project.note_unfinished("settle", None)
    return len(drafts)


def sign(
    project: Project, request: Request, expiry: int | None
) -> tuple[SignatureFile, list[Draft]]:
    """One reporter's part: the same statements, signed with the keys given, and nothing sent."""
    panel = Panel(project)
    keys = [key for key in panel.keys if key in project.keyring.supplied] or panel.keys
    if not keys:
        raise InputError("signing needs the key of a reporter in office: give it with --keystore")
    batch = draft_statements(project, request)
    if not batch.drafts:
        raise InputError("nothing to sign: the files cover no period that is over and unsettled")
    expiry = expiry or usual_expiry(project, batch.drafts[-1].statement.period)
    statements = [replace(draft.statement, expiry=expiry) for draft in batch.drafts]
    _keep_readings(project, request, batch)
    return SignatureFile(
        waterfall=project.contracts.waterfall.address,
        statements=[
            SignedStatement(statement=s, signatures=panel.sign(s, keys)) for s in statements
        ],
    ), batch.drafts


def _resumed(project: Project, request: Request) -> tuple[Request, dict[str, Any]]:
    """What is left of a request that was cut short, and what to remember in case this one is.

    Run again, it goes on to its first goal rather than as many periods more, and books its other
    income once.
    """
    settled = project.contracts.waterfall.read("settled")
    asked = {"periods": request.most_periods, "other_income": request.other_income}
    journal = project.record.unfinished.get("settle")
    if not journal or journal["asked"] != asked:
        return request, {"asked": asked, "from": settled}
    done = max(settled - journal["from"], 0)
    if request.most_periods:
        request = replace(request, most_periods=max(request.most_periods - done, 0))
    return replace(request, other_income=None) if done else request, journal


def _paid_for(project: Project, drafts: list[Draft]) -> list[Draft]:
    """The drafts whose cash has arrived."""
    waterfall, text = project.contracts.waterfall, project.cash.text
    held = waterfall.read("unassigned")
    for count, draft in enumerate(drafts):
        if draft.outcome.cash_in > held:
            problem = (
                f"{project.periods[draft.statement.period].label} needs"
                f" {text(draft.outcome.cash_in)} and {text(held)} has arrived; it can be settled"
                f" when the other {text(draft.outcome.cash_in - held)} reaches {waterfall.address}"
            )
            if not count:
                raise InputError(problem)
            project.observer.note(problem)
            return drafts[:count]
        held -= draft.outcome.cash_in
    return drafts


def _messages(project: Project, drafts: Sequence[Draft], panel: Panel) -> list[Message]:
    hashes, messages = schedule_hashes(project.schedule), []
    expiry = usual_expiry(project, drafts[-1].statement.period)
    for draft in drafts:
        number = draft.statement.period
        statement = replace(draft.statement, expiry=panel.expiry_of(number) or expiry)
        link = project.schedule.periods[number], hashes[number + 1]
        arguments = statement, draft.revisions, *link, panel.quorum_for(statement)
        messages.append(project.contracts.waterfall.message("settle", *arguments))
    return messages


def _gas(draft: Draft) -> int:
    return _SETTLE_GAS + _GAS_PER_REVISION * len(draft.revisions)


def _keep_readings(project: Project, request: Request, batch: Batch) -> None:
    for period, readings in batch.readings:
        project.folder.save_readings(period, readings, request.source.simulated)


def _note_unassigned(project: Project) -> None:
    if held := project.contracts.waterfall.read("unassigned"):
        project.observer.note(
            f"the waterfall holds {project.cash.text(held)} beyond its statements. That counts"
            " towards the next one, unless --other-income books it; after the last period,"
            " `windshare release` pays it out"
        )
