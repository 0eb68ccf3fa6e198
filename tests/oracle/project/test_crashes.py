import json
import subprocess

import pytest
from windshare.oracle.chain.local import LocalNode
from windshare.oracle.chain.remote import RemoteNode
from windshare.scripts.benchmarks.crashes import Trial
from windshare.scripts.benchmarks.farm import WINDSHARE


class Crash(BaseException):
    pass


def test_commands_killed_at_random_end_with_the_same_ledger():
    """`python -m windshare.scripts.benchmarks.crashes` does the same with fifty kills."""
    trial = Trial(on_anvil=False, seed=1)
    assert trial.ledger(kills_per_command=2) == trial.undisturbed


@pytest.mark.parametrize("on_anvil", [False, True])
def test_a_crash_after_every_batch_loses_nothing_and_pays_nothing_twice(
    cli, sheet, request, monkeypatch, tmp_path, on_anvil
):
    """On a node the batch is cut in half too, as when a connection drops."""
    terms = sheet({"offering.crowd_notes": 1000, "debt.reserve_months": 3})
    target = ["--rpc", request.getfixturevalue("anvil").url] if on_anvil else []

    def ledger(folder):
        crashes = 0
        for command in (
            ["deploy", terms, *target],
            ["offering", "--investors", 5],
            ["settle", "--simulate", "--periods", 10],
            ["claim", "--all"],
        ):
            while True:
                try:
                    cli.json(*command, "--dir", folder)
                    break
                except Crash:
                    crashes += 1
        report = cli.json("ledger", "--dir", folder)
        if on_anvil:
            report["periods"] = [(row["cash_in"], row["dividend"]) for row in report["periods"]]
            report["activity"] = [event["event"] for event in report["activity"]]
        return report, crashes

    undisturbed, _ = ledger(tmp_path / "undisturbed")
    kind, step = (RemoteNode, "_broadcast") if on_anvil else (LocalNode, "submit")
    send = getattr(kind, step)

    def send_and_crash(node, batch):
        send(node, batch[: (len(batch) + 1) // 2] if on_anvil else batch)
        raise Crash

    monkeypatch.setattr(kind, step, send_and_crash)
    disturbed, crashes = ledger(tmp_path / "disturbed")
    assert crashes > 20
    assert disturbed == undisturbed


def test_two_commands_at_once_take_turns(cli, funded):
    folder = funded(None, 2)
    line = [*WINDSHARE, "settle", "--simulate", "--json", "--dir", folder]
    both = [subprocess.Popen(line, stdout=subprocess.PIPE) for _ in range(2)]
    settled = [json.loads(process.communicate()[0])["settled"] for process in both]
    assert sorted(settled) == [0, 12]
    assert cli.json("audit", "--dir", folder)["periods_checked"] == 12
