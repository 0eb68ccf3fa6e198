import contextlib
import io
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from windshare.scripts.cli.app import main

SHARED = Path(__file__).parents[2] / "shared"


@dataclass
class Outcome:
    status: int
    out: str
    err: str


class Cli:
    """Runs `windshare` in this process."""

    def __call__(self, *arguments):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = main([str(argument) for argument in arguments])
        return Outcome(status, out.getvalue(), err.getvalue())

    def json(self, *arguments):
        """The JSON object of a command that must succeed."""
        outcome = self(*arguments, "--json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    def error(self, *arguments):
        """The message of a command that must be refused."""
        outcome = self(*arguments, "--json")
        assert (outcome.status, outcome.out) == (2, ""), outcome.err
        assert outcome.err.count("Error: ") == 1
        return outcome.err


@pytest.fixture(scope="session")
def cli():
    return Cli()


@pytest.fixture(scope="session")
def real_data():
    """Third parties' real files, which are kept outside the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the third-party data files are not beside this checkout")
    return SHARED / "data"
