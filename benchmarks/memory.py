"""The memory of a process that solves again and again, with changing parameters."""

import random

import psutil
from tqdm import trange

import navcore as nc
from benchmarks.measure import print_targets, problem_of, run_alone
from benchmarks.timer import peak_megabytes
from navcore.paper.examples import HORIZON, paper_example

#: The allocator's own slack, in MB. A leak of 250 bytes a solve would pass it.
SLACK = 2.0


def main(quick: bool = False) -> None:
    solves = 500 if quick else 10_000
    problem, dice, process = paper_example(2), random.Random(0), psutil.Process()
    resident = []
    for i in trange(solves, leave=False, disable=None):
        changed = problem.replace(tide=dice.uniform(0, 0.6), departure=dice.uniform(0, 2))
        if i % 10:
            nc.fastest(changed)
        else:
            nc.solve(changed, HORIZON)
        resident.append(process.memory_info().rss / 1e6)
    # Memory dips for a while after each costly solve, which gives its block back.
    tenth = solves // 10
    early, late = max(resident[:tenth]), max(resident[-tenth:])
    for name in ("long-river", "long-mid-river-disc"):
        nc.fastest(problem_of(name))
    peak = peak_megabytes()
    growth = f"at most {early:.1f} MB in the first {tenth:,}, and {late:.1f} MB in the last"
    targets = [
        (f"no growth (under {SLACK:g} MB) over {solves:,} solves", growth, late - early < SLACK),
        ("under 500 MB, on the long rivers too", f"{peak:.0f} MB at its peak", peak < 500),
    ]
    print_targets("Memory (one solve in ten is a whole field, the rest are `fastest`)", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
