"""The pauses of a long search: its progress bar, and a way to abandon it."""

import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# Seconds of the processor's time, so that a busy machine does not make a short search long.
_SILENT_FOR = 2.0
_FORMAT = "{desc}; {percentage:.0f}% of the budget spent |{bar:20}| {elapsed}"

_is_unwanted = ContextVar[Callable[[], bool]]("is_unwanted", default=lambda: False)


@contextmanager
def abandon_when(predicate: Callable[[], bool]) -> Iterator[None]:
    """Within this block, a search raises `CancelledError` at its first pause with `predicate()`."""
    token = _is_unwanted.set(predicate)
    try:
        yield
    finally:
        _is_unwanted.reset(token)


def check_wanted() -> None:
    if _is_unwanted.get()():
        raise CancelledError


class ProgressBar:
    """Appears on stderr once a search has lasted, and is wiped when it ends."""

    def __init__(self) -> None:
        self._first_pause: float | None = None
        self._bar: Any = None

    def show(self, elapsed: float, budget_spent: float, verb: str = "searched") -> None:
        if self._first_pause is None:  # Any compiling is over by now.
            self._first_pause = time.process_time()
        if time.process_time() - self._first_pause < _SILENT_FOR or not _has_the_screen():
            return
        text = f"navcore: {verb} to time {elapsed:.4g}"
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(desc=text, total=1, leave=False, bar_format=_FORMAT, mininterval=0.5)
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(min(budget_spent, 1) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _has_the_screen() -> bool:
    """A sweep's workers and the explorer's threads leave the screen to whoever started them."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and multiprocessing.parent_process() is None and sys.stderr is not None
