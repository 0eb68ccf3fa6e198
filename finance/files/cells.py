"""A column of text that takes little more memory than it does in the file."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

BATCH_ROWS = 500
_JOINT = "\0"  # No text file or workbook that is read can hold it.


class Cells:
    """Holds each batch of cells as one string. Walk it in order: a single cell costs a batch."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self._packed: list[str] = []
        self._bounds = [0]
        source = iter(cells)
        while batch := list(islice(source, BATCH_ROWS)):
            self.extend(batch)

    def __len__(self) -> int:
        return self._bounds[-1]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.batches())

    def __getitem__(self, row: int) -> str:
        batch = bisect_right(self._bounds, row) - 1
        return self._packed[batch].split(_JOINT)[row - self._bounds[batch]]

    def extend(self, batch: Sequence[str]) -> None:
        if batch:
            self._packed.append(_JOINT.join(batch))
            self._bounds.append(len(self) + len(batch))

    def batches(self) -> Iterator[list[str]]:
        return (packed.split(_JOINT) for packed in self._packed)

    def only_of(self, characters: bytes) -> bool:
        """Whether no cell has any other character."""
        others = (packed.encode().translate(None, characters + b"\0") for packed in self._packed)
        return not any(others)

    def first(self, count: int) -> list[str]:
        return list(islice(self, count))

    def distinct(self) -> list[str]:
        """Each different text, in the order of its first row."""
        return list(dict.fromkeys(self))

    def split(self, groups: Iterable[Iterable[int]]) -> list["Cells"]:
        """The cells of each group of rows."""
        cells = list(self)
        return [Cells(map(cells.__getitem__, rows)) for rows in groups]
