"""Turns pip's report of an installation into a constraints file, of names and versions alone."""

import json
import sys
from pathlib import Path

report, constraints = map(Path, sys.argv[1:])
packages = (item["metadata"] for item in json.loads(report.read_text("utf-8"))["install"])
pins = {package["name"].lower().replace("_", "-"): package["version"] for package in packages}
lines = [f"{name}=={version}\n" for name, version in sorted(pins.items()) if name != "windshare"]
constraints.write_text("".join(["# Written by `make pins`.\n", *lines]))
