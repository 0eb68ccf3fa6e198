"""Benchmarks, each run as `python -m windshare.scripts.benchmarks.NAME`."""

import sys

WINDSHARE = (sys.executable, "-m", "windshare.scripts.cli")
"""The command, for benchmarks that run it as a process of its own."""
