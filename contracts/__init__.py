"""The contracts: Solidity sources, their compiled artifacts and the build step."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

__all__ = ["Artifact", "artifact"]

ARTIFACTS = Path(__file__).parent / "artifacts"


@dataclass(frozen=True)
class Artifact:
    """A compiled contract: its interface and its creation code."""

    abi: list[dict[str, Any]]
    bytecode: bytes


@cache
def artifact(name: str) -> Artifact:
    """The packaged artifact of the contract called `name`, such as `SecurityToken`."""
    stored = json.loads((ARTIFACTS / f"{name}.json").read_text(encoding="utf-8"))
    return Artifact(stored["abi"], bytes.fromhex(stored["bytecode"]))
