"""Runs a whole command, and measures it."""

import os
import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    """Processor time, which other work on the machine disturbs less than the clock's."""
    megabytes: float
    output: str


def run(command: Sequence[str]) -> Run:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"This command failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(usage.ru_utime + usage.ru_stime, megabytes, output)
