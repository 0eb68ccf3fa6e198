"""A sweep's results, and the forms in which they leave: arrays, records and CSV."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import orjson

from ..engine.arrays import Array
from ..errors import InputError
from ..figures import figures_of
from ..files.writing import atomic_path
from ..terms import Terms
from .axes import in_blocks

_ROWS_AT_ONCE = 2000


class Verdict(NamedTuple):
    """The words that go with a case's figures. Few are distinct, so cases share them."""

    sized_by: str | None
    warnings: tuple[str, ...]
    error: str | None


@dataclass(frozen=True, eq=False)
class Sweep:
    """Every case of a grid. `result["min_dscr"]` is an array with one axis for each key."""

    terms: Terms = field(repr=False)
    axes: dict[str, Array]
    figures: Array = field(repr=False)
    verdicts: tuple[Verdict, ...] = field(repr=False)
    verdict_of_case: Array = field(repr=False)
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.figures)

    def __getitem__(self, name: str) -> Array:
        names = list(figures_of(self.terms))
        if name not in names:
            raise InputError(f"a sweep has no figure {name!r}; it has {', '.join(names)}")
        return self.figures[:, names.index(name)].reshape(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def counts(self) -> dict[Verdict, int]:
        return dict(zip(self.verdicts, np.bincount(self.verdict_of_case).tolist(), strict=True))

    def cases(self) -> Iterator[dict[str, Any]]:
        """Each case's varied keys, figures, `sized_by`, `warnings` and `error`."""
        names = self._column_names()
        for keys, figures, verdicts in self._blocks():
            values = zip(*(column.tolist() for column in keys), strict=True)
            rows = np.where(np.isnan(figures), np.array(None), figures).tolist()
            for varied, row, number in zip(values, rows, verdicts, strict=True):
                sized_by, warnings, error = self.verdicts[number]
                cells = *varied, *row, sized_by, list(warnings), error
                yield dict(zip(names, cells, strict=True))

    def to_json(self) -> dict[str, Any]:
        return {"notes": list(self.notes), "cases": list(self.cases())}

    def write_csv(self, path: Path | str) -> None:
        """Write a row for each case, with numbers in full and a blank for a missing figure."""
        endings = [_csv_ending(verdict) for verdict in self.verdicts]
        with atomic_path(path) as draft, draft.open("wb") as file:
            file.write(",".join(self._column_names()).encode() + b"\r\n")
            for keys, figures, verdicts in self._blocks():
                columns = (_digits(column)[1:-1].split(b",") for column in keys)
                rows = _digits(figures)[2:-2].split(b"],[")
                words = [endings[number] for number in verdicts]
                file.write(b"".join(map(b",".join, zip(*columns, rows, words, strict=True))))

    def _column_names(self) -> tuple[str, ...]:
        return *self.axes, *figures_of(self.terms), *Verdict._fields

    def _blocks(self) -> Iterator[tuple[list[Array], Array, list[int]]]:
        for rows, varied in in_blocks(self.axes, _ROWS_AT_ONCE):
            yield list(varied.values()), self.figures[rows], self.verdict_of_case[rows].tolist()


def _digits(numbers: Array) -> bytes:
    """The numbers as a JSON array, because Python's own float formatting would take the longest."""
    text = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)
    return text.replace(b"null", b"") if np.isnan(numbers).any() else text


def _csv_ending(verdict: Verdict) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow((verdict.sized_by, " ".join(verdict.warnings), verdict.error))
    return line.getvalue().encode()
