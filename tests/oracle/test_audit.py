import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date

import pytest

from windshare.finance.settlement.revenue import Orec


@pytest.fixture
def settled(cli, funded, files):
    folder, readings = funded(None, 3), files(273)
    cli.json("settle", "--dir", folder, *readings)
    return folder, readings


def failure(cli, *arguments):
    outcome = cli("audit", "--json", "--dir", *arguments)
    report = json.loads(outcome.out)
    assert (outcome.status, report["ok"]) == (1, False)
    return report["difference"]


def test_one_altered_reading_fails_and_is_named(cli, settled, files):
    altered = files(273, lambda day: 300.001 if day == date(2025, 5, 9) else 300, name="altered")
    difference = failure(cli, settled[0], *altered)
    assert (difference["period"], difference["start"]) == (1, "2025-04-01")
    assert "300.001 MWh at 40.00 from 2025-05-09" in difference["text"]


def test_altered_readings_in_the_folder_fail(cli, settled):
    [kept] = (settled[0] / "readings").glob("2025-07-*")
    kept.write_bytes(kept.read_bytes().replace(b",300000000,", b",300000001,", 1))
    assert failure(cli, settled[0])["start"] == "2025-07-01"


def test_the_files_and_the_chain_are_enough(cli, settled):
    folder, readings = settled
    shutil.rmtree(folder / "readings")
    (folder / "ledger.sqlite").unlink()
    assert cli.json("audit", "--dir", folder, *readings)["periods_checked"] == 3
    assert "are neither in" in failure(cli, folder)["text"]


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [("terms.json", "0.06", "0.07"), ("schedule.json", '"tax": 0', '"tax": 1')],
)
def test_an_altered_document_fails_the_audit_and_stops_a_settlement(
    cli, settled, name, before, after
):
    path = settled[0] / name
    path.write_text(path.read_text().replace(before, after, 1))
    assert name in failure(cli, settled[0])["text"]
    assert name in cli.error("settle", "--dir", settled[0], "--simulate")


def test_reporters_who_misstate_the_readings_are_caught(cli, funded, files, monkeypatch):
    folder, honest = funded(None, 1), Orec.meter
    with monkeypatch.context() as patch:
        patch.setattr(Orec, "meter", lambda *args: replace(honest(*args), wholesale_revenue=0))
        cli.json("settle", "--dir", folder, *files(90))
    text = failure(cli, folder)["text"]
    assert "wholesale_revenue is 0.00 on the chain, but works out as 1080000.00" in text

    [later] = cli.json("settle", "--dir", folder, *files(181))["periods"]
    assert later["refund_correction"] == "1080000.00"


def test_settlement_goes_on_from_the_files_when_the_settled_readings_are_lost(cli, settled, files):
    shutil.rmtree(settled[0] / "readings")
    assert "are neither in" in cli.error("settle", "--dir", settled[0], "--simulate")
    [last] = cli.json("settle", "--dir", settled[0], *files(365, 301, name="new"))["periods"]
    assert (len(last["corrects"]), last["revenue_correction"]) == (3, "27300.00")


def test_an_audit_that_sees_only_some_events_fails(cli, settled):
    record = settled[0] / "project.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"first_block": 1000}))
    assert "events are missing" in failure(cli, settled[0])["text"]


def test_the_ledger_is_not_trusted_and_can_be_rebuilt(cli, settled):
    folder = settled[0]
    true = cli.json("ledger", "--dir", folder)
    with closing(sqlite3.connect(folder / "ledger.sqlite")) as db, db:
        db.execute("DELETE FROM holders WHERE holding < 1e22")
    assert cli.json("ledger", "--dir", folder) != true
    assert cli.json("audit", "--dir", folder)["holders_checked"] == 5
    assert cli.json("ledger", "--dir", folder, "--rebuild") == true
    (folder / "ledger.sqlite").write_bytes(b"not a database" * 100)
    assert cli.json("ledger", "--dir", folder) == true
