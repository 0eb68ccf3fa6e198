from decimal import Decimal

import pytest


class Desk:
    """Commands on one project."""

    def __init__(self, cli, folder):
        self.cli, self.folder = cli, folder

    def __call__(self, *arguments):
        return self.cli.json(*arguments, "--dir", self.folder)

    def refused(self, *arguments):
        return self.cli.error(*arguments, "--dir", self.folder)

    def holder(self, address):
        [row] = self("ledger", "--holder", address)["holders"]
        return {key: Decimal(row[key]) for key in ("shares", "notes", "earned", "claimable")}

    def events(self, *options):
        return [event["event"] for event in self("ledger", *options)["activity"]]

    def said(self, *arguments):
        """What a command that must succeed prints."""
        outcome = self.cli(*arguments, "--dir", self.folder)
        assert outcome.status == 0, outcome.err
        return outcome.out + outcome.err

    def wait(self, days):
        self("advance", "--days", days)


@pytest.fixture
def desk_at(cli):
    return lambda folder: Desk(cli, folder)


@pytest.fixture
def opened(cli, deployed, copy_of, tmp_path):
    """Gives a project whose two investors each hold 10 shares and 10 notes."""

    def open_(changes=None):
        def make():
            desk, people = Desk(cli, deployed(changes)), tmp_path / "people.csv"
            people.write_text("shares,notes\n1000,1000\n1000,1000\n")
            desk("offering", "--from", people)
            return desk.folder

        return Desk(cli, copy_of(("opened", changes), make))

    return open_
