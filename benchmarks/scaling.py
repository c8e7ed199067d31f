"""What a river ten times as long costs `fastest`."""

from functools import partial
from itertools import pairwise

import navcore as nc
from benchmarks.measure import duration, in_turns, print_targets, problem_of, run_alone

_LENGTHS = (6, 60, 600)


def main(quick: bool = False) -> None:
    targets = []
    for controls, name in (("square", "long-river"), ("disc", "long-mid-river-disc")):
        river = problem_of(name)
        calls = [partial(nc.fastest, river.replace(goal=(river.aim[0], -n))) for n in _LENGTHS]
        seconds = in_turns(calls, rounds=1 if quick else 9)
        for (short, near), (long, far) in pairwise(zip(_LENGTHS, seconds, strict=True)):
            target = f"{controls}: length {long} costs at most fifteen times length {short}"
            measured = f"{far / near:.1f} times ({duration(near)} to {duration(far)})"
            targets.append((target, measured, far <= 15 * near))
    print_targets("A longer river", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
