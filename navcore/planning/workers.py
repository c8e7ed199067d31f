"""Share a list of jobs among workers, show progress, and stop cleanly when interrupted."""

import contextlib
import itertools
import os
import queue
import reprlib
import threading
from collections.abc import Callable, Sequence
from concurrent import futures
from concurrent.futures import Executor, Future, wait
from typing import Any, TypeVar

from navcore.support.errors import ProblemError

Job = TypeVar("Job")
Answer = TypeVar("Answer")

# Enough tasks to keep a large cluster busy, yet few enough to cancel at once.
_MOST_PENDING = 512
# Batches spread the cost of sending a task. A started batch cannot be cancelled, so they are small.
_LARGEST_BATCH = 8
# Windows delivers Ctrl-C only between waits.
_POLL_SECONDS = 0.1


def cores() -> int:
    """How many cores this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def check_executor(executor: Any) -> None:
    if executor is None or isinstance(executor, Executor):
        return
    hint = "client.get_executor()" if hasattr(executor, "get_executor") else "ThreadPoolExecutor(4)"
    raise ProblemError(
        f"the executor must be a concurrent.futures.Executor, such as {hint}, "
        f"not {reprlib.repr(executor)}."
    )


def share(
    work: Callable[[Sequence[Job]], list[Answer]],
    jobs: Sequence[Job],
    executor: Executor | None,
    progress: bool,
) -> list[Answer]:
    """The answer to each job, in order. However this ends, none of its tasks is left to run.

    The default is a thread for each core. The search releases the GIL, and threads, unlike
    processes, work in notebooks and in scripts with no `__main__` guard on every platform.
    """
    with contextlib.ExitStack() as stack:
        # Named only if need be: its module cannot be imported once the main thread has ended.
        sent = executor is not None and not isinstance(executor, futures.ThreadPoolExecutor)
        if executor is None:
            executor = stack.enter_context(_Threads(min(cores(), len(jobs))))
        size = min(_LARGEST_BATCH, 1 + len(jobs) // 128) if sent else 1
        bar = stack.enter_context(_progress_bar(len(jobs), progress))
        starts = iter(range(0, len(jobs), size))
        pending: dict[Future[list[Answer]], int] = {}
        stack.callback(_withdraw, pending)
        finished: queue.SimpleQueue[Future[list[Answer]]] = queue.SimpleQueue()
        batches: dict[int, list[Answer]] = {}
        while True:
            for start in itertools.islice(starts, _MOST_PENDING - len(pending)):
                future = executor.submit(work, jobs[start : start + size])
                pending[future] = start
                future.add_done_callback(finished.put)
            if not pending:
                return [answer for start in sorted(batches) for answer in batches[start]]
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            batches[pending.pop(future)] = answers = future.result()
            bar.update(len(answers))


class _Threads(Executor):
    """A pool that goes on after the main thread has ended, which `ThreadPoolExecutor` refuses."""

    def __init__(self, count: int) -> None:
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        # Python 3.12 starts no thread once the main one has ended. Then the caller does the work.
        with contextlib.suppress(RuntimeError):
            for _ in range(count):
                thread = threading.Thread(target=self._work, name="navcore sweep", daemon=True)
                thread.start()
                self._threads.append(thread)

    def submit(self, fn: Callable[..., Answer], /, *args: Any, **kwargs: Any) -> Future[Answer]:
        future = Future[Answer]()

        def task() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(fn(*args, **kwargs))
                except BaseException as error:
                    future.set_exception(error)

        if self._threads:
            self._tasks.put(task)
        else:
            task()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        while task := self._tasks.get():
            task()


def _withdraw(pending: dict[Future[Any], int]) -> None:
    """Cancel the tasks that have not started, and wait for those that have."""
    wait([future for future in pending if not future.cancel()])


def _progress_bar(total: int, shown: bool) -> Any:
    from tqdm.auto import tqdm  # In a notebook this imports ipywidgets.

    # tqdm's monitor is a thread that would outlive the sweep.
    unmonitored = type("Progress", (tqdm,), {"monitor_interval": 0})
    # tqdm's bar for notebooks does not read this variable itself.
    hidden = not shown or bool(os.environ.get("TQDM_DISABLE"))
    return unmonitored(
        total=total, unit=" routes", leave=False, delay=0.25, miniters=1, disable=hidden
    )
