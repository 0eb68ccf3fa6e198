"""Runs a whole command, and measures it."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    """Processor time, which other work on the machine disturbs less than the clock's."""
    megabytes: float
    output: str
    clock_seconds: float


def run(command: Sequence[str], keep_output: bool = True) -> Run:
    started, sink = time.perf_counter(), subprocess.PIPE if keep_output else subprocess.DEVNULL
    with subprocess.Popen(command, stdout=sink, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"This command failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(usage.ru_utime + usage.ru_stime, megabytes, output, time.perf_counter() - started)
