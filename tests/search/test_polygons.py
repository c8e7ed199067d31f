"""Land with exact corners."""

import cmath
import math

import numpy as np
import pytest
import shapely
from visibility import by_visibility

import navcore as nc

STILL, DISC, SQUARE = nc.Flow(0, 0), nc.Disc(1), nc.Square(1)
BOTH = pytest.mark.parametrize("controls", [DISC, SQUARE])
BOX = [(2, -1), (4, -1), (4, 2), (2, 2)]
CUP = [(2, -2), (4, -2), (4, 3), (2, 3), (2, 2), (3, 2), (3, -1), (2, -1)]


def fastest(land, goal=(6, 0), controls=DISC, flow=STILL, start=(0, 0)):
    return nc.fastest(nc.Problem(flow, start, goal, controls, land))


def star(random, centre, count, radius):
    angles = (np.arange(count) + random.uniform(0, 0.9, count)) * math.tau / count
    z = centre + radius * random.uniform(0.2, 1, count) * np.exp(1j * angles)
    return np.column_stack([z.real, z.imag])


@BOTH
@pytest.mark.parametrize("v", [0j, 0.5 + 0j, -0.3 + 0.4j, 1.5 - 0.2j])
@pytest.mark.parametrize(
    "polygon",
    [
        BOX,
        CUP,
        [(2, 0), (3, -1), (4, 0), (3, 1)],
        [(3, -1), (3 + 1e-6, -1), (3 + 1e-6, 9), (3, 9)],
        [(3, -0.5), (3.01, 7), (2.99, 7)],
        [(1, 0), (5, 0), (5, 1), (1, 1)],
    ],
)
def test_a_uniform_current(polygon, v, controls):
    problem = nc.Problem(nc.Flow(v.real, v.imag), (0, 0), (6, 0), controls, [nc.Polygon(polygon)])
    exact = by_visibility([polygon], (0, 0), (6, 0), v, controls)
    if exact == math.inf:
        with pytest.raises(nc.NoExtremalError, match="current is too strong"):
            nc.fastest(problem)
    else:
        assert nc.fastest(problem).time == pytest.approx(exact, rel=1e-8)


@BOTH
@pytest.mark.parametrize("seed", range(8))
def test_random_islands(seed, controls):
    random = np.random.default_rng(seed)
    polygons = [star(random, complex(x, random.uniform(-1, 1)), 9, 1.6) for x in (1.7, 3, 4.3)]
    v = complex(*random.uniform(-0.6, 0.6, 2))
    route = fastest(
        [nc.Polygon(each) for each in polygons], (6, 0), controls, nc.Flow(v.real, v.imag)
    )
    exact = by_visibility(polygons, (0, 0), (6, 0), v, controls)
    assert route.time == pytest.approx(exact, rel=1e-8)


@BOTH
@pytest.mark.parametrize("v", [0.5j, 0.5 + 0.5j])
def test_a_first_trajectory_that_meets_a_corner_exactly(v, controls):
    polygon = [(1 + v.real, v.imag), (2, -0.5), (2, -4), (3.5, -0.5), (3, v.imag)]
    route = fastest([nc.Polygon(polygon)], (6, 0), controls, nc.Flow(v.real, v.imag))
    assert route.time == pytest.approx(by_visibility([polygon], (0, 0), (6, 0), v, controls))


@BOTH
@pytest.mark.parametrize("start", [(2, -1), (2, 0.5), (3, 2), (3, 0)])
@pytest.mark.parametrize("goal", [(4, 3), (4, 0), (3, -1)])
def test_ends_on_corners_and_edges(start, goal, controls):
    route = fastest([nc.Polygon(CUP)], goal, controls, nc.Flow(0.2, 0.1), start)
    exact = by_visibility([CUP], start, goal, 0.2 + 0.1j, controls)
    assert route.time == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("margin", [1e-6, 1e-3, 0.25, 1.5])
