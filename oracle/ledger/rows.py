"""A report's long lists, which wait in a temporary file so that a crowd need not fit in memory."""

import json
import weakref
from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

Row = TypeVar("Row", bound=BaseModel)

_BYTES_IN_MEMORY = 4_000_000


class Rows(Generic[Row]):
    """They can be gone through any number of times, and after the ledger is closed."""

    def __init__(self, kind: type[Row], rows: Iterable[Row]) -> None:
        self._kind, self._count = kind, 0
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        for row in rows:
            self._file.write(row.model_dump_json().encode() + b"\n")
            self._count += 1

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        return map(self._kind.model_validate_json, self._lines())

    def records(self) -> Iterator[dict[str, Any]]:
        return map(json.loads, self._lines())

    def _lines(self) -> Iterator[bytes]:
        place = 0
        for _ in range(self._count):
            self._file.seek(place)
            line = self._file.readline()
            place += len(line)
            yield line
