"""Reads and writes term sheets as TOML or JSON."""

import json
import os
import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from ..errors import InputError
from ..files.text import decode, read_bytes
from .sheet import Terms, parse_terms

MAX_BYTES = 1_000_000
EXAMPLES = ("default", "uk-cfd", "crowd-bond", "cooperative", "all-crowd")
_FILE_KEYS = ("site.wind_file", "turbine.power_curve_file")


def load_terms(path: str | os.PathLike[str], note: Callable[[str], None] | None = None) -> Terms:
    """Read a TOML or JSON term sheet. Files that it names are looked for beside it.

    `note` is told if a name in it had to be read in a guessed code page.
    """
    path = Path(path)
    text, guesses = decode(read_bytes(path, MAX_BYTES), str(path))
    terms = parse_terms(_tables(text, path), str(path))
    if note and guesses and not terms.model_dump_json().isascii():
        note(*guesses)
    named = {key: terms.value(key) for key in _FILE_KEYS if terms.value(key)}
    folder = path.absolute().parent
    found = {key: str(folder / Path(name).expanduser()) for key, name in named.items()}
    return terms.replace(found) if found else terms


def example_toml(name: str = "default") -> str:
    """A commented term sheet, as `windshare init` writes it."""
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r:.60}; choose from {', '.join(EXAMPLES)}")
    return (Path(__file__).with_name("examples") / f"{name}.toml").read_text(encoding="utf-8")


def example_terms(name: str) -> Terms:
    return parse_terms(tomllib.loads(example_toml(name)), f"the {name} example")


def default_terms() -> Terms:
    """An illustrative New Jersey farm of 100 turbines of 4 MW."""
    return example_terms("default")


def to_toml(terms: Terms) -> str:
    """The sheet with every default written out."""
    return tomli_w.dumps(terms.model_dump(exclude_none=True))


def _tables(text: str, path: Path) -> Any:
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    try:
        return json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem = f"not valid {'JSON' if is_json else 'TOML'}: {error}"
    if place := re.search(r"line (\d+),? column", problem):
        line = text.split("\n")[int(place[1]) - 1].strip()
        problem += f": {line[:80]!r}"
    raise InputError(f"{path}: {problem}")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key} is given twice")
        table[key] = value
    return table
