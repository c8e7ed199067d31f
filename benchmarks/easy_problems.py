"""The paper's fields and the reference cases, beside the release."""

import statistics

from benchmarks.measure import CASES, FIELDS, duration, print_table, print_targets, run_alone
from benchmarks.versions import RELEASE, both, in_turns
from navcore.paper.examples import HORIZON

_MOST_RATIO = 1.1


def main(quick: bool = False) -> None:
    rounds, names = (2, list(CASES)[::6]) if quick else (9, list(CASES))
    with both() as versions:
        fields = {f"{n}, field": in_turns(versions, CASES[n], 3 * rounds, HORIZON) for n in FIELDS}
        cases = {name: in_turns(versions, CASES[name], rounds) for name in names}
    ratios = {name: new.seconds / old.seconds for name, (old, new) in (fields | cases).items()}
    rows = [
        (name, duration(old.seconds), duration(new.seconds), f"{ratios[name]:.2f}")
        for name, (old, new) in (fields | cases).items()
    ]
    print_table("Easy problems", ("problem", RELEASE, "today", "ratio"), rows)
    judged = {name: ratios[name] for name in fields}
    judged["the reference cases' geometric mean"] = statistics.geometric_mean(
        map(ratios.__getitem__, cases)
    )
    worst = max(cases, key=ratios.__getitem__)
    judged[f"the worst of them, {worst}"] = ratios[worst]
    targets = [(name, f"{ratio:.2f}", ratio <= _MOST_RATIO) for name, ratio in judged.items()]
    print_targets(f"At most {_MOST_RATIO} times {RELEASE}'s time", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
