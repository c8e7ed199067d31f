"""The reference answers in `data/`, as problems."""

import json
from pathlib import Path

import navcore as nc

DATA = Path(__file__).parent / "data"
CASES = {case["name"]: case for case in json.loads((DATA / "cases.json").read_text())}
HARD = {case["name"]: case for case in json.loads((DATA / "hard.json").read_text())}
FIELDS = json.loads((DATA / "paper_fields.json").read_text())

_CONSTRAINTS = {
    "banks": lambda sides: nc.Banks(*sides),
    "island": lambda circle: nc.Island(circle[:2], circle[2]),
    "shore": nc.Shore,
}


def problem_of(name):
    case = (CASES | HARD)[name]
    ((shape, speed),) = case["controls"].items()
    return nc.Problem(
        nc.Flow(*case["flow"]),
        case["start"],
        case["goal"],
        {"square": nc.Square, "disc": nc.Disc}[shape](speed),
        [_CONSTRAINTS[kind](value) for item in case["constraints"] for kind, value in item.items()],
        case.get("departure", 0),
    )
