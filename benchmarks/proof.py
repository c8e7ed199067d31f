"""`prove` on the reference cases: the gap that it reaches, and the processor time that it takes."""

import time
from types import SimpleNamespace

import navcore as nc
from benchmarks.measure import CASES, HARD, duration, print_table, problem_of, run_alone

_PAPER = ("example-1", "example-2", "example-3")


def main(quick: bool = False) -> None:
    rows = []
    cases = {_PAPER[0]: CASES[_PAPER[0]]} if quick else CASES | HARD
    for name, case in cases.items():
        kind = next(kind for kind in ("exact", "direct", "graph") if kind in case)
        problem, gap = problem_of(name), 0.002 if name in _PAPER else 0.01
        # A time a little too long, so that a bound above the optimum would show.
        route = SimpleNamespace(problem=problem, time=case[kind] * (1 + gap / 100))
        began = time.process_time()
        proof = nc.prove(route, gap, progress=False)
        seconds, below = time.process_time() - began, 1 - proof.lower / case[kind]
        verdict = "**too high**" if below < 0 else "closed" if proof.ok else "open"
        rows.append(
            (name, f"{gap:.1%}", f"{below:.2%}", kind, verdict, str(proof.steps), duration(seconds))
        )
    header = ("case", "gap asked for", "bound is below by", "of", "verdict", "steps", "time")
    print_table("Lower bounds on the travel time", header, rows)


if __name__ == "__main__":
    run_alone(main, __doc__)
