from dataclasses import replace

import pytest

from windshare.oracle.chain.keys import role_key
from windshare.oracle.chain.node import ChainError
from windshare.oracle.project.contracts import schedule_hashes
from windshare.oracle.project.project import changing
from windshare.oracle.statements.drafting import Request, draft_statements
from windshare.oracle.statements.signatures import Panel
from windshare.oracle.statements.sources import SimulatedWind


@pytest.fixture
def ready(funded):
    """A project whose first two periods are over and paid for, and a way to post a statement."""
    with changing(funded(None, 1)) as project:
        wind = SimulatedWind(project.terms, project.schedule, seed=None)
        batch = draft_statements(project, Request(wind, 2))
        project.node.travel(project.periods[1].end)
        project.sender.send_all(batch.payer.payment(sum(d.outcome.cash_in for d in batch.drafts)))

        def post(number, *, signed=lambda signatures: signatures, **changes):
            statement = replace(batch.drafts[number].statement, expiry=project.node.now() + 60)
            statement = replace(statement, **changes)
            link = project.schedule.periods[number], schedule_hashes(project.schedule)[number + 1]
            signatures = signed(Panel(project).quorum_for(statement))
            message = project.contracts.waterfall.message(
                "settle", statement, [], *link, signatures
            )
            project.sender.send(role_key("issuer"), message)

        yield project, post


def test_the_contract_takes_only_the_next_statement_signed_by_a_quorum(ready):
    project, post = ready
    for refusal, attempt in {
        "is for period 1": lambda: post(1),
        "expired": lambda: post(0, expiry=project.node.now() - 1),
        "has 1 signatures and needs 2": lambda: post(0, signed=lambda both: both[:1]),
        "SignersOutOfOrder": lambda: post(0, signed=lambda both: both[:1] * 2),
        "WrongOrecRevenue": lambda: post(0, orec_revenue=1),
        "WrongPayout": lambda: post(0, debt_service=0),
        "has arrived": lambda: post(0, other_income=10**15),
    }.items():
        with pytest.raises(ChainError, match=refusal):
            attempt()
    post(0)
    with pytest.raises(ChainError, match="is for period 0, and the next to settle is 1"):
        post(0)
    assert project.contracts.waterfall.read("settled") == 1
