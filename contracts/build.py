"""Compiles the contracts into the packaged artifacts: `python -m windshare.contracts.build`.

It needs a checkout with `npm ci` run in `contracts`. Users need neither, as the artifacts are
committed. With `--check` it writes nothing, and fails if they differ from the sources.
"""

import argparse
import json
import sys
import tomllib
from pathlib import Path
from typing import Any

import solcx

from . import ARTIFACTS

_ROOT = Path(__file__).parent
_DEPLOYED = (
    "Appointments",
    "Construction",
    "HolderGovernor",
    "Market",
    "Notices",
    "Offering",
    "Registry",
    "SecurityToken",
    "TestStablecoin",
    "Waterfall",
)


def compile_sources(sources: dict[str, str]) -> dict[str, dict[str, Any]]:
    """The ABI and bytecode of each contract in `sources`, with the settings that Foundry uses."""
    profile = tomllib.loads((_ROOT / "foundry.toml").read_text())["profile"]["default"]
    request = {
        "language": "Solidity",
        "sources": {name: {"content": text} for name, text in sources.items()},
        "settings": {
            "evmVersion": profile["evm_version"],
            "optimizer": {"enabled": profile["optimizer"], "runs": profile["optimizer_runs"]},
            # Without the metadata's hash, editing a comment leaves the artifacts as they are.
            "metadata": {"bytecodeHash": "none"},
            "outputSelection": {name: {"*": ["abi", "evm.bytecode.object"]} for name in sources},
        },
    }
    output = solcx.compile_standard(request, solc_binary=_ROOT / profile["solc"])
    return {
        name: {"abi": contract["abi"], "bytecode": contract["evm"]["bytecode"]["object"]}
        for contracts in output["contracts"].values()
        for name, contract in contracts.items()
    }


def _to_json(contract: dict[str, Any]) -> str:
    """One line for each entry of the ABI, so that a change reads well as a diff."""
    entries = ",\n".join(json.dumps(entry) for entry in contract["abi"])
    return f'{{"abi": [\n{entries}\n],\n"bytecode": "{contract["bytecode"]}"}}\n'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only compare with the artifacts")
    check = parser.parse_args().check

    paths = sorted((_ROOT / "src").rglob("*.sol"))
    compiled = compile_sources({p.relative_to(_ROOT).as_posix(): p.read_text() for p in paths})
    for name in _DEPLOYED:
        path, text = ARTIFACTS / f"{name}.json", _to_json(compiled[name])
        if not check:
            path.write_text(text)
        elif not path.exists() or path.read_text() != text:
            sys.exit(f"{path.name} differs from the sources: run `make contracts`.")


if __name__ == "__main__":
    main()
