"""The whole `windshare risk` command on 10,000 draws of 300 months, beside another release's."""

import argparse
import tempfile
from pathlib import Path

from . import WINDSHARE
from .process import run

REPEATS = 7


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="WINDSHARE", help="another release's command, to time")
    beside = parser.parse_args().beside
    commands = {"Windshare": [*WINDSHARE]} | ({"Beside": [beside]} if beside else {})
    with tempfile.TemporaryDirectory() as folder:
        sheets = {name: Path(folder, f"{name}.toml") for name in commands}
        for name, command in commands.items():
            run([*command, "init", str(sheets[name])])
        rounds = [
            {name: run([*command, "risk", str(sheets[name])]) for name, command in commands.items()}
            for _ in range(REPEATS)
        ]
    medians = {name: sorted(runs[name] for runs in rounds)[REPEATS // 2] for name in commands}
    for name, median in medians.items():
        print(f"{name:10} {median.seconds:.2f} s and {median.megabytes:.0f} MB")
    if beside:
        print(f"{medians['Windshare'].seconds / medians['Beside'].seconds:.1f} times as long")


if __name__ == "__main__":
    main()
