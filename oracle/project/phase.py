"""The phases of an offering, numbered as in `Offering.sol`."""

from enum import IntEnum


class Phase(IntEnum):
    PENDING = 0
    OPEN = 1
    CLOSING = 2
    CLOSED = 3
    FAILED = 4

    @property
    def word(self) -> str:
        return self.name.lower()