@pytest.mark.parametrize("polygon", [BOX, [*BOX[:1], (3, -0.9), *BOX[1:]]])
def test_a_margin_is_kept_on_arcs_round_the_corners(polygon, margin):
    turn = math.atan2(1, 2) + math.asin(margin / math.sqrt(5))
    exact = 2 * (math.sqrt(5 - margin**2) + margin * turn + 1)
    assert fastest([nc.Polygon(polygon, margin)]).time == pytest.approx(exact, rel=1e-8)


def test_a_margin_with_the_square():
    route = fastest([nc.Polygon([(2, -3), (4, -3), (4, 9), (2, 9)], 0.5)], controls=SQUARE)
    assert route.time == pytest.approx(2 * (3 + 0.5 * math.sqrt(2) + 1), rel=1e-8)


@pytest.mark.parametrize("margin", [0, 0.1])
def test_a_thousand_vertices(margin):
    z = 3 + 2 * np.exp(1j * math.tau * (np.arange(1000) + 0.3) / 1000)
    corners = np.column_stack([z.real, z.imag])
    sides = (corners[z.imag > 0], corners[z.imag < 0])
    lengths = [shapely.MultiPoint([(0, 0), (6, 0), *side]).convex_hull.length - 6 for side in sides]
    route = fastest([nc.Polygon(corners, margin)])
    if margin:
        radius = 2 + margin
        round_island = 2 * math.sqrt(9 - radius**2) + 2 * radius * math.asin(radius / 3)
        assert round_island * (1 - 1e-5) < route.time < round_island
    else:
        assert route.time == pytest.approx(min(lengths), rel=1e-8)
    assert len(str(route).splitlines()) < 50


@BOTH
def test_a_curved_current_takes_a_fine_polygon_for_an_island(controls):
    z = -3j + 0.2 + 0.5 * np.exp(1j * math.tau * np.arange(200) / 200)
    flow, banks = nc.Flow("sin(t)/4", "(x^2 - 1)/2"), nc.Banks()
    inner, polygon, outer = (
        fastest([banks, land], (0, -6), controls, flow).time
        for land in (
            nc.Island((0.2, -3), 0.5 * math.cos(math.pi / 200)),
            nc.Polygon(np.column_stack([z.real, z.imag])),
            nc.Island((0.2, -3), 0.5),
        )
    )
    assert inner - 1e-9 < polygon < outer + 1e-9


@BOTH
def test_an_edge_is_ridden_as_a_bank_is(controls):
    flow, quay = nc.Flow("sin(t)/3", "-x^2/2"), nc.Polygon([(1, 9), (1, -9), (2, -9), (2, 9)])
    by_bank = fastest([nc.Banks()], (0.5, -6), controls, flow, (0.5, 0))
    by_quay = fastest([nc.Banks(-1, 1.5), quay], (0.5, -6), controls, flow, (0.5, 0))
    assert by_quay.time == pytest.approx(by_bank.time, rel=1e-9)
    assert by_quay.route == "polygon"


def test_a_field_has_the_way_round_each_side():
    field = nc.solve(nc.Problem(STILL, (0, 0), (6, 0), DISC, [nc.Polygon(BOX)]), 9)
    assert [route.time for route in field] == pytest.approx([2 + 2 * 5**0.5, 2 + 2 * 8**0.5])


def test_p_jumps_outwards_at_a_corner_and_keeps_the_hamiltonian():
    route = fastest([nc.Polygon([(3, -1), (4, 5), (2, 5)])], flow=nc.Flow(0.3, 0.2))
    assert [arc.kind for arc in route.arcs] == ["free", "jump", "free"]
    at = route.sample([0, route.time])
    hamiltonian = np.vecdot(at.p, at.u + np.array([0.3, 0.2]))
    assert hamiltonian[0] == pytest.approx(hamiltonian[1])
    assert at.multipliers[1, 0] == pytest.approx(-math.dist(*at.p))
    np.testing.assert_array_equal(at.psi, at.p)


