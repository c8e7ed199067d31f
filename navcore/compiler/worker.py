"""Compile in a child process: it can use another core, and Ctrl-C can end it at any moment."""

import gc
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from navcore.compiler import machine
from navcore.compiler.units import Plan

# -P keeps the current folder off the path, until the parent's path replaces it.
_START = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from navcore.compiler.worker import serve; serve()"
)
# Whatever a child prints before this line, as from a sitecustomize.py, is not an answer.
_GREETING = b"navcore's worker is ready\n"


class Worker:
    """Does a plan's jobs in a child. What the child cannot do is done in this process.

    So an error in the code is raised here, with its traceback; and a kernel still compiles if
    its files have changed since they were imported, or if no child can be started.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.stopped = plan, False
        self.child: Any = None
        self.has_greeted = False
        if plan.kernel.symbol.startswith("navcore.") and _can_start_python():
            # numba's settings are for the user's own code. Its helpers get optimised with ours.
            environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
            environment |= {"NUMBA_OPT": "0", "OPENBLAS_NUM_THREADS": "1"}
            with suppress(OSError):
                self.child = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=environment,
                    start_new_session=True,  # The terminal's Ctrl-C is for the parent to handle.
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
                _send(self.child.stdin, sys.path)

    def lower(self, key: str) -> bytes:
        function = self.plan.kernel.function
        job = (function.__module__, function.__qualname__, self.plan.kinds, key)
        return self._ask("lower", job) or _lower_here(self.plan, key)

    def link(self, units: list[bytes]) -> bytes:
        return self._ask("link", (units,)) or machine.link(units)

    def _ask(self, verb: str, arguments: tuple[Any, ...]) -> bytes | None:
        answer = None
        if self.child:
            with suppress(OSError, EOFError, ValueError, AttributeError, pickle.PickleError):
                _send(self.child.stdin, (verb, arguments))
                if not self.has_greeted:
                    self.has_greeted = any(line.endswith(_GREETING) for line in self.child.stdout)
                answer = pickle.load(self.child.stdout)
        if self.stopped:
            raise KeyboardInterrupt
        return answer

    def stop(self) -> None:
        self.stopped = True
        if self.child:
            self.child.kill()
            self.child.wait()
            for pipe in (self.child.stdin, self.child.stdout):
                with suppress(OSError):
                    pipe.close()


def _can_start_python() -> bool:
    """In a program that embeds Python, such as QGIS, `sys.executable` is that program."""
    return Path(sys.executable or "").name.lower().startswith("python")


def _send(pipe: Any, message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _lower_here(plan: Plan, key: str) -> bytes:
    from navcore.compiler.lowering import lower  # Only a compilation needs numba.

    return lower(plan, key)


@cache
def _plan(module: str, name: str, kinds: tuple[Any, ...]) -> Plan:
    return Plan(getattr(import_module(module), name).kernel.routine, kinds)


def serve() -> None:
    """The child's loop. It ends with its input, so it does not outlive its parent by long."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    answers.write(_GREETING)
    gc.freeze()
    gc.set_threshold(200_000, 50)  # numba makes millions of objects, and few of them die young.
    gc.enable()
    while True:
        verb, arguments = pickle.load(sys.stdin.buffer)
        try:
            if verb == "link":
                answer = machine.link(*arguments)
            else:
                answer = _lower_here(_plan(*arguments[:-1]), arguments[-1])
        except Exception:  # The parent tries for itself, and sees the error if it is one.
            answer = None
        _send(answers, answer)
