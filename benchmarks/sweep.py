"""A thousand departures of example 2: on one core, and on all by default."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import navcore as nc
from benchmarks.measure import duration, once, print_table, print_targets, run_alone
from navcore.paper.examples import paper_example
from navcore.planning.workers import cores

TARGET_SECONDS_EACH = 0.01


def main(quick: bool = False) -> None:
    problem, count = paper_example(2), 100 if quick else 1000
    times = np.linspace(0, 2, count, endpoint=False)  # One period of the tide.
    nc.fastest(problem)  # Loading the kernel is not the sweep's cost.
    with ThreadPoolExecutor(1) as one_thread:
        alone, serial = once(lambda: nc.departures(problem, times, one_thread))
    together, plan = once(lambda: nc.departures(problem, times))
    if not (plan.complete and np.array_equal(plan.travel_times, serial.travel_times)):
        sys.exit("The sweep is incomplete, lacks a route, or differs from the serial run.")
    runs = {"one thread": alone, f"the default, {cores()} threads": together}
    rows = [
        (name, duration(seconds), duration(seconds / count), f"{alone / seconds:.2f}")
        for name, seconds in runs.items()
    ]
    header = ("executor", "time", "each departure", "speed-up")
    print_table(f"{count:,} departures of example 2", header, rows)
    limit = count * TARGET_SECONDS_EACH
    target = f"{count:,} departures take under {limit:g} s"
    print_targets("When to leave", [(target, duration(together), together < limit)])


if __name__ == "__main__":
    run_alone(main, __doc__)
