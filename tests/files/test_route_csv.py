import csv
import math

import numpy as np
import pytest
from reference import problem_of

import navcore as nc
from navcore.files.route_csv import write_csv


def columns(problem, folder):
    route = nc.fastest(problem)
    with write_csv(route, folder / "new" / "route.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    return route, {
        name: np.array(cells if name == "arc" else [float(cell or "nan") for cell in cells])
        for name, cells in zip(header, zip(*rows, strict=True), strict=True)
    }


@pytest.mark.parametrize(
    ("goal", "course"), [((0, 1), 0), ((1, 0), 90), ((0, -1), 180), ((-1, 1), 315)]
)
def test_the_course_is_that_of_a_compass(tmp_path, goal, course):
    _, table = columns(nc.Problem(nc.Flow(0, 0), (0, 0), goal, nc.Disc(2)), tmp_path)
    assert table["course_to_steer"] == pytest.approx(course, abs=1e-6)
    assert table["speed_through_water"] == pytest.approx(2)


def test_the_course_allows_for_the_current(tmp_path):
    _, table = columns(nc.Problem(nc.Flow(0.5, 0), (0, 0), (0, 1), nc.Disc()), tmp_path)
    assert table["course_to_steer"] == pytest.approx(330)
    assert table["time"][-1] == pytest.approx(2 / math.sqrt(3))


@pytest.mark.parametrize("name", ["example-2", "golden-gate-ebb"])
def test_steering_by_the_file_leads_to_the_goal(tmp_path, name):
    route, table = columns(problem_of(name), tmp_path)
    problem, time, course = route.problem, table["time"], np.radians(table["course_to_steer"])
    u = table["speed_through_water"][:, None] * np.column_stack([np.sin(course), np.cos(course)])
    assert u == pytest.approx(np.column_stack([table["u1"], table["u2"]]), abs=1e-8)
    x = np.array(problem.start)
    for clock, step, control in zip(problem.departure + time, np.diff(time), u, strict=False):
        half = x + step / 2 * (control + problem.flow.velocity(clock, x))
        x = x + step * (control + problem.flow.velocity(clock + step / 2, half))
    assert math.dist(x, problem.goal) < 0.01 * math.dist(problem.start, problem.goal)
    assert (table["x1"][-1], table["x2"][-1]) == pytest.approx(problem.goal)


def test_every_junction_has_one_row(tmp_path):
    as_printed = problem_of("example-2").replace(flow=nc.Flow("x1/4 + sin(pi*t/2)", "-x1^2"))
    _, table = columns(as_printed, tmp_path)
    assert (np.diff(table["time"]) > 0).all()
    assert table["time"][table["u1"] == -1][0] == pytest.approx(0.570251123)
    riding = np.flatnonzero(table["arc"] == "ride right bank")
    assert table["time"][[riding[0], riding[-1] + 1]] == pytest.approx([1.460106912, 2.769104679])


def test_a_field_is_refused(tmp_path):
    with pytest.raises(nc.ProblemError, match=r"field\.optimal"):
        write_csv(nc.solve(problem_of("example-1"), 4), tmp_path / "route.csv")


def test_a_route_with_a_varying_speed_round_a_polygon_ends_on_its_goal(tmp_path):
    wall = nc.Polygon([(1, -1), (2, -1), (2, 1), (1, 1)])
    problem = nc.Problem(nc.Flow(0, 0), (0, 0), nc.Circle((4, 0), 0.5), nc.Disc("1 + y/4"), [wall])
    path = nc.fastest(problem).save(tmp_path / "route.csv")
    rows = np.genfromtxt(path, delimiter=",", names=True)
    assert rows["speed_through_water"] == pytest.approx(1 + rows["x2"] / 4)
    assert np.hypot(rows["x1"][-1] - 4, rows["x2"][-1]) == pytest.approx(0.5)
    for corner in (1, 1), (2, 1):
        assert np.hypot(rows["x1"] - corner[0], rows["x2"] - corner[1]).min() < 1e-7


def test_a_vehicle_that_starts_almost_at_rest_needs_no_more_rows(tmp_path):
    slide = nc.Problem(nc.Flow(0, 0), (0, -1e-4), (3, -2), nc.Disc("sqrt(-2*y)"))
    assert len(nc.fastest(slide).save(tmp_path / "slide.csv").read_text().splitlines()) < 400
