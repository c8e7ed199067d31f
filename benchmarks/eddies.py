"""`fastest` across 24 modes, strong and weak, beside the release. Neither's time has compiling."""

import re

from benchmarks.measure import HARD, print_table, print_targets, run_alone
from benchmarks.versions import RELEASE, Answer, Case, Version, both

_LEAST_SPEED_UP = 10
# Strong eddies outrun the vehicle about half of the time. At this share of that, hardly ever.
_WEAK = 0.3


def weakened(case: Case, share: float = _WEAK) -> Case:
    """The same modes, with each amplitude scaled."""

    def scaled(amplitude: re.Match[str]) -> str:
        return f"{share * float(amplitude[0]):.4f}"

    return case | {"flow": [re.sub(r"[\d.]+(?=\*cos)", scaled, v) for v in case["flow"]]}


def timed(version: Version, case: Case) -> Answer:
    """A very short trip comes first, to compile the formula."""
    version.solve(case | {"goal": [case["start"][0] + 0.01, case["start"][1]]}, horizon=0.02)
    return version.solve(case, budget=1)


def main(quick: bool = False) -> None:
    strong = {name: case for name, case in HARD.items() if case["topic"] == "strong-eddies"}
    weak = {name.replace("strong", "weak"): weakened(case) for name, case in strong.items()}
    cases = dict([weak.popitem()]) if quick else weak | strong
    with both() as versions:
        answers = {name: [timed(v, case) for v in versions] for name, case in cases.items()}
    rows = [(name, str(old), str(new)) for name, (old, new) in answers.items()]
    print_table("Eddies: computing time, and travel time", ("problem", RELEASE, "today"), rows)
    gains = {name: old.seconds / new.seconds for name, (old, new) in answers.items()}
    targets = [
        (name, f"{gain:.1f} times", gain >= _LEAST_SPEED_UP and answers[name][1].complete)
        for name, gain in gains.items()
    ]
    print_targets(f"Complete, and {_LEAST_SPEED_UP} times as fast as {RELEASE}", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
