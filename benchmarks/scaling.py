"""What a river ten times as long costs `fastest`."""

from functools import partial

import navcore as nc
from benchmarks.measure import duration, print_targets, problem_of, run_alone, warm


def main(quick: bool = False) -> None:
    targets = []
    for controls, name in (("square", "long-river"), ("disc", "long-mid-river-disc")):
        long = problem_of(name)
        short = long.replace(goal=(long.goal[0], long.goal[1] / 10))
        near, far = (warm(partial(nc.fastest, p), 0.1 if quick else 1)[0] for p in (short, long))
        targets.append(
            (
                f"{controls}: ten times as long costs at most fifteen times as much",
                f"{far / near:.1f} times ({duration(near)} to {duration(far)})",
                far <= 15 * near,
            )
        )
    print_targets("A longer river", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
