"""The budget of a proof, and its progress bar."""

import os
import sys
import time
from typing import Self

from tqdm import tqdm

# Seconds before the bar appears, so that a quick proof shows nothing.
_SILENT_FOR = 2.0
_FORMAT = "{desc} |{bar:20}| {elapsed}"


class OutOfBudget(Exception):
    """The processor time that was allowed is spent."""


class Effort:
    """Counts this thread's processor time, so that a busy machine does not weaken a proof."""

    def __init__(self, budget: float, progress: bool) -> None:
        self.budget, self._began = budget, time.thread_time()
        #: The share of the budget after which the present work stops.
        self.share = 1.0
        self._bar = tqdm(
            total=1,
            leave=False,
            delay=_SILENT_FOR,
            mininterval=0.3,
            miniters=0,
            bar_format=_FORMAT,
            disable=not progress or sys.stderr is None or bool(os.environ.get("TQDM_DISABLE")),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    @property
    def spent(self) -> float:
        return time.thread_time() - self._began

    def report(self, text: str, done: float) -> None:
        """Show how much of the present pass is done, and stop it if the budget is spent."""
        if self.spent > self.share * self.budget:
            raise OutOfBudget
        self._bar.set_description_str(f"navcore: {text}", refresh=False)
        self._bar.update(done - self._bar.n)
