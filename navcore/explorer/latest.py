"""Work in the background on the newest request only."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress

from navcore.search.progress import abandon_when

# The solver keeps its memory by thread, so the thread waits this many seconds for more work.
_LINGER = 5.0


class Latest:
    """Runs jobs one at a time, off the kernel's thread. A waiting job gives way to a newer one.

    So does a search that has run for `patience` seconds. A quicker one is finished, so that the
    picture follows a drag.
    """

    def __init__(self, patience: float = 0.4) -> None:
        self._patience = patience
        self._state = threading.Condition()
        self._waiting: Callable[[], None] | None = None
        self._has_thread = self._busy = False

    def submit(self, job: Callable[[], None]) -> None:
        with self._state:
            self._waiting = job
            self._start()
            self._state.notify_all()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether all jobs were done within `timeout` seconds."""
        with self._state:
            return self._state.wait_for(lambda: not (self._waiting or self._busy), timeout)

    def _start(self) -> None:
        if not self._has_thread:
            self._has_thread = True
            threading.Thread(target=self._work, name="navcore explorer", daemon=True).start()

    def _work(self) -> None:
        try:
            while job := self._take():
                self._run(job)
        finally:  # Even after a job that raised, the next one must run.
            with self._state:
                self._has_thread = self._busy = False
                if self._waiting:
                    self._start()
                self._state.notify_all()

    def _take(self) -> Callable[[], None] | None:
        with self._state:
            self._busy = False
            self._state.notify_all()
            self._state.wait_for(lambda: self._waiting, _LINGER)
            job, self._waiting = self._waiting, None
            self._busy = job is not None
            return job

    def _run(self, job: Callable[[], None]) -> None:
        deadline = time.monotonic() + self._patience

        def is_overtaken() -> bool:
            return self._waiting is not None and time.monotonic() > deadline

        with suppress(CancelledError), abandon_when(is_overtaken):
            job()
