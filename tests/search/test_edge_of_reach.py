"""Goals at or near the edge of what can be reached, where the front all but stops."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import navcore as nc
from benchmarks.judge import case

CONTROLS = [nc.Disc(1), nc.Square(1)]
# At full speed x1 = t - t^2/2 against this current, so nothing gets past x1 = 1/2.
GROWING = nc.Flow("-t", 0)
# And here x1 = 1/3 + (t - 1)^3/3, which stops for an instant.
STOPPING = nc.Flow("(t - 1)^2 - 1", 0)
# Past the second island, to the point of its shore where the current offshore equals the speed.
ISLANDS = nc.Problem(
    nc.Flow(0, "-x1^2"),
    (0, 0),
    (1, -4),
    nc.Disc(1),
    [nc.Island((0.5, -1), 1), nc.Island((1, -3), 1)],
)


def goals_at(x1):
    return [(x1, 0), nc.Circle((x1 + 1, 0), 1), nc.Segment((x1, -1), (x1, 1))]


@pytest.mark.parametrize("controls", CONTROLS, ids=repr)
@pytest.mark.parametrize("short", [1e-3, 1e-6, 1e-7, 1e-8])
def test_a_goal_just_short_of_the_farthest_place_is_reached_on_the_way_out(controls, short):
    for goal in goals_at(0.5 - short):
        route = nc.fastest(nc.Problem(GROWING, (0, 0), goal, controls))
        assert route.time == pytest.approx(1 - math.sqrt(2 * short), rel=1e-8)


@pytest.mark.parametrize("short", [1e-2, 1e-3, 1e-4, 1e-5])
def test_of_two_passes_in_one_step_the_first_counts(short):
    problem = nc.Problem(nc.Flow("cos(t) - 1", 0), (0, 0), (1 - short, 0), nc.Disc(1))
    for route in (nc.fastest(problem), nc.solve(problem, 2).optimal):
        assert route.time == pytest.approx(math.asin(1 - short), rel=1e-9)


@pytest.mark.parametrize("controls", CONTROLS, ids=repr)
@pytest.mark.parametrize("beyond", [-1e-4, -1e-6, 1e-6, 1e-4])
def test_a_vehicle_may_creep_into_the_goal(controls, beyond):
    route = nc.fastest(nc.Problem(STOPPING, (0, 0), (1 / 3 + beyond, 0), controls))
    assert route.time == pytest.approx(1 + np.cbrt(3 * beyond), rel=1e-9)


@pytest.mark.parametrize(
    ("problem", "time"),
    [
        (nc.Problem(nc.Flow(5, 0), (0, 0), (4, 3), nc.Disc(3)), 1.25),
        (nc.Problem(GROWING, (0, 0), (0.5, 0.3), nc.Square(1)), 1),
        *((nc.Problem(GROWING, (0, 0), goal, nc.Disc(1)), 1) for goal in goals_at(0.5)),
        (nc.Problem(STOPPING, (0, 0), (1 / 3, 0), nc.Disc(1)), 1),
        (ISLANDS, 4.3760558335),  # By SciPy's shot to the shore, and a quadrature along it.
    ],
)
def test_a_goal_on_the_very_edge_is_reached_with_a_warning(problem, time):
    with pytest.warns(nc.IncompleteSearchWarning, match="very edge of what can be reached"):
        route = nc.fastest(problem)
    assert not route.complete
    assert route.time == pytest.approx(time, rel=1e-3 if problem is ISLANDS else 1e-4)


def test_a_field_warns_of_such_a_goal_too():
    with pytest.warns(nc.IncompleteSearchWarning, match="very edge"):
        field = nc.solve(nc.Problem(nc.Flow(5, 0), (0, 0), (4, 3), nc.Disc(3)), 2)
    assert not field.complete


@pytest.mark.parametrize("inside", [1e-3, 1e-5, 1e-7])
def test_a_goal_just_inside_the_cone_of_a_strong_current_has_its_digits(inside):
    x2 = 3 - inside
    route = nc.fastest(nc.Problem(nc.Flow(5, 0), (0, 0), (4, x2), nc.Disc(3)))
    assert route.time == pytest.approx((5 - math.sqrt(9 - x2**2)) / 4, rel=1e-8)


def test_a_goal_just_beyond_the_farthest_place_has_no_route():
    with pytest.raises(nc.NoExtremalError, match="no route reaches the goal"):
        nc.fastest(nc.Problem(GROWING, (0, 0), (0.5 + 1e-7, 0), nc.Disc(1)))


def test_a_goal_is_reached_just_as_a_ride_loses_its_headway():
    problem = case(214015, "ties").problem  # At the goal the current equals the speed.
    with pytest.warns(nc.IncompleteSearchWarning, match="very edge"):
        route, nearly = (nc.fastest(problem.replace(controls=nc.Disc(k))) for k in (1, 1 + 1e-4))
    assert nearly.time < route.time < 1.01 * nearly.time


def inside_the_envelope(seed):
    """In a uniform tide the front is a circle that drifts. The goal lies just behind its halt."""
    dice = np.random.default_rng(seed)
    (a, b, c), halt = dice.uniform(-2.5, 2.5, 3), dice.uniform(0.3, 3)
    v = complex(a * math.sin(halt) + c * halt, b * math.cos(halt))
    if abs(v) < 1.01:
        return inside_the_envelope(dice.integers(2**32))

    def drift(t):
        return a * (1 - np.cos(t)) + c * t**2 / 2 + 1j * b * np.sin(t)

    def shortfall(t):
        return abs(goal - drift(t)) - t

    at_rest = -v / abs(v) * np.exp(1j * dice.choice([-1, 1]) * math.acos(1 / abs(v)))
    goal = drift(halt) + (halt - 10.0 ** -dice.integers(2, 10)) * at_rest
    times = np.linspace(0, halt, 20_000)
    first = np.flatnonzero(shortfall(times) <= 0)[0]
    flow = nc.Flow("a*sin(t) + c*t", "b*cos(t)", a=a, b=b, c=c)
    time = brentq(shortfall, times[first - 1], times[first], xtol=1e-15)
    return nc.Problem(flow, (0, 0), (goal.real, goal.imag), nc.Disc(1)), time


@pytest.mark.filterwarnings("ignore:.*very edge of what can be reached")
def test_a_time_near_the_envelope_of_a_tide_is_right_or_says_that_it_is_rough():
    for problem, time in map(inside_the_envelope, range(200)):
        route = nc.fastest(problem)
        assert route.time == pytest.approx(time, rel=2e-7 if route.complete else 1e-3)


# At x1 = -1 the current ashore just equals the square's speed, and it is weaker further out.
SPREADING = nc.Flow("x1", "-x1^2/2")
QUAY = nc.Polygon([(-1, 5), (-1, -20), (-3, -20), (-3, 5)])


@pytest.mark.parametrize(
    ("land", "length"),
    [
        ([nc.Banks(-1, 1)], 10),
        ([nc.Banks(-1, 0.5)], 10),
        ([nc.Banks(-1, 0.5)], 40),
        ([nc.Shore("x1^2 - 1")], 10),
        ([QUAY, nc.Banks(-2, 0.5)], 10),
    ],
)
def test_the_square_keeps_to_a_shore_that_the_current_just_holds_it_on(land, length):
    # It reaches the shore at time ln 2, having made 3 ln(2)/2 - 1/4, and goes on at the speed 3/2.
    route = nc.fastest(nc.Problem(SPREADING, (0, 0), (-1, -length), nc.Square(1), land))
    assert route.complete
    assert route.time == pytest.approx((length + 1 / 4) / 1.5, rel=1e-9)


def test_a_route_that_must_keep_too_near_that_shore_is_not_denied():
    problem = nc.Problem(SPREADING, (0, 0), (-0.5, -50), nc.Square(1), [nc.Banks(-1, 0.5)])
    with pytest.raises(nc.NoExtremalError, match=r"gave up.*part too sharply"):
        nc.fastest(problem)


def test_a_ride_that_the_current_ends_at_the_very_goal_is_certified():
    route = nc.fastest(
        nc.Problem(nc.Flow(0, -1), (0, 0), (0, -4), nc.Square(1), [nc.Island((0, -3), 1)])
    )
    assert route.time == pytest.approx((3 + 5**0.5) / 2, rel=1e-8)
    assert nc.verify(route).failed == ()


def rounded_diamond(x2):
    return nc.Polygon([(4.5, x2), (5, x2 - 0.5), (5.5, x2), (5, x2 + 0.5)], 0.5)


def rounded_box(x1):
    corners = [(x1 + i / 4, j / 4) for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return nc.Polygon(corners, 0.25)


JUST_THE_SPEED = {
    "a cusp on a round corner": (nc.Disc, ("sin(t)", "cos(t)"), rounded_diamond(0), (10, 3)),
    "another cusp": (nc.Disc, ("sin(t)", "cos(t)"), rounded_diamond(0.5), (10, 3)),
    "a cusp on an edge": (
        nc.Disc,
        ("cos(2*t)", "-sin(2*t)"),
        nc.Polygon([(1, -1), (3, -1), (3, 1), (1, 1)]),
        (10, 3),
    ),
    "a tie stops at a tip": (nc.Square, ("sin(t)", 0), nc.Island((5, 0), 1), (10, 0)),
    "a standstill at a tip": (nc.Square, ("1 - x2^2/4", 0), nc.Island((1, 0), 0.5), (10, 0)),
    "a standstill at an edge": (nc.Square, (1, 0.5), rounded_box(3), (10, 0)),
}


@pytest.mark.parametrize("name", JUST_THE_SPEED)
def test_a_current_of_just_the_speed_gives_the_limit_of_faster_vehicles(name):
    controls, flow, land, goal = JUST_THE_SPEED[name]
    problem = nc.Problem(nc.Flow(*flow), (0, 0), goal, controls(1), [land])
    near, far = (nc.fastest(problem.replace(controls=controls(1 + e))).time for e in (1e-6, 2e-6))
    route = nc.fastest(problem)
    assert route.time == pytest.approx(2 * near - far, abs=1e-7)
    assert nc.verify(route).failed == ()
