"""What ten times the length of a ridge or of a field of eddies costs `fastest`."""

from benchmarks.eddies import timed, weakened
from benchmarks.measure import HARD, print_table, print_targets, run_alone
from benchmarks.versions import RELEASE, both, median_round

_STRONG = {f"strong eddies {n}": HARD[f"strong-eddies-{n}"] for n in (1, 2)}
_WEAK = {name.replace("strong", "weak"): weakened(case) for name, case in _STRONG.items()}
# A case, its shorter length, and how its area grows with ten times that: a ridge is only long.
_VOYAGES = (
    ("ridge", HARD["long-jet"], 30, 10),
    *((name, case, length, 100) for length in (3, 10) for name, case in (_WEAK | _STRONG).items()),
)
_MOST_MEGABYTES = 500
# The host's load can double a single time.
_ROUNDS = 3


def main(quick: bool = False) -> None:
    rows, targets, count = [], [], 1 if quick else _ROUNDS
    with both() as (old, new):
        for name, case, length, area in _VOYAGES[: 1 if quick else None]:
            trips = {n: case | {"goal": [n, case["goal"][1]]} for n in (length, 10 * length)}
            rounds = [[timed(new, trip) for trip in trips.values()] for _ in range(count)]
            near, far = answers = median_round(rounds)
            for (n, trip), answer in zip(trips.items(), answers, strict=True):
                rows.append((name, str(n), "" if quick else str(timed(old, trip)), str(answer)))
            ratio, complete = far.seconds / near.seconds, near.complete and far.complete
            target = f"{name} from {length}: complete, at most {area} times the cost, as its area"
            targets.append((target, f"{ratio:.1f} times", complete and ratio <= area))
    peak = far.megabytes
    targets.append((f"under {_MOST_MEGABYTES} MB", f"{peak:.0f} MB", peak < _MOST_MEGABYTES))
    header = ("voyage", "length", RELEASE, "today")
    print_table("Longer voyages: computing time, and travel time", header, rows)
    print_targets("Ten times the length", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
