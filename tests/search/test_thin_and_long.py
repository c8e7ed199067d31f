"""Thin features, long ridges, exact ties of tide and speed, and strong eddies."""

import math

import numpy as np
import pytest
from reference import HARD, problem_of
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import navcore as nc
from navcore.search import driver
from navcore.search.attempt import Attempt

# A direct solution is good to this share of its time.
DIRECT_ERROR = 1e-5


def turned(point, angle):
    z = complex(*point) * complex(math.cos(angle), math.sin(angle))
    return z.real, z.imag


def jet_problem(strength, width, length, angle=0.0, controls=None):
    jet = "A*exp(-((c*x2 - s*x1)/w)^2)"
    values = {"A": strength, "w": width, "c": math.cos(angle), "s": math.sin(angle)}
    ends = turned((0, -0.5), angle), turned((length, -0.5), angle)
    return nc.Problem(nc.Flow(f"c*{jet}", f"s*{jet}", **values), *ends, controls or nc.Disc(1))


def jet_time(strength, width, length, profile=lambda z: math.exp(-(z**2))):
    """Snell's law: p along the jet is constant, and a long ride has that of the axis."""
    along = 1 / (1 + strength)

    def across(y):
        return math.sqrt((1 - along * strength * profile(y / width)) ** 2 - along**2)

    return along * length + 2 * quad(across, 0, 0.5, points=[width, 6 * width], epsabs=1e-13)[0]


@pytest.mark.parametrize("name", [name for name in HARD if HARD[name]["topic"] != "kinks"])
def test_a_hard_reference_case(name):
    case, route = HARD[name], nc.fastest(problem_of(name))
    assert route.complete
    assert nc.verify(route).failed == ()
    if "exact" in case:
        assert route.time == pytest.approx(case["exact"], rel=1e-7)
    else:
        assert route.time <= case.get("graph", math.inf)
        assert route.time <= case.get("direct", math.inf) * (1 + DIRECT_ERROR)


@pytest.mark.parametrize(
    ("formula", "profile"),
    [
        ("(1 + {}^2/100)^-100", lambda z: (1 + z**2 / 100) ** -100),
        (
            "((cos({}/14)^8*0.999 + 0.001)^8*0.999 + 0.001)^8",
            lambda z: ((math.cos(z / 14) ** 8 * 0.999 + 0.001) ** 8 * 0.999 + 0.001) ** 8,
        ),
    ],
    ids=["a high negative power", "low powers of one another"],
)
def test_a_jet_that_is_thin_by_its_powers_alone(formula, profile):
    flow = nc.Flow("2*" + formula.format("(x2/0.028)"), 0)
    route = nc.fastest(nc.Problem(flow, (0, -0.5), (10, -0.5), nc.Disc(1)))
    assert route.complete
    assert route.time == pytest.approx(jet_time(2, 0.028, 10, profile), rel=1e-8)


@pytest.mark.parametrize(("angle", "width"), [(0.984, 0.06), (0.3, 0.06), (2.5, 0.15)])
@pytest.mark.parametrize(
    ("formula", "profile"),
    [
        ("exp(-{}^4)", lambda z: math.exp(-(z**4))),
        ("1/(1 + {}^4)", lambda z: 1 / (1 + z**4)),
        ("exp(-{}^6)", lambda z: math.exp(-(z**6))),
    ],
)
def test_the_square_rides_an_oblique_jet_with_a_flat_top(formula, profile, angle, width):
    c, s, jet = math.cos(angle), math.sin(angle), formula.format("((c*x2 - s*x1)/w)")
    flow = nc.Flow(f"c*{jet}", f"s*{jet}", c=c, s=s, w=width)
    ends = turned((0, -0.5), angle), turned((12, -0.5), angle)
    route = nc.fastest(nc.Problem(flow, *ends, nc.Square(1)))

    # p along the jet is constant, and that of the ride. Each way across takes the best corner.
    along = 1 / (1 + 1 / max(abs(c), abs(s)))
    corners = [turned((u1, u2), -angle) for u1 in (-1, 1) for u2 in (-1, 1)]

    def across(y, side):
        v = profile(y / width)
        return min((1 - along * (u + v)) / abs(way) for u, way in corners if side * way > 0)

    cuts = np.linspace(0, 0.5, 200)[1:-1]
    spent = sum(quad(across, 0, 0.5, side, points=cuts, limit=999)[0] for side in (-1, 1))
    assert route.complete
    assert route.time == pytest.approx(12 * along + spent, rel=1e-7)
    assert nc.verify(route).ok


