"""From starting Python to example 2's field: with nothing compiled, and then once more."""

import shutil
import tempfile
import time
from contextlib import AbstractContextManager

from benchmarks.measure import CASES, duration, print_table, print_targets
from benchmarks.versions import RELEASE, RELEASE_HOME, Version, release, today
from navcore.paper.examples import HORIZON


def _seconds(starting: AbstractContextManager[Version]) -> float:
    began = time.perf_counter()
    with starting as version:
        version.solve(CASES["example-2"], HORIZON)
        return time.perf_counter() - began


def main() -> None:
    shutil.rmtree(RELEASE_HOME, ignore_errors=True)
    with tempfile.TemporaryDirectory() as cache:
        runs = {
            name: (_seconds(release()), _seconds(today(cache)))
            for name in ("with an empty cache", "in a later process")
        }
    rows = [(name, *map(duration, run), f"{run[1] / run[0]:.2f}") for name, run in runs.items()]
    print_table("The first solve", ("", RELEASE, "today", "ratio"), rows)
    old, new = runs["with an empty cache"]
    target = f"with an empty cache, at most half of {RELEASE}'s time"
    print_targets("Target for the first solve", [(target, f"{new / old:.2f}", new <= old / 2)])


if __name__ == "__main__":
    main()
