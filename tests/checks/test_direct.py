"""The direct method must be a judge that can be trusted."""

import math
import sys

import numpy as np
import pytest
from reference import CASES, problem_of

import navcore as nc
from navcore.checks import direct

pytest.importorskip("casadi")


@pytest.mark.parametrize(
    "name",
    ["example-2-as-printed", "along-one-bank", "four-vortices", "meander", "golden-gate-ebb"],
)
def test_reproduces_the_reference_times(name):
    assert direct.solve(problem_of(name)).time == pytest.approx(CASES[name]["direct"], rel=1e-4)


@pytest.mark.parametrize("intervals", [3, 5, 9, 20])
def test_the_error_covers_what_a_coarse_grid_gains_by_cutting_an_island(intervals):
    case = CASES["island-still-water"]
    guess = direct.Route(2.2, np.array(case["route"]), np.tile([1.0, 0], (16, 1)))
    route = direct.Transcription(problem_of(case["name"]), intervals).solve(guess)
    assert route.time + route.error >= case["exact"]


def test_a_grid_that_steps_over_a_thin_wall_is_not_believed():
    # Going round its tip takes 2 sqrt(1.25), against 2 straight through.
    wall = nc.Shore("1 - ((x1 - 1.012)/0.004)**2 - (x2/0.5)**2")
    problem = nc.Problem(nc.Flow(0, 0), (0, 0), (2, 0), nc.Disc(1), [wall])
    straight = direct.Route(2, np.array([(0.0, 0), (2, 0)]), np.array([(1.0, 0)]))
    cheat = direct.Transcription(problem, 40, warm=True).solve(straight)
    assert cheat.time < 2.1
    assert cheat.flaw > direct.MAX_FLAW
    route = direct.solve(problem, starts=3)
    assert route.time + route.error >= 2 * math.sqrt(1.25)


def test_says_so_when_it_finds_no_route():
    problem = nc.Problem(nc.Flow(0, 2), (0, 0), (0, -1))
    with pytest.raises(nc.NoExtremalError, match="found no route"):
        direct.solve(problem, starts=2)


@pytest.mark.parametrize("options", [{"starts": 0}, {"horizon": -1}, {"horizon": math.nan}])
def test_refuses_bad_settings(options):
    with pytest.raises(nc.ProblemError, match=next(iter(options))):
        direct.solve(problem_of("example-1"), **options)


def test_names_the_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "casadi", None)
    with pytest.raises(ImportError, match="pip install casadi"):
        direct.solve(problem_of("example-1"))


STILL, DISC = nc.Flow(0, 0), nc.Disc(1)
BLOCK = [(0.3, -0.2), (0.7, -0.2), (0.7, 0.2), (0.3, 0.2)]
CLOSED_FORMS = {
    "far bank": (
        nc.Problem(nc.Flow(0, "-x1"), (0, 0), nc.Segment((2, -9), (2, 9)), DISC, nc.Banks(None, 2)),
        2,
    ),
    "circle in a drift": (nc.Problem(nc.Flow(0, 1), (0, 0), nc.Circle((3, 4), 1), DISC), 2.4),
    "Fermat": (nc.Problem(STILL, (-1, 1), (1, 1), nc.Disc("x2")), math.acosh(3)),
    "block": (
        nc.Problem(STILL, (0, 0.02), (1, 0), DISC, nc.Polygon(BLOCK)),
        math.hypot(0.3, 0.18) + 0.4 + math.hypot(0.3, 0.2),
    ),
    "thin breakwater": (
        nc.Problem(STILL, (0, 0), (2, 0), DISC, nc.Polygon([(1, -3), (1.001, -3), (1, 1)])),
        2 * math.sqrt(2),
    ),
    "cape with a margin": (
        nc.Problem(STILL, (-1, 0), (1, 0), DISC, nc.Polygon([(0, 0), (-0.1, -4), (0.1, -4)], 0.5)),
        math.sqrt(3) + math.pi / 6,
    ),
    "V-shaped river": (
        nc.Problem(nc.Flow(0, "2*(1 - abs(x1))"), (-1, 0), (1, 8), DISC, nc.Banks()),
        3.787089033,
    ),
    "step jet": (
        nc.Problem(nc.Flow("0.6*(sign(x2 - 0.2) - sign(x2 - 0.4))", 0), (0, 0), (0.8, 0.8), DISC),
        0.936908338,
    ),
    "shore with corners": (
        nc.Problem(STILL, (0, 0.02), (1, 0), DISC, nc.Shore("0.2 - max(abs(x1 - 0.5), abs(x2))")),
        1.110412241,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "exact"), CLOSED_FORMS.values(), ids=CLOSED_FORMS)
def test_goal_sets_speeds_polygons_and_kinks_meet_their_closed_forms(problem, exact):
    route = direct.solve(problem, starts=5)
    assert route.time == pytest.approx(exact, rel=1e-3)
    assert route.time + route.error >= exact * (1 - 1e-6)


@pytest.mark.parametrize(("problem", "exact"), CLOSED_FORMS.values(), ids=CLOSED_FORMS)
def test_they_come_near_them_on_a_coarse_grid(problem, exact):
    grid, random = direct.Transcription(problem, 40), np.random.default_rng(0)
    routes = filter(None, map(grid.solve, direct.guesses(problem, 40, 3, random)))
    assert min(route.time for route in routes) == pytest.approx(exact, rel=0.02)


@pytest.mark.slow
def test_it_slides_round_a_polygon_of_many_edges():
    angles = np.linspace(0, 2 * np.pi, 300, endpoint=False)
    isle = nc.Polygon(0.5 * np.column_stack([np.cos(angles), np.sin(angles)]))
    route = direct.solve(nc.Problem(STILL, (-1, 0), (1, 0), DISC, isle), starts=1)
    assert route.time == pytest.approx(math.sqrt(3) + math.pi / 6, rel=1e-4)