def test_a_wake_that_changes_is_reported():
    with pytest.warns(nc.IncompleteSearchWarning, match="outruns the vehicle beside a polygon"):
        fastest([nc.Polygon(BOX)], (12, 0), flow=nc.Flow("1 + sin(t)/2", 0))


def test_a_closed_harbour():
    ring = [nc.Polygon(CUP), nc.Polygon([(1.9, -2), (2.1, -2), (2.1, 3), (1.9, 3)])]
    with pytest.raises(nc.NoExtremalError, match="land is in the way"):
        fastest(ring, start=(2.5, 0))


@pytest.mark.parametrize("piers", [2, 5])
def test_an_edge_that_other_polygons_cross_is_ridden_again_past_each(piers):
    quay = nc.Polygon([(1, -5), (2 * piers + 3, -5), (2 * piers + 3, 0), (1, 0)])
    fenders = [
        nc.Polygon([(x, -0.1), (x + 1, -0.1), (x + 0.5, 0.1)]) for x in range(2, 2 * piers + 1, 2)
    ]
    goal = 2 * piers + 5, -1
    problem = nc.Problem(nc.Flow(0, 0), (0, -0.5), goal, nc.Square(1), [quay, *fenders])
    route = nc.fastest(problem)
    assert route.complete
    assert route.time == pytest.approx(goal[0], abs=1e-8)


def test_a_tie_starts_at_a_corner_whose_next_edge_can_be_ridden_for_an_instant_only():
    # The current is zero along the bottom, and past the corner it sets off the next edge.
    land = [nc.Polygon([(1, 0), (5, 0), (0, 5)])]
    route = nc.fastest(nc.Problem(nc.Flow("x2/10", 0), (1, 0), (5.5, 0.5), nc.Square(1), land))
    assert route.complete
    assert route.time == pytest.approx(4.5, abs=1e-8)


@BOTH
@pytest.mark.parametrize("angle", [-135, -100, -60, -20, 45])
@pytest.mark.parametrize("length", [1e-15, 1e-12, 1e-9, 5e-9, 1e-8, 3e-8, 1e-7])
def test_a_vertex_that_all_but_repeats_the_one_before(angle, length, controls):
    z = 2 - 1j + cmath.rect(length, math.radians(angle))
    route = fastest(
        [nc.Polygon([(2, -1), (z.real, z.imag), (5, -1), (5, 9), (2, 9)])], (8, 1), controls
    )
    assert route.time == pytest.approx(5**0.5 + 3 + 13**0.5 if controls == DISC else 8, rel=2e-8)


@pytest.mark.parametrize("miss", np.geomspace(4e-9, 1e-7, 12))
@pytest.mark.parametrize("half_width", [0.004, 0.9])
def test_a_tie_that_misses_a_tip_by_a_hair_is_left_for_its_other_side(miss, half_width):
    land = [(3.5, -miss), (4.5, -half_width), (6.5, -half_width), (6.5, 9), (4.5, half_width)]
    route = fastest([nc.Polygon(land)], (8, 1), SQUARE)
    assert route.time == pytest.approx(max(8, 7.5 + half_width), rel=1e-8)


@pytest.mark.parametrize("beyond", np.arange(1, 10) * 1e-9)
def test_a_ride_is_left_a_hair_past_its_corner(beyond):
    land = [nc.Polygon([(2, -2), (5, -2), (5, 9), (2, 9)])]
    assert fastest(land, (8, 1 + beyond), SQUARE).time == pytest.approx(8, rel=1e-8)


@pytest.mark.parametrize("bend", [3e-9, 6e-9, 9e-9])
@pytest.mark.parametrize("share", [0.25, 0.5, 0.75])
def test_no_sliver_is_lost_behind_a_corner_that_hardly_turns(bend, share):
    land = nc.Polygon([(1, 1), (1, -20), (3, -20), (3, 1 - bend), (2, 1)])
    goal = (10, 1 - 8 * share * bend)
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), goal, nc.Disc(1), [land]))
    assert route.time == pytest.approx(math.sqrt(2) + 9, rel=1e-9)
