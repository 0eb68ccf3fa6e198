"""How long work tells its caller what is going on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Observer:
    progress: Callable[[str, int, int], None]
    """Takes a task's name, how much of it is done, and its size."""
    note: Callable[[str], None]
    """Takes something that the user should know."""
    waiting: Callable[[str], None]
    """Takes the reason for a wait, which the user should hear at once."""

    def task(self, name: str) -> Callable[[int, int], None]:
        return partial(self.progress, name)


SILENT = Observer(lambda task, done, total: None, lambda text: None, lambda text: None)
