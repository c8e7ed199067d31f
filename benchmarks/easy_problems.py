"""The paper's fields and the reference cases, beside the release."""

import math
import statistics
import sys
from collections.abc import Mapping

from benchmarks.measure import CASES, FIELDS, duration, print_table, print_targets, run_alone
from benchmarks.versions import RELEASE, Answer, Case, both, in_turns, median_round
from navcore.paper.examples import HORIZON

_MOST_RATIO = 1.1
_SAME_TIME = 1e-6
# The same code can be a tenth slower in one process than in the next.
_PAIRS = 5
# Both versions keep what they have laid out for a problem, so a repeat is quicker.
_ANEW = (True, False)


def _ratio(name: str, old: Answer, new: Answer) -> float:
    """A quick answer counts only if it is as good."""
    is_same = old.time and new.time and math.isclose(old.time, new.time, rel_tol=_SAME_TIME)
    if not is_same or old.complete > new.complete:
        sys.exit(f"The answers to {name} differ: {old} for {RELEASE}, and {new} today.")
    return new.seconds / old.seconds


def _in_fresh_processes(
    trials: Mapping[str, tuple[Case, int, float | None]],
) -> dict[tuple[str, bool], list[Answer]]:
    with both() as versions:
        return {
            (name, anew): in_turns(versions, case, turns, horizon, anew)
            for name, (case, turns, horizon) in trials.items()
            for anew in _ANEW
        }


def main(quick: bool = False) -> None:
    rounds, names = (2, list(CASES)[::6]) if quick else (40, list(CASES))
    fields = {f"{name}, field": (CASES[name], 3 * rounds, HORIZON) for name in FIELDS}
    cases = {name: (CASES[name], rounds, None) for name in names}
    pairs = [_in_fresh_processes(fields | cases) for _ in range(1 if quick else _PAIRS)]
    rows, ratios = [], {}
    for name in fields | cases:
        first, repeat = (median_round([pair[name, anew] for pair in pairs]) for anew in _ANEW)
        each = _ratio(name, *first), _ratio(name, *repeat)
        ratios[name] = max(each)
        rows.append((name, *(duration(a.seconds) for a in first), *(f"{r:.2f}" for r in each)))
    print_table("Easy problems", ("problem", RELEASE, "today", "ratio", "ratio on a repeat"), rows)
    judged = {name: ratios[name] for name in fields}
    judged["the reference cases' geometric mean"] = statistics.geometric_mean(
        map(ratios.__getitem__, cases)
    )
    worst = max(cases, key=ratios.__getitem__)
    judged[f"the worst of them, {worst}"] = ratios[worst]
    targets = [(name, f"{ratio:.2f}", ratio <= _MOST_RATIO) for name, ratio in judged.items()]
    print_targets(f"At most {_MOST_RATIO} times {RELEASE}'s time, by the worse ratio", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
