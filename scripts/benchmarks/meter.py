"""Whether reading a meter file takes time in proportion to its size: ten years against one."""

import random
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from ...oracle.readings.meter import read_meter
from ...oracle.readings.options import ReadOptions
from ..cli.output import say, table

ZONE = "America/New_York"
ROWS_PER_YEAR = 365 * 24 * 12
REPEATS = 3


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


def measure(path: Path, rows: int) -> tuple[float, int]:
    """The least processor time of a few reads, and the error of the total in Wh."""
    exact_wh = write_readings(path, rows)
    seconds, total_wh = [], 0
    for _ in range(REPEATS):
        began = time.process_time()
        total_wh = int(read_meter(path, ReadOptions(timezone=ZONE)).value.sum())
        seconds.append(time.process_time() - began)
    return min(seconds), total_wh - exact_wh


def main() -> None:
    rows, seconds = [], {}
    with tempfile.TemporaryDirectory() as folder:
        for years in 1, 10:
            count = years * ROWS_PER_YEAR
            seconds[years], error_wh = measure(Path(folder, "meter.csv"), count)
            rows.append((str(years), f"{count:,}", f"{seconds[years]:.2f}", f"{error_wh:+}"))
    table("Simulated 5-minute readings", ("Years", "Rows", "Seconds", "Error, Wh"), rows)
    say(f"\nTen times the rows take {seconds[10] / seconds[1]:.1f} times as long.")


if __name__ == "__main__":
    main()