@pytest.mark.parametrize(
    ("strength", "width", "length", "angle"),
    [(0.5, 0.004, 8, 0), (2, 0.01, 12, 2.2), (1, 0.05, 100, -0.7), (0.3, 0.08, 300, math.pi / 4)],
)
def test_a_jet_of_any_width_length_and_angle(strength, width, length, angle):
    route = nc.fastest(jet_problem(strength, width, length, angle))
    assert route.time == pytest.approx(jet_time(strength, width, length), rel=1e-8)


@pytest.mark.parametrize("width", [0.3, 0.02, 0.003])
def test_the_square_rides_the_axis_of_a_jet(width):
    gained = 0.8 * width * math.sqrt(math.pi) * math.erf(0.5 / width)
    route = nc.fastest(jet_problem(0.8, width, 10, controls=nc.Square(1)))
    assert route.time == pytest.approx(1 + (9 - gained) / 1.8, rel=1e-8)


@pytest.mark.parametrize("width", [0.1, 0.003, 0.001])
def test_the_square_rounds_a_groyne(width):
    groyne = nc.Shore("7*exp(-((x1 - 4.3)/w)^2) - 1 - x2", w=width)
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (10, 0), nc.Square(1), [groyne]))
    assert route.time == pytest.approx(12, abs=width**2 / 10 + 1e-8)
    assert route.time >= 12


def test_a_small_spot_of_current_beside_the_way_is_found():
    flow = nc.Flow("5*exp(-((x1 - 5)/0.03)^2 - ((x2 - 0.3)/0.001)^2)", 0)
    route = nc.fastest(nc.Problem(flow, (0, 0.29), (10, 0.29), nc.Disc(1)))
    # Straight to the spot's axis, along it, and straight on.
    ride = quad(lambda x: 1 / (1 + 5 * math.exp(-((x / 0.03) ** 2))), -0.2, 0.2, points=[0])[0]
    assert route.time == pytest.approx(ride + 2 * math.hypot(4.8, 0.01), abs=1e-4)


def test_a_brief_gust_is_not_stepped_over():
    gust = nc.Flow("100*exp(-((t - 3.3)/0.001)^2)", 0)
    route = nc.fastest(nc.Problem(gust, (0, 0), (10, 0), nc.Disc(1)))
    assert route.time == pytest.approx(10 - 0.1 * math.sqrt(math.pi), rel=1e-9)


def test_a_thin_wall_of_current_is_crossed_by_snells_law():
    flow = nc.Flow(0, "30*exp(-((x1 - 2)/0.002)^2)")
    route = nc.fastest(nc.Problem(flow, (0, 0), (5, -1), nc.Disc(1)))

    def lower_bound(p):
        def across(x):
            return math.sqrt((1 - 30 * p * math.exp(-(((x - 2) / 0.002) ** 2))) ** 2 - p**2)

        return -p + quad(across, 0, 5, points=[1.98, 2, 2.02], epsabs=1e-13)[0]

    best = minimize_scalar(lambda p: -lower_bound(p), bounds=(-0.9, 0), options={"xatol": 1e-9})
    assert route.time == pytest.approx(-best.fun, rel=1e-8)


@pytest.mark.parametrize("core", [1, 0.1])
def test_a_pole_that_cancels_is_no_limit(core):
    swirl = "(1 - exp(-(x^2 + y^2)/c^2))/(x^2 + y^2)"
    route = nc.fastest(
        nc.Problem(nc.Flow("-y*f", "x*f", f=swirl, c=core), (-2, 0), (2, 0), nc.Disc(1))
    )
    assert route.complete
    assert nc.verify(route).ok


def test_no_route_waits_where_the_current_drives_it_ashore():
    problem = problem_of("tide-equals-speed-disc")
    times = [nc.fastest(problem, resolution=resolution).time for resolution in (1, 2, 4)]
    assert times == pytest.approx([times[0]] * 3, rel=1e-9)


