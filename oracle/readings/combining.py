"""Makes one series of several: joined end to end, or added up."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ...finance.errors import InputError
from .series import Integers, Series


def joined(parts: Sequence[Series], advice: str = "") -> Series:
    """Series that follow one another. Where two overlap they must agree, and count once."""
    whole, *later = sorted(parts, key=lambda part: int(part.start[0]))
    for part in later:
        if (shared := _shared_rows(whole, part)) is None:
            raise InputError(
                f"{whole.source} and {part.source} both cover"
                f" {part.local_time(int(part.start[0]))}; give files that follow on{advice}"
            )
        repeats = f"{part.source}: readings that an earlier file has count once ({shared:,})."
        whole = replace(
            _credited([whole, part], *[repeats] * bool(shared)),
            start=np.append(whole.start, part.start[shared:]),
            end=np.append(whole.end, part.end[shared:]),
            value=np.append(whole.value, part.value[shared:]),
        )
    return whole


def in_chains(parts: Sequence[Series]) -> list[Series]:
    """As few series as these can be joined into: one for each meter, if each has several files."""
    chains: list[Series] = []
    for part in sorted(parts, key=lambda part: int(part.start[0])):
        leads = [at for at, chain in enumerate(chains) if _shared_rows(chain, part) in (0, 1)]
        if leads:
            at = max(leads, key=lambda at: int(chains[at].end[-1]))
            chains[at] = joined([chains[at], part])
        else:
            chains.append(part)
    return chains


def added(parts: Sequence[Series]) -> Series:
    """The sum, on the bounds that the parts share. An interval is missing if any part is."""
    if len(parts) == 1:
        return parts[0]
    bounds = reduce(np.intersect1d, (np.append(part.start, part.end) for part in parts))
    whole = np.ones(len(bounds[1:]), dtype=bool)
    for part in parts:
        whole &= _totals(part, part.end - part.start, bounds) == np.diff(bounds)
    total = _credited(parts)
    if not whole.any():
        raise InputError(
            f"{total.source}: the {len(parts)} series have no interval in common, so they cannot"
            " be added up; series that follow one another are joined without --sum"
        )
    values = np.sum([_totals(part, part.value, bounds)[whole] for part in parts], axis=0)
    total = replace(total, start=bounds[:-1][whole], end=bounds[1:][whole], value=values)
    lone = [part.start[total.rows_at(part.start) < 0] for part in parts]
    if count := sum(map(len, lone)):
        mwh = (sum(int(part.value.sum()) for part in parts) - int(values.sum())) / 1e6
        first = total.local_time(int(np.concatenate(lone).min()))
        total = total.noting(
            f"an interval is missing if any part is, which leaves out {count:,} readings of"
            f" {mwh:,.3f} MWh, the first at {first}"
        )
    return total


def _shared_rows(earlier: Series, later: Series) -> int | None:
    """How many first rows of one repeat the last of the other; None if it does not follow on."""
    shared = int(later.start.searchsorted(earlier.end[-1]))
    if not shared:
        return 0
    pairs = (earlier.start, later.start), (earlier.end, later.end), (earlier.value, later.value)
    agree = all(np.array_equal(before[-shared:], after[:shared]) for before, after in pairs)
    return shared if agree and shared < min(len(earlier.start), len(later.start)) else None


def _totals(part: Series, amounts: Integers, bounds: Integers) -> Integers:
    """The sum of the part's `amounts` between each pair of bounds."""
    return np.diff(np.append(0, amounts.cumsum())[part.start.searchsorted(bounds)])


def _credited(parts: Sequence[Series], *notes: str) -> Series:
    """The first part, with the sources and notes of them all."""
    told = dict.fromkeys([*(note for part in parts for note in part.notes), *notes])
    source = " + ".join(dict.fromkeys(part.source for part in parts))
    return replace(parts[0], source=source, notes=tuple(told))
