"""`fastest` on each reference case, warm."""

from functools import partial

import navcore as nc
from benchmarks.measure import (
    CASES,
    duration,
    print_table,
    print_targets,
    problem_of,
    run_alone,
    warm,
)


def main(quick: bool = False) -> None:
    rows, times, right = [], [], 0
    for name, case in list(CASES.items())[:: 6 if quick else 1]:
        seconds, route = warm(partial(nc.fastest, problem_of(name)), budget=0.2)
        kind, tolerance = ("exact", 1e-7) if "exact" in case else ("direct", 1e-4)
        error = abs(route.time / case[kind] - 1)
        right += error <= tolerance and route.complete
        times.append(seconds)
        rows.append((name, case["topic"], duration(seconds), f"{error:.0e}", kind))
    header = ("case", "topic", "time", "relative difference", "from")
    print_table("The reference cases", header, rows)
    total, brief = len(times), sum(seconds < 0.1 for seconds in times)
    targets = [
        ("each is right, by a complete search", f"{right} of {total}", right == total),
        ("each takes under 2 s", f"{duration(max(times))} at most", max(times) < 2),
        ("most take under 0.1 s", f"{brief} of {total}", 2 * brief > total),
    ]
    print_targets("Targets for the reference cases", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
