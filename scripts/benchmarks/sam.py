"""Sculpted price solves per second: the whole `windshare sweep` command beside PySAM."""

import csv
import os
import statistics
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

from ...finance import Terms
from ...finance.terms import default_terms, to_toml
from . import WINDSHARE
from .single_owner import single_owner

REPEATS = 3
SAM_CASES = 40
GRID = "debt.tenor_years=6:25:1", "debt.dscr=1.20:1.69:0.01", "debt.rate=0.03:0.0795:0.0005"
TENFOLD = "equity.target_irr=0.08:0.125:0.005"


def sweep_command(sheet: Path, out: Path, grid: tuple[str, ...]) -> tuple[float, float]:
    """Seconds from start-up to the written CSV, and the peak memory in MB."""
    options = [f"--vary={axis}" for axis in grid]
    arguments = [*WINDSHARE, "sweep", str(sheet), f"--out={out}", *options]
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = time.perf_counter()
    child = os.posix_spawn(sys.executable, arguments, os.environ, file_actions=quiet)
    _, status, usage = os.wait4(child, 0)
    if status:
        raise SystemExit("The sweep failed.")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def sam_solves(terms: Terms, out: Path, cases: int) -> tuple[float, float]:
    """SAM's median seconds on cases from across the grid, and its median gap in price.

    Only `execute` is timed, at SAM's default tolerance.
    """
    keys = [axis.partition("=")[0] for axis in GRID]
    seconds, gaps = [], []
    with out.open(newline="") as file:
        for row in islice(csv.DictReader(file), 0, None, cases // SAM_CASES + 1):
            sam = single_owner(terms.replace({key: float(row[key]) for key in keys}))
            start = time.perf_counter()
            sam.execute()
            seconds.append(time.perf_counter() - start)
            gaps.append(abs(10 * sam.Outputs.ppa / float(row["price_per_mwh"]) - 1))
    return statistics.median(seconds), statistics.median(gaps)


def solved_cases(out: Path) -> int:
    with out.open(newline="") as file:
        return sum(not row["error"] for row in csv.DictReader(file))


def main() -> None:
    terms = default_terms().replace(
        {"revenue.price_per_mwh": None, "revenue.orec_term_years": None, "equity.target_irr": 0.10}
    )
    with tempfile.TemporaryDirectory() as folder:
        sheet, out = Path(folder, "terms.toml"), Path(folder, "sweep.csv")
        sheet.write_text(to_toml(terms), encoding="utf-8")
        seconds, megabytes = sorted(sweep_command(sheet, out, GRID) for _ in range(REPEATS))[
            REPEATS // 2
        ]
        cases = solved_cases(out)
        large_seconds, large_megabytes = sweep_command(
            sheet, out.with_stem("big"), (*GRID, TENFOLD)
        )
        large_cases = solved_cases(out.with_stem("big"))
        sam_seconds, gap = sam_solves(terms, out, cases)
    print(f"PySAM      {1000 * sam_seconds:.1f} ms a solve; median gap in price {gap:.0e}")
    print(f"Windshare  {cases:,} solves in {seconds:.2f} s and {megabytes:.0f} MB")
    print(
        f"           {large_cases:,} solves in {large_seconds:.2f} s and {large_megabytes:.0f} MB"
    )
    print(f"Ratio      {sam_seconds * cases / seconds:,.0f} times SAM's rate")
    print(f"Scaling    ten times the cases take {large_seconds / seconds:.1f} times as long")


if __name__ == "__main__":
    main()
