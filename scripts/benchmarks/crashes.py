"""Kills `deploy`, `offering` and `settle` at random moments, and compares the ledgers."""

import argparse
import json
import random
import subprocess
import sys
import time
from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...finance.terms import default_terms, to_toml
from ..cli.output import say
from . import WINDSHARE
from .anvil import running_anvil

_CHANGES = {
    "plant.life_years": 2,
    "revenue.orec_term_years": 2,
    "debt.tenor_years": 2,
    "offering.minimum_raise": 0,
    "offering.crowd_shares": 20_000,
}
_KILLS_PER_COMMAND = 3


class Trial:
    """`on_anvil` gives each project a node of its own; otherwise its chain is in its folder."""

    def __init__(self, on_anvil: bool, seed: int) -> None:
        self._on_anvil, self._random = on_anvil, random.Random(seed)
        self._seconds: dict[str, float] = {}
        self.kills: Counter[str] = Counter()
        self._start_up = _timed([sys.executable, "-c", "import windshare.oracle.audit"])
        self.undisturbed = self.ledger(kills_per_command=0)

    def ledger(self, kills_per_command: int) -> dict[str, Any]:
        """Run a project's three commands to their end, and return its ledger."""
        node = running_anvil() if self._on_anvil else nullcontext()
        with node as anvil, TemporaryDirectory() as place:
            terms, folder = Path(place) / "terms.toml", ["--dir", f"{place}/project", "--json"]
            terms.write_text(to_toml(default_terms().replace(_CHANGES)))
            for name, *options in (
                ["deploy", str(terms), *(["--rpc", anvil.url] if anvil else [])],
                ["offering", "--investors", "15"],
                ["settle", "--simulate"],
            ):
                self._finish(name, [*WINDSHARE, name, *options, *folder], kills_per_command)
            subprocess.run([*WINDSHARE, "audit", *folder], check=True, capture_output=True)
            ledger = json.loads(subprocess.check_output([*WINDSHARE, "ledger", *folder]))
        return _without_clock(ledger) if self._on_anvil else ledger

    def _finish(self, name: str, line: list[str], kills: int) -> None:
        if not kills:
            self._seconds[name] = _timed(line)
            return
        whole = self._seconds[name]
        for _ in range(kills):
            # A kill during the interpreter's start-up would prove nothing.
            moment = self._random.uniform(min(self._start_up, whole / 2), whole)
            try:
                subprocess.run(line, capture_output=True, timeout=moment)
                break
            except subprocess.TimeoutExpired:
                self.kills[name] += 1
        last = subprocess.run(line, capture_output=True, text=True)
        if last.returncode and "already" not in last.stderr:
            raise AssertionError(f"{name} did not carry on: {last.stderr}")


def _timed(line: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(line, check=True, capture_output=True)
    return time.perf_counter() - started


def _without_clock(ledger: dict[str, Any]) -> dict[str, Any]:
    """A node's clock follows the real one, so two runs differ in when things happened."""
    events = [event["event"] for event in ledger["activity"]]
    periods = [period | {"settled_at": None} for period in ledger["periods"]]
    return ledger | {"activity": events, "periods": periods}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--anvil", action="store_true", help="use a node, not the folder's chain")
    options = parser.parse_args()
    trial, agree = Trial(options.anvil, seed=0), []
    while trial.kills.total() < options.kills:
        agree.append(trial.ledger(_KILLS_PER_COMMAND) == trial.undisturbed)
    say(f"{trial.kills.total()} kills: {dict(trial.kills)}")
    say(f"{sum(agree)} of {len(agree)} ledgers equal the undisturbed one")
    sys.exit(not all(agree))


if __name__ == "__main__":
    main()
