"""How long a user waits: for a field, a changed parameter, a new formula, a new process."""

import random
import statistics
import time
from collections.abc import Iterator
from functools import partial
from unittest import mock

import llvmlite.binding as llvm

import navcore as nc
from benchmarks.measure import duration, once, print_targets, python, run_alone, warm
from navcore.paper.examples import HORIZON, paper_example

_FIRST_ANSWER = (
    "import navcore as nc; from navcore.paper.examples import paper_example; "
    "nc.solve(paper_example(2), 6); import time; print(time.time())"
)


def _new_process() -> tuple[float, float]:
    """The seconds from its launch to its answer, and to its exit."""
    began = time.time()
    answered = float(python("-c", _FIRST_ANSWER))
    return answered - began, time.time() - began


def _targets(repeats: int) -> Iterator[tuple[str, str, bool]]:
    for number in (1, 2, 3):
        seconds, _ = warm(partial(nc.solve, paper_example(number), HORIZON))
        yield f"example {number}: the whole field in 50 ms", duration(seconds), seconds < 0.05

    problem = paper_example(2)

    def changed(**changes: object) -> nc.Field:
        return nc.solve(problem.replace(**changes), HORIZON)

    # Every formula and every kernel makes an LLVM engine of its own.
    with mock.patch.object(llvm, "create_mcjit_compiler", wraps=llvm.create_mcjit_compiler) as made:
        times = [once(partial(changed, tide=0.3 + i / 100))[0] for i in range(20)]
    seconds, count = statistics.median(times), made.call_count
    yield "a changed parameter compiles nothing", f"{duration(seconds)} a field", count == 0

    def new_formula() -> nc.Field:
        # A number never seen before, so that no cache can know the formula.
        return changed(flow=nc.Flow(f"x1/4 + {random.uniform(0.3, 0.5)}*sin(pi*t)", "-x1**2"))

    seconds = max(once(new_formula)[0] for _ in range(repeats))
    yield "a new formula answers within 2 s", duration(seconds), seconds < 2

    seconds, ended = max(_new_process() for _ in range(repeats))
    measured = f"{duration(seconds)} ({duration(ended)} to Python's exit)"
    yield "a later process has its first answer within 4 s", measured, seconds < 4


def main(quick: bool = False) -> None:
    print_targets("Waiting times", _targets(repeats=1 if quick else 3))


if __name__ == "__main__":
    run_alone(main, __doc__)
