"""A long column of decimal numbers, without rounding."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Exact:
    """Each number is its `digits` times `step`. A blank has the digits of zero."""

    digits: NDArray[np.object_]
    """Python's integers, which cannot overflow."""
    step: Fraction
    present: NDArray[np.bool_]

    @classmethod
    def of(cls, batches: Iterable[list[str]]) -> "Exact":
        """From numbers in plain spelling, with "" for blanks."""
        whole: list[int] = []
        decimals, present = bytearray(), bytearray()
        for batch in batches:
            present.extend(map(bool, batch))
            decimals.extend([len(cell.partition(".")[2]) for cell in batch])
            filled = batch if all(batch) else [cell or "0" for cell in batch]
            whole.extend(map(int, " ".join(filled).replace(".", "").split()))
        places = np.frombuffer(decimals, dtype=np.uint8)
        digits, most = np.array(whole, dtype=object), int(places.max())
        del whole
        for fewer in np.flatnonzero(np.bincount(places)[:most]).tolist():
            digits[places == fewer] *= 10 ** (most - fewer)
        return cls(digits, Fraction(1, 10**most), np.frombuffer(present, dtype=bool))

    def floats(self) -> NDArray[np.float64]:
        """The nearest floats, with NaN for blanks."""
        return np.where(self.present, self.digits.astype(float) / self.step.denominator, np.nan)
