"""`windshare meter` on a million readings, against pandas summing the same file's months."""

import json
import random
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from ..cli.output import say, table
from . import WINDSHARE
from .process import Run, run

ZONE = "America/New_York"
ROWS = 1_000_000
REPEATS = 3
_PANDAS = """
import sys, pandas
frame = pandas.read_csv(sys.argv[1], parse_dates=["time"], index_col="time")
print((frame["power_mw"].resample("MS").sum() / 12).sum())
"""


def write_readings(path: Path, rows: int) -> int:
    """Write simulated 5-minute power on a clock that changes, and return its energy in Wh."""
    rng, zone, first = random.Random(1), ZoneInfo(ZONE), datetime(2028, 6, 1, tzinfo=UTC)
    total_kw = 0
    with path.open("w", encoding="utf-8") as file:
        file.write("time,power_mw\n")
        for row in range(rows):
            local = (first + timedelta(minutes=5 * row)).astimezone(zone)
            kw = rng.randrange(-2_000, 1_000_000)
            total_kw += kw
            file.write(f"{local:%Y-%m-%d %H:%M},{kw / 1000:.3f}\n")
    return total_kw * 1000 // 12


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "meter.csv")
        exact_wh = write_readings(path, ROWS)
        commands = (
            (sys.executable, "-c", _PANDAS, str(path)),
            (*WINDSHARE, "meter", str(path), "--timezone", ZONE, "--json"),
        )
        rounds = [[run(command) for command in commands] for _ in range(REPEATS)]
    pandas, ours = (min(runs, key=lambda r: r.seconds) for runs in zip(*rounds, strict=True))
    rows = [
        _row("pandas", pandas, float(pandas.output), exact_wh),
        _row("Windshare", ours, json.loads(ours.output)["total_mwh"], exact_wh),
    ]
    headers = "", "Processor seconds", "Peak MB", "Error, Wh"
    table(f"{ROWS:,} simulated 5-minute readings", headers, rows)
    say(f"\nWindshare takes {ours.seconds / pandas.seconds:.1f} times as long.")


def _row(name: str, best: Run, total_mwh: float, exact_wh: int) -> tuple[str, ...]:
    error_wh = round(total_mwh * 1e6) - exact_wh
    return name, f"{best.seconds:.2f}", f"{best.megabytes:.0f}", f"{error_wh:+}"


if __name__ == "__main__":
    main()