def test_a_crowded_front_that_is_about_to_arrive_is_not_begun_again():
    problem = problem_of("offshore-gust")
    alone = Attempt(problem, math.inf, driver.Effort(), prune=True).run()
    assert driver.run(problem, math.inf, driver.Effort(), prune=True).steps == alone.steps


RIVER = nc.Flow(
    "a*x1 + b*x2 + c*sin(w*t + f)",
    "-d*x1^2 + e*x1 - g*sin(k*t)^2",
    a=-0.067,
    b=0.006,
    c=0.461,
    w=3.797,
    f=0.063,
    d=0.794,
    e=0.094,
    g=0.197,
    k=1.357,
)


def test_zigzags_out_of_step_hide_no_extremal():
    problem = nc.Problem(RIVER, (-0.222, 0), (-0.386, -6.879), nc.Square(1), [nc.Banks(-1, 1)])
    assert len(nc.solve(problem, 8)) == 17


@pytest.mark.parametrize(
    "seed", [314, 353, *(pytest.param(s, marks=pytest.mark.slow) for s in (135, 219, 226, 339))]
)
def test_a_field_lacks_nothing_that_a_far_finer_search_finds(seed):
    low, high = (
        (-0.3, -0.03, 0, 1, 0, 0.3, -0.3, 0, 0.5),
        (0.3, 0.03, 0.6, 5, 6.28, 1.5, 0.3, 0.5, 3),
    )
    rng = np.random.default_rng(seed)
    flow = RIVER.replace(**dict(zip("abcwfdegk", rng.uniform(low, high), strict=True)))
    start, goal = (rng.uniform(-0.9, 0.9), 0), (rng.uniform(-0.9, 0.9), rng.uniform(-7, -3))
    problem = nc.Problem(flow, start, goal, nc.Square(1), [nc.Banks(-1, 1)])
    usual, finer = ([route.time for route in nc.solve(problem, 8, resolution=r)] for r in (1, 9))
    assert usual == pytest.approx(finer, rel=1e-7)


@pytest.mark.parametrize("land", [nc.Banks(-1, 1), nc.Shore("-1 - x")])
def test_a_field_holds_the_route_that_leaves_a_jet_just_short_of_a_bank(land):
    flow = nc.Flow(0, "-0.492*heaviside(0.265 - abs(x + 0.339))")
    problem = nc.Problem(flow, (-0.763, 0), (-0.82, -5.633), nc.Disc(1), [land])
    along = 1 / 1.492
    refracted = along * 5.633 + (0.159 + 0.216) * math.sqrt(1 - along**2)
    assert nc.solve(problem, 5.7).optimal.time == pytest.approx(refracted, rel=1e-5)


@pytest.mark.parametrize("solver", [nc.fastest, lambda problem: nc.solve(problem, 4).optimal])
def test_a_route_that_is_restarted_beside_a_jump_is_certified(solver):
    flow = nc.Flow(0, "-a*heaviside(.2 - abs(x - b - .2))", a=1.915, b=0.299)
    problem = nc.Problem(flow, (0.066, 0), (-0.909, -5.267), nc.Disc(1), [nc.Shore("-1 - x")])
    assert nc.verify(solver(problem)).failed == ()


def test_a_lane_that_is_joined_where_it_is_faint_is_kept_to():
    patches = "0.322*exp(-((x - 1.437346)^2 + y^2)/r^2)"
    patches += " - 0.327*exp(-((x - 2.319017)^2 + (y + 1.292)^2)/r^2)"
    route = nc.fastest(nc.Problem(nc.Flow(patches, 0, r=0.56), (0, 0), (7.409, 0)))
    assert nc.verify(route).failed == ()


@pytest.mark.parametrize(("place", "reach"), [(43, 1), (90, 1), (50, 0.2)])
def test_a_ride_round_a_very_sharp_tip_is_listed_and_certified(place, reach):
    groyne = nc.Shore(f"{1 + reach}*exp(-((x - {place})/0.003)^2) - 1 - y")
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (100, 0), nc.Disc(1), [groyne]))
    assert route.time == pytest.approx(math.hypot(place, reach) + math.hypot(100 - place, reach))
    assert [arc.kind for arc in route.arcs] == ["free", "ride", "free"]
    assert nc.verify(route).failed == ()
