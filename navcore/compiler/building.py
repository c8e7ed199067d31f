"""Get a kernel's machine code: from the cache, or by compiling the units that the cache lacks."""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial

from navcore.compiler import cache, machine
from navcore.compiler.notice import Notice
from navcore.compiler.units import Plan, digest
from navcore.compiler.worker import Worker

# A worker takes as long to start as this many bytes of bytecode take to compile.
_BYTES_PER_WORKER = 25_000
_MOST_WORKERS = 4
# Shares of a whole compilation, for the progress bar.
_STARTING, _LINKING = 0.15, 0.35
_POLL_SECONDS = 0.1
# A process that has held its claim for so long may be suspended, so we compile for ourselves.
_PATIENCE_SECONDS = 120

_running: dict[tuple[int, str], "_Build"] = {}


def build(plan: Plan) -> machine.Native:
    """The plan's kernel, loaded. Ctrl-C raises KeyboardInterrupt in every thread that waits."""
    key = digest(plan.key, *machine.processor())
    linked = cache.read(f"{key}.kernel")
    if linked is None:
        ours, slot = _Build(plan, key), (os.getpid(), key)
        running = _running.setdefault(slot, ours)  # Threads share one build, and its fate.
        try:
            linked = ours.lead() if running is ours else running.follow()
        finally:
            if running is ours:
                del _running[slot]
    return machine.load(linked)


class _Build:
    """One compilation. It runs in the background, so that whoever waits can be interrupted."""

    def __init__(self, plan: Plan, key: str) -> None:
        self.plan, self.key = plan, key
        self.outcome = Future[bytes]()
        self.workers: list[Worker] = []
        self.stopped, self.starting = threading.Event(), threading.Lock()
        self.units: dict[str, bytes] = {}
        self.share_lowered, self.linking_since = 0.0, 0.0
        self.is_waiting = False
        self.unsaved: OSError | None = None

    def lead(self) -> bytes:
        with Notice(self.plan.kernel.symbol) as notice:
            linked = self.follow(notice)
        if self.unsaved:
            notice.report_unsaved(cache.folder(), self.unsaved)
        return linked

    def follow(self, notice: Notice | None = None) -> bytes:
        try:
            began = time.monotonic()
            if notice:
                _in_background(self._run)
            while not wait([self.outcome], _POLL_SECONDS).done:
                if self.stopped.is_set() and not self.outcome.done():
                    raise KeyboardInterrupt
                if notice:
                    notice.show(self._progress(began), self.is_waiting)
            return self.outcome.result()
        finally:
            self._stop()

    def _progress(self, began: float) -> float:
        """LLVM tells nothing while it links, so that part of the bar goes by the clock."""
        if not self.linking_since:
            started = min((time.monotonic() - began) / 2, 1) * (not self.is_waiting)
            return _STARTING * started + (1 - _STARTING - _LINKING) * self.share_lowered
        spent = (time.monotonic() - self.linking_since) / max(self.linking_since - began, 2)
        return 1 - _LINKING * math.exp2(-spent / _LINKING)

    def _stop(self) -> None:
        with self.starting:
            self.stopped.set()
            for worker in self.workers:
                worker.stop()

    def _run(self) -> None:
        try:
            self.outcome.set_result(self._fetch_or_compile())
        except BaseException as error:
            self.outcome.set_exception(error)

    def _fetch_or_compile(self) -> bytes:
        name, deadline = f"{self.key}.kernel", time.monotonic() + _PATIENCE_SECONDS
        while not self.stopped.is_set():
            with cache.claim(self.key) as is_ours:
                if linked := cache.read(name):
                    return linked
                self.is_waiting = not is_ours and time.monotonic() < deadline
                if not self.is_waiting:
                    linked = self._compile()
                    self.unsaved = cache.write(name, linked)
                    cache.prune()
                    return linked
            self.stopped.wait(_POLL_SECONDS)
        raise KeyboardInterrupt

    def _compile(self) -> bytes:
        self.units = {key: code for key in self.plan.units if (code := cache.read(f"{key}.unit"))}
        sizes = {
            key: len(routine.function.__code__.co_code)
            for key, routine in self.plan.units.items()
            if key not in self.units
        }
        count = min(1 + sum(sizes.values()) // _BYTES_PER_WORKER, _cores(), _MOST_WORKERS)
        with self.starting:
            if self.stopped.is_set():
                raise KeyboardInterrupt
            self.workers = [Worker(self.plan) for _ in range(count)]
        jobs, errors = deque(sizes), list[BaseException]()

        def work(worker: Worker) -> None:
            try:
                while not errors and (key := _take(jobs)):
                    self.units[key] = worker.lower(key)
                    cache.write(f"{key}.unit", self.units[key])
                    self.share_lowered += sizes[key] / sum(sizes.values())
            except BaseException as error:
                errors.append(error)

        for join in [_in_background(partial(work, worker)) for worker in self.workers]:
            join()
        if errors:
            raise errors[0]
        self.linking_since = time.monotonic()
        return self.workers[0].link([self.units[key] for key in self.plan.units])


def _in_background(work: Callable[[], None]) -> Callable[[], None]:
    """Start `work`, and return a function that waits for its end."""
    thread = threading.Thread(target=work, daemon=True)
    try:
        thread.start()
    except RuntimeError:  # Python 3.12 starts no thread once the main one has ended.
        work()
        return lambda: None
    return thread.join


def _take(jobs: deque[str]) -> str | None:
    with suppress(IndexError):
        return jobs.popleft()
    return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
