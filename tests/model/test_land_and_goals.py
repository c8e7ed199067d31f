"""Shores as inequalities, one bank, polygons, goals that are sets, and speeds that vary."""

import math
import pickle

import numpy as np
import pytest
import shapely

import navcore as nc

STILL, BOAT = nc.Flow(0, 0), nc.Disc(1)
HOOK = [(0, 0), (3, 0), (3, 1), (1, 1), (1, 3), (0, 3)]
POINTS = np.random.default_rng(0).uniform(-2, 4, (4000, 2))
X, Y = POINTS.T


@pytest.mark.parametrize(
    ("shore", "water"),
    [
        (nc.Shore("x >= -w", w=1), X >= -1),
        (nc.Shore("-1 < x <= f", f="2 + sin(y)"), (X > -1) & (2 + np.sin(Y) >= X)),
        (nc.Shore("x < 0 or y > 1"), (X < 0) | (Y > 1)),
        (nc.Shore("not (|x| < 1 and |y| < 2)"), ~((abs(X) < 1) & (abs(Y) < 2))),
        (nc.Shore("heaviside(x - 1)"), X < 1),
        (nc.Shore("max(x - 1, 0)"), X < 1),
        (nc.Banks(None, 0), X <= 0),
        (nc.Banks(1, math.inf), X >= 1),
    ],
)
def test_the_water_is_where_the_inequality_holds(shore, water):
    afloat = np.all([side.g(POINTS) <= 0 for side in shore.boundaries], axis=0)
    np.testing.assert_array_equal(afloat, water)


def test_one_bank_and_its_inequality_give_the_same_ride():
    def time(land):
        return nc.fastest(nc.Problem(nc.Flow(0, "x"), (0, 0), (0, 3), BOAT, [land])).time

    assert time(nc.Banks(None, 0)) == pytest.approx(3, rel=1e-9)
    assert time(nc.Shore("x <= w", w=0)) == pytest.approx(3, rel=1e-9)


def test_a_parameter_is_changed_in_every_part_that_has_it():
    def problem(w, k):
        land = [nc.Shore("x >= -w", w=w), nc.Shore("y <= c", c=4), nc.Shore("-y <= c", c=5)]
        return nc.Problem(nc.Flow("x/w", 0, w=w), (0, 0), (1, 1), nc.Disc("1 + k*y", k=k), land)

    assert problem(1, 0.5).parameters == {"k": 0.5, "w": 1}
    assert problem(1, 0.5).replace(w=2, k=0) == problem(2, 0)
    assert pickle.loads(pickle.dumps(problem(1, 2))) == problem(1, 2)
    assert eval(repr(problem(1, 2)), vars(nc).copy()) == problem(1, 2)


@pytest.mark.parametrize("vertices", [HOOK, HOOK[::-1], [*HOOK, (0, 2), (0, 0)], np.array(HOOK)])
def test_a_polygons_g_is_its_margin_less_the_signed_distance(vertices):
    (shore,), shape = nc.Polygon(vertices, margin=0.25).boundaries, shapely.Polygon(HOOK)
    distance = shapely.distance(shape.exterior, shapely.points(POINTS))
    signed = np.where(shapely.contains_xy(shape, X, Y), -distance, distance)
    assert len(shore.corners) == 6
    assert shapely.LinearRing(shore.corners).is_ccw
    np.testing.assert_allclose(shore.g(POINTS), 0.25 - signed, atol=1e-14)
    x, steps = POINTS[:50, None], 1e-7 * np.eye(2)
    for function, slope in ((shore.g, shore.gradient), (shore.gradient, shore.hessian)):
        differences = (function(x + steps) - function(x - steps)) / 2e-7
        np.testing.assert_allclose(slope(x[:, 0]), differences, atol=1e-6)


def test_the_papers_assumption_fails_at_a_corner_but_not_round_a_margin():
    sharp, rounded = (
        nc.Problem(STILL, (-1, -1), (4, 4), BOAT, nc.Polygon(HOOK, m)) for m in (0, 1)
    )
    assert "has corners" in sharp.assumptions().notes[0]
    assert rounded.assumptions().regular


def test_the_nearest_point_of_a_goal():
    circle, segment = nc.Circle((1, 1), 1), nc.Segment((0, 0), (2, 0))
    assert circle.nearest([(4, 5), (1, 1.5)]).tolist() == [[1.6, 1.8], [1, 1.5]]
    assert segment.distance([(1, 3), (5, 4), (-1, 0)]).tolist() == [3, 5, 1]
    problem = nc.Problem(STILL, (4, 5), circle)
    assert (problem.aim, problem.distance) == ((1.6, 1.8), pytest.approx(4))
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert repr(circle) in str(problem)


def test_a_goal_may_lie_along_a_bank_or_partly_on_land():
    for goal in nc.Segment((1, -5), (1, 5)), nc.Circle((1.5, 0), 1), nc.Segment((2, 0), (0, 9)):
        problem = nc.Problem(STILL, (0, 0), goal, nc.Disc("1 + x/2"), [nc.Banks(None, 1)])
        assert problem.assumptions().regular


def test_a_speed_has_exact_derivatives():
    disc = nc.Disc(lambda t, x, y: 2 + x * y + np.sin(t))
    assert disc.speed_gradient(0, (2, 3)).tolist() == [3, 2]
    assert (disc.speed_rate(0, (2, 3)), disc.support((3, 4), 0, (2, 3))) == (1, 40)
    assert nc.Disc("1/2") == nc.Disc(0.5) != nc.Square(0.5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: nc.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), r"crosses.*itself at \(1, 1\)"),
        (lambda: nc.Polygon([(0, 0), (2, 0), (1, 0), (1, 1)]), "crosses or touches itself"),
        (lambda: nc.Polygon([(0, 0), (1, 1), (2, 2)]), "three vertices that are not in one line"),
        (lambda: nc.Polygon([]), "three vertices"),
        (lambda: nc.Polygon([0, 1, 2]), "vertex 1 must be two numbers"),
        (lambda: nc.Polygon([(0, 0), (1, 0), (math.nan, 1)]), "vertex 3 must be a finite"),
        (lambda: nc.Polygon(HOOK, margin=-1), "must not be negative"),
        (lambda: nc.Problem(STILL, (2, 1.1), (5, 5), BOAT, nc.Polygon(HOOK, 0.2)), "on land"),
        (lambda: nc.Banks(None, None), "at least one bank"),
        (lambda: nc.Shore("x <= y", y=1), "'y' cannot name a parameter of the shore"),
        (lambda: nc.Shore("x < 0 and w < 0", w=1), "leaves no water"),
        (lambda: nc.Circle((0, 0), 0), "radius must be positive"),
        (lambda: nc.Segment((0, 0), (0, 0)), "the same point"),
        (lambda: nc.Problem(STILL, (0, 0), nc.Circle((1, 0), 2)), "in the goal Circle.* already"),
        (lambda: nc.Problem(STILL, (0, 0), nc.Circle((3, 0), 1), BOAT, nc.Banks()), "is on land"),
        (lambda: nc.Problem(STILL, (0, 0), (1, -1), nc.Disc("sqrt(-y)")), "starts from rest"),
        (lambda: nc.Square("1 + x"), "only Disc takes a formula"),
        (lambda: nc.Flow("x"), "needs v1 and v2"),
    ],
)
def test_a_mistake_says_what_would_do(make, message):
    with pytest.raises(nc.ProblemError, match=message):
        make()
