"""The keys that a sweep varies, and their values."""

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, DecimalException
from itertools import islice
from types import GenericAlias
from typing import Annotated, Any

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from ..engine.arrays import Array
from ..errors import InputError
from ..terms import Terms
from ..terms.keys import explain, find_field, kinds, other_names

MAX_CASES = 2_000_000
MAX_KEYS = 20


def checked_axes(vary: Mapping[str, Iterable[float]]) -> dict[str, Array]:
    """Each key's values, which must be ones that a term sheet could give it."""
    if not 1 <= len(vary) <= MAX_KEYS:
        raise InputError(f"a sweep varies from 1 to {MAX_KEYS} keys")
    for second, first in other_names(Terms).items():
        if first in vary and second in vary:
            raise InputError(f"{first} and {second} are two names for one key: vary only one")
    listed = {}
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{key} needs a list of numbers")
        listed[key] = list(islice(values, MAX_CASES + 1))
        _refuse_if_many(math.prod(map(len, listed.values())))
    return {key: _checked(key, values) for key, values in listed.items()}


def parse_axes(options: Iterable[str]) -> dict[str, list[float]]:
    """Read options of the form `KEY=A,B,C` or `KEY=FROM:TO:STEP`, where `TO` is included."""
    axes: dict[str, list[float]] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        if key in axes:
            raise InputError(f"--vary names {key} twice")
        try:
            others = math.prod(map(len, axes.values()))
            axes[key] = _steps(text, others) if ":" in text else list(map(float, text.split(",")))
        except InputError as error:
            raise InputError(f"--vary {option}: {error}") from None
        except (ValueError, DecimalException):
            raise InputError(
                f"--vary {option}: write KEY=A,B,C or KEY=FROM:TO:STEP in plain numbers,"
                " such as debt.rate=0.04:0.07:0.01"
            ) from None
    return axes


def in_blocks(axes: Mapping[str, Array], size: int) -> Iterator[tuple[slice, dict[str, Array]]]:
    """The grid's cases `size` at a time, last key fastest: their rows, and each key's values."""
    shape = tuple(map(len, axes.values()))
    total = math.prod(shape)
    for start in range(0, total, size):
        rows = slice(start, min(start + size, total))
        positions = np.unravel_index(np.arange(rows.start, rows.stop), shape)
        yield rows, {key: axes[key][at] for key, at in zip(axes, positions, strict=True)}


def _steps(text: str, other_cases: int) -> list[float]:
    # In decimals, so that 0.1:0.3:0.1 ends at 0.3 exactly.
    first, last, step = map(Decimal, text.split(":"))
    if not (first + last + step).is_finite() or step == 0 or (last - first) / step < 0:
        raise InputError("the step does not lead from the first value to the last")
    steps = (last - first) / step
    _refuse_if_many(other_cases * (int(min(steps, MAX_CASES)) + 1))
    return [float(first + count * step) for count in range(int(steps) + 1)]


def _checked(key: str, values: list[Any]) -> Array:
    field = find_field(Terms, key)
    if not kinds(field) & {int, float}:
        raise InputError(f"{key} is not a number, so a sweep cannot vary it")
    if not values or {bool, np.bool_} & set(map(type, values)):
        raise InputError(f"{key} needs a list of numbers")
    number: Any = int if int in kinds(field) else Annotated[float, Field(allow_inf_nan=False)]
    bounded: Any = Annotated[number, *field.metadata]
    numbers: Any = Annotated[GenericAlias(list, bounded), Field(fail_fast=True)]
    try:
        return np.array(TypeAdapter(numbers).validate_python(values))
    except ValidationError as error:
        raise InputError(explain(Terms, error, key)) from None


def _refuse_if_many(cases: int) -> None:
    if cases > MAX_CASES:
        raise InputError(f"a sweep has at most {MAX_CASES:,} cases")
