"""Work in the background on the newest request only."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

Result = TypeVar("Result")

# The compiled search cannot be interrupted, so a second thread overtakes one that is stuck.
_THREADS = 2
# The solver keeps its memory by thread, so a thread waits this many seconds for more work.
_LINGER = 5.0


class Latest(Generic[Result]):
    """Runs jobs off the kernel's thread. A job that is still waiting gives way to a newer one.

    `deliver` gets results one at a time, and never an older after a newer. `on_slow` is called
    when a request has had no answer for `patience` seconds. Jobs must not raise.
    """

    def __init__(
        self, deliver: Callable[[Result], None], on_slow: Callable[[], None], patience: float = 0.4
    ) -> None:
        self._deliver, self._on_slow, self._patience = deliver, on_slow, patience
        self._state = threading.Condition()
        self._delivering = threading.Lock()
        self._waiting: Callable[[], Result] | None = None
        self._began: dict[int, float] = {}
        self._asked = self._answered = self._threads = 0

    def submit(self, job: Callable[[], Result]) -> None:
        with self._state:
            self._asked += 1
            self._waiting = job
            while self._threads < _THREADS:
                self._threads += 1
                threading.Thread(target=self._work, name="navcore explorer", daemon=True).start()
            self._state.notify_all()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the newest request was answered within `timeout` seconds."""
        with self._state:
            return self._state.wait_for(lambda: self._answered == self._asked, timeout)

    def _work(self) -> None:
        try:
            while taken := self._take():
                self._run(*taken)
        except BaseException:
            with self._state:
                self._threads -= 1
            raise

    def _take(self) -> tuple[int, Callable[[], Result]] | None:
        with self._state:
            while True:
                delay = max(self._began.values(), default=-float("inf"))
                delay += self._patience - time.monotonic()
                if self._waiting and delay <= 0:
                    job, self._waiting = self._waiting, None
                    self._began[self._asked] = time.monotonic()
                    return self._asked, job
                if not self._state.wait(delay if self._waiting else _LINGER) and not self._waiting:
                    self._threads -= 1
                    return None

    def _run(self, number: int, job: Callable[[], Result]) -> None:
        alarm = threading.Timer(self._patience, self._report_slow, [number])
        alarm.daemon = True
        alarm.start()
        try:
            result = job()
            with self._delivering:
                # During a drag every result is a little behind the hand; only a late one is stale.
                late = time.monotonic() - self._began[number] > self._patience
                if number == self._asked or (number > self._answered and not late):
                    try:
                        self._deliver(result)
                    finally:
                        self._answered = number
        finally:
            alarm.cancel()
            with self._state:
                del self._began[number]
                self._state.notify_all()

    def _report_slow(self, number: int) -> None:
        with self._delivering:
            if self._answered < number:
                self._on_slow()
