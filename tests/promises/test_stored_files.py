"""What users stored with a released navcore opens whole. The release wrote `data/route.csv`."""

import csv
from pathlib import Path

import numpy as np
from navcore.problem_file import read_problem
from navcore.route_csv import write_csv

import navcore as nc

DATA = Path(__file__).parent / "data"


def test_a_version_1_problem_file_states_the_same_problem():
    assert read_problem(DATA / "river.yaml") == nc.Problem(
        nc.Flow("tide*sin(pi*t)", "-0.8*(1 - x1^2)", tide=0.3),
        start=(-0.8, 0),
        goal=(0.7, -5),
        controls=nc.Disc(1),
        constraints=[nc.Banks(-1, 1), nc.Island((0, -2.5), 0.4)],
    )


def test_a_route_is_written_as_in_version_1(tmp_path):
    path = write_csv(nc.fastest(read_problem(DATA / "river.yaml")), tmp_path / "route.csv")
    then, now = (list(csv.reader(p.read_text().splitlines())) for p in (DATA / "route.csv", path))
    assert now[0] == then[0]
    assert [row[-1] for row in now] == [row[-1] for row in then]
    numbers = [np.array([row[:-1] for row in rows[1:]], float) for rows in (now, then)]
    np.testing.assert_allclose(*numbers, atol=1e-5)
