"""Benchmarks, each run as `python -m windshare.scripts.benchmarks.NAME`."""
