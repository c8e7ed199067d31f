"""The paper's algorithm on its three examples, at its own settings unless told otherwise."""

import argparse
from functools import partial

from benchmarks.measure import FIELDS, duration, hardware, once, print_table
from navcore import ProblemError
from navcore.paper.algorithm import Settings, solve
from navcore.paper.examples import paper_example


def report(number: int, settings: Settings) -> None:
    seconds, result = once(partial(solve, paper_example(number), settings))
    known = FIELDS[f"example-{number}"]
    rows = []
    for arrival in result.arrivals:
        nearest = min(known, key=lambda e: abs(e["time"] - arrival.time))["time"]
        numbers = f"{arrival.time:.5f}", f"{arrival.theta:.5f}", f"{arrival.time - nearest:+.1e}"
        rows.append((arrival.route, *numbers))
    title = (
        f"Example {number}, step {settings.step:g}: {len(rows)} arrivals for {len(known)} "
        f"extremals, {result.shots:,} shots, {duration(seconds)}"
        + ("" if result.complete else " (incomplete)")
    )
    print_table(title, ("route", "time", "theta", "from the nearest reference time"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--example", type=int, choices=(1, 2, 3), help="only this one")
    parser.add_argument(
        "--step", type=float, default=Settings.step, help="the tolerances are ten times this"
    )
    options = parser.parse_args()
    try:
        settings = Settings.with_step(options.step)
    except ProblemError as error:
        parser.error(str(error))
    print(hardware(), flush=True)
    solve(paper_example(1), Settings.with_step(0.05), progress=False)  # Compiling is not timed.
    for number in [options.example] if options.example else (1, 2, 3):
        report(number, settings)


if __name__ == "__main__":
    main()
