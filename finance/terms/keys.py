"""Finds a term sheet's keys by their dotted names, and says in plain words what is wrong."""

import difflib
from collections.abc import Mapping
from functools import cache
from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from ..errors import InputError
from .section import Section

_MOST_PROBLEMS = 5
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


@cache
def all_fields(sheet: type[Section]) -> dict[str, FieldInfo]:
    """Every section and key, by dotted name."""
    fields = {}
    for name, field in sheet.model_fields.items():
        fields[name] = field
        for kind in kinds(field):
            if isinstance(kind, type) and issubclass(kind, Section):
                fields |= {f"{name}.{key}": inner for key, inner in kind.model_fields.items()}
    return fields


def kinds(field: FieldInfo) -> set[Any]:
    """The types that a key's value may have."""
    options = get_args(field.annotation)
    return set(options) if type(None) in options else {field.annotation}


def find_field(sheet: type[Section], key: str) -> FieldInfo:
    if key not in all_fields(sheet):
        raise InputError(_unknown(sheet, key))
    return all_fields(sheet)[key]


def refuse_booleans(sheet: type[Section], mapping: Mapping[str, Any]) -> None:
    """Pydantic would read `itc = true` as a credit of 100%."""
    for section, table in mapping.items():
        for name, value in table.items() if isinstance(table, Mapping) else ():
            field = all_fields(sheet).get(f"{section}.{name}")
            if isinstance(value, bool) and field and kinds(field) & {int, float}:
                raise InputError(f"{section}.{name} must be a number, not {str(value).lower()}")


def explain(sheet: type[Section], error: ValidationError, key: str = "") -> str:
    """One message for a failed validation of a whole sheet, or of values of one `key`."""
    problems = error.errors()
    # A mistyped key also makes the right one missing, which would only distract.
    problems = [p for p in problems if p["type"] == "extra_forbidden"] or problems
    sentences = [_sentence(sheet, problem, key) for problem in problems[:_MOST_PROBLEMS]]
    if len(problems) > _MOST_PROBLEMS:
        sentences.append(f"and {len(problems) - _MOST_PROBLEMS} more")
    return "; ".join(sentences)


def _sentence(sheet: type[Section], problem: ErrorDetails, key: str) -> str:
    key = key or ".".join(part for part in problem["loc"] if isinstance(part, str))
    value, context = problem["input"], problem.get("ctx", {})
    match problem["type"]:
        case "extra_forbidden":
            return _unknown(sheet, key)
        case "missing":
            return f"{key} is missing" if "." in key else f"the [{key}] section is missing"
        case "model_type":
            return f"{key} must be a section, headed [{key}]"
        case "value_error":
            return f"{key}: {context['error']}" if key else str(context["error"])
    stated = f"{key} = {value!r:.60}" if isinstance(value, str) else f"{key} = {value!s:.60}"
    for bound, words in _BOUNDS.items():
        if bound in context:
            limit = context[bound]
            shown = f"{limit:,.15g}" if isinstance(limit, int | float) else limit
            return f"{stated} must be {words} {shown}{_percent_hint(value, bound, limit)}"
    if problem["type"].startswith("date_"):
        return f"{stated} must be a date written year first, such as 2028-06-01"
    if isinstance(value, str) and value.strip().endswith("%"):
        return f"{stated} must be a number: rates are fractions, so write 0.06 for 6%"
    return f"{stated}: {problem['msg'].replace('Input should', 'must').replace('Tuple', 'list')}"


def _percent_hint(value: Any, bound: str, limit: Any) -> str:
    numbers = isinstance(value, int | float) and isinstance(limit, int | float)
    if numbers and bound in ("lt", "le") and limit <= 1 and value <= 100 * limit:
        return f": rates are fractions, so write {value / 100:.10g} for {value:.10g}%"
    return ""


def _unknown(sheet: type[Section], key: str) -> str:
    known = list(all_fields(sheet))
    section, _, name = key.lower().rpartition(".")
    same_name = [k for k in known if k.rpartition(".")[2] == name]
    beside = {k.rpartition(".")[2]: k for k in known if k.rpartition(".")[0] == section}
    similar = [*difflib.get_close_matches(name, beside, 1), *(n for n in beside if name in n)]
    nearest = [*same_name, *map(beside.get, similar), *difflib.get_close_matches(key, known, 1)]
    return f"unknown key {key}" + (f": did you mean {nearest[0]}?" if nearest else "")
