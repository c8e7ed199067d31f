"""A thousand departures of example 2: on one core, and on all by default."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import navcore as nc
from benchmarks.measure import duration, hardware, once, print_table, print_targets
from navcore.examples import paper_example
from navcore.planning.workers import cores

COUNT = 1000
TARGET_SECONDS = 10


def main() -> None:
    problem = paper_example(2)
    times = np.linspace(0, 2, COUNT, endpoint=False)  # One period of the tide.
    nc.fastest(problem)  # Loading the kernel is not the sweep's cost.
    with ThreadPoolExecutor(1) as one_thread:
        alone, serial = once(lambda: nc.departures(problem, times, one_thread))
    together, plan = once(lambda: nc.departures(problem, times))
    if not (plan.complete and np.array_equal(plan.travel_times, serial.travel_times)):
        sys.exit("The sweep is incomplete, lacks a route, or differs from the serial run.")
    runs = {"one thread": alone, f"the default, {cores()} threads": together}
    rows = [
        (name, duration(seconds), duration(seconds / COUNT), f"{alone / seconds:.2f}")
        for name, seconds in runs.items()
    ]
    header = ("executor", "time", "each departure", "speed-up")
    print_table(f"{COUNT:,} departures of example 2", header, rows)
    target = f"{COUNT:,} departures take under {TARGET_SECONDS} s"
    print_targets("When to leave", [(target, duration(together), together < TARGET_SECONDS)])


if __name__ == "__main__":
    print(hardware(), flush=True)
    main()
