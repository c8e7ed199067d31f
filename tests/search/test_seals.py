"""Polygons that touch, or all but touch, other land."""

import cmath
import json
from pathlib import Path

import numpy as np
import pytest
from visibility import with_land_joined

import navcore as nc
from benchmarks.judge import case
from navcore.search.snapping import snapped_outlines

NEAR_MISSES = json.loads((Path(__file__).parents[1] / "data" / "near_misses.json").read_text())
BOTH = pytest.mark.parametrize("controls", [nc.Disc(1), nc.Square(1)])
# The time is still checked.
MAY_WARN = pytest.mark.filterwarnings("ignore:.*a very thin tip:navcore.IncompleteSearchWarning")


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def moved(polygon, shift=0j, turn=1):
    return [(z.real, z.imag) for z in (turn * complex(*x) + shift for x in polygon)]


def check(polygons, goal, v, controls):
    land = list(map(nc.Polygon, polygons))
    route = nc.fastest(nc.Problem(nc.Flow(v.real, v.imag), (0, 0), goal, controls, land))
    assert route.time == pytest.approx(with_land_joined(polygons, (0, 0), goal, v, controls), 1e-5)
    return route


@BOTH
@pytest.mark.parametrize(
    "wall",
    [
        [nc.Polygon([(-0.8, -3), (1, -3), (1, -2.9), (-0.8, -2.9)])],
        [nc.Polygon([(-0.8, -3), (1, -2.95), (-0.8, -2.9)])],
        [
            nc.Polygon([(-0.8, -3), (0.9, -3), (0.9, -2.9), (-0.8, -2.9)]),
            nc.Polygon([(0.9, -3), (2, -3), (2, -2.9), (0.9, -2.9)]),
        ],
    ],
)
def test_land_that_touches_leaves_no_passage(wall, controls):
    route = nc.fastest(
        nc.Problem(nc.Flow(0, 0), (0.9, -2), (0.9, -4), controls, [nc.Banks(), *wall])
    )
    assert route.sample().x[:, 0].min() <= -0.8 + 1e-9


@BOTH
@pytest.mark.parametrize("angle", [0, 0.3, 2])
@pytest.mark.parametrize("gap", [0, 1e-9, 1e-8, 1e-7])
@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        pytest.param(box(4, 0, 5, 6), box(3, -6, 4, 0), id="two boxes"),
        pytest.param(box(4, 0, 5, 6), [(4, 0), (2, -6), (6, -6)], id="a box and a tip"),
        pytest.param([(4, 0), (1, 6), (2, 6)], [(4, 0), (1, -6), (2, -6)], id="two tips, aslant"),
        pytest.param([(4, 0), (3.99, 6), (4.01, 6)], [(4, 0), (5, -6), (5, 0)], id="a spike"),
        pytest.param([(4, 0), (3.99, 6), (4.01, 6)], [(4, 0), (4, -6), (4.01, -6)], id="spikes"),
    ],
)
@MAY_WARN
def test_corners_that_meet_leave_no_passage(upper, lower, gap, angle, controls):
    turn = cmath.exp(1j * angle)
    land = [moved(upper, 1j * gap * turn, turn), moved(lower, 0j, turn)]
    assert check(land, (8 * turn.real, 8 * turn.imag), 0.25 - 0.2j, controls).time > 9


@BOTH
def test_a_route_turns_round_the_outside_of_two_corners_that_meet(controls):
    land = [[(4, -3), (2, 9), (2.01, 9)], [(4, -3), (5, 9), (6, 9)]]
    route = check(land, (8, 0), 0j, controls)
    assert route.sample().x[:, 1].min() == pytest.approx(-3)


@BOTH
@pytest.mark.parametrize("other", [(1, 2), (7, -2)])
@pytest.mark.parametrize("is_start", [True, False])
def test_an_end_at_a_contact_is_open_to_both_sides(other, is_start, controls):
    land = [nc.Polygon(box(4, 0, 5, 6)), nc.Polygon(box(3, -6, 4, 0))]
    ends = ((4, 0), other) if is_start else (other, (4, 0))
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), *ends, controls, land))
    assert route.time == pytest.approx(13**0.5 if controls == nc.Disc(1) else 3, rel=1e-8)


@BOTH
@pytest.mark.parametrize(
    "land",
    [
        nc.Island((4, -3), 3),
        nc.Shore("36 - 4*(x - 4)^2 - 4*(y + 3)^2"),
        nc.Polygon(box(3, -5, 5, -1), margin=1),
    ],
)
def test_a_corner_on_a_smooth_shore_leaves_no_passage(land, controls):
    tip = nc.Polygon([(4, 0), (5, 20), (7, 20)])
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (8, 0), controls, [land, tip]))
    assert route.sample().x[:, 1].min() < -5.99


def test_nothing_starts_at_a_corner_that_is_just_under_other_land():
    land = [[(5, 1), (3, 1), (4, -1)], moved(box(3, 0, 3.5, 1), 2.3e-8 + 1e-8j)]
    check(land, (8, 0), 0.25 - 0.3j, nc.Disc(1))


@pytest.mark.parametrize("shift", [7e-9 - 9e-9j, -2e-9 + 5e-9j, 3e-8 - 4e-8j])
def test_a_fan_is_not_refined_for_a_twin_of_its_corner(shift):
    land = [[(3.75, 0), (4, -2), (4.25, 0), (4, 2)], moved([(4, 2), (4, -2), (4.5, 0)], shift)]
    check(land, (8, 1), -0.3j, nc.Disc(1))


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_polygons_that_agree_to_eight_digits(name):
    case = NEAR_MISSES[name]
    check(
        case["polygons"], case["goal"], complex(*case["current"]), getattr(nc, case["controls"])(1)
    )


@pytest.mark.parametrize(
    ("miss", "is_complete"), [(0, True), (3e-9, True), (2e-7, False), (1e-3, True)]
)
@MAY_WARN
def test_a_needle_that_all_but_touches_other_land_is_reported(miss, is_complete):
    land = [nc.Polygon([(3, miss), (5, 2), (5, 2.05)]), nc.Polygon(box(3, -4, 5, 0))]
    problem = nc.Problem(nc.Flow(-0.25, -0.3), (0, 0), (6, 1), nc.Square(1), land)
    assert nc.fastest(problem).complete == nc.solve(problem).complete == is_complete


@pytest.mark.parametrize("slope", [0.001, 0.01, 0.1])
def test_rides_do_not_take_turns_through_the_end_of_a_narrow_wedge(slope):
    land = [box(3, 0, 5, 6), [(2, -slope), (5, 2 * slope), (5, -6)]]
    check(land, (8, 0), 0j, nc.Square(1))


@pytest.mark.parametrize("step", np.arange(1, 9) * 4e-9)
def test_a_ride_that_starts_just_off_its_edge_ends_with_it(step):
    land = [box(3.5, -2 + step, 4, 9), box(3.6, -2, 3.8, 0)]
    check(land, (8, 1), 0.25 - 0.3j, nc.Square(1))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        pytest.param(
            [(0.5, -0.75), (4.5, -0.75), (2.5, -0.25)],
            [(3.5, -0.5), (4.5, -1), (5.5, -0.5), (4.5, 0)],
            id="a corner on an edge",
        ),
        pytest.param(
            [(3, -0.5), (5, -0.5), (4, 0.5)],
            [(3, -1), (5, -9), (7, -1), (5, -0.5)],
            id="a corner that closes a bay",
        ),
    ],
)
def test_the_square_rides_on_past_the_point_where_two_polygons_touch(first, second):
    land = [nc.Polygon(first), nc.Polygon(second)]
    route = nc.fastest(nc.Problem(nc.Flow(0.25, -0.3), (0, 0), (8, -0.25), nc.Square(1), land))
    assert route.complete
    assert route.time == pytest.approx(8 / 1.25, abs=1e-8)


def test_a_ride_along_a_seal_goes_on_in_the_water():
    quay = nc.Polygon([(0.5, -1), (2.5, -1), (2.5, 0), (0.5, 0)])
    shoal = nc.Polygon([(2.5, 0), (4.5, -0.5), (6.5, 0), (4.5, 0.5)])
    route = nc.fastest(nc.Problem(nc.Flow(-0.25, 0), (0, 0), (8, -1), nc.Square(1), [quay, shoal]))
    assert route.complete
    assert route.time == pytest.approx(8 / 0.75, abs=1e-8)


def test_a_ride_into_a_sealed_wedge_does_not_go_on_through_the_land():
    land = [
        [(1, -0.5), (3, -0.5), (2, 1.5)],
        [(2.25, 1.5), (2.5, 0.5), (2.75, 1.5), (2.5, 2.5)],
        [(1, -2), (2, -2), (2, 0), (1, 0)],
        [(3, 0.5), (5, 0.5), (5, 2.5), (3, 2.5)],
    ]
    problem = nc.Problem(nc.Flow(0, 0), (0, 0), (8, -2), nc.Square(1), list(map(nc.Polygon, land)))
    # Two down to the corner (1, -2), and seven along from there.
    assert nc.fastest(problem).time == pytest.approx(9, abs=1e-8)


def test_a_route_that_is_first_at_one_side_of_a_seal_does_not_outdo_one_at_the_other():
    land = [
        [(2.5, -0.5), (3.5, -0.75), (4.5, -0.5), (3.5, -0.25)],
        [(4.5, -0.5), (5.5, -1), (6.5, -0.5), (5.5, 0)],
        [(3.5, 0.5), (7.5, 0.5), (7.5, 2.5), (3.5, 2.5)],
        [(5, 0), (7, 0), (7, 2), (5, 2)],
    ]
    flow = nc.Flow("0.25 + x2/10", 0)
    problem = nc.Problem(flow, (0, 0), (8, 0), nc.Square(1), list(map(nc.Polygon, land)))
    assert nc.fastest(problem).time == pytest.approx(nc.solve(problem, 6.6)[0].time, rel=1e-9)


@BOTH
def test_a_needle_inside_another_leaves_their_contact_sealed(controls):
    outer, inner = [(4, 0), (4.004, 1), (3.996, 1)], [(4, 0), (4.004, 4), (3.996, 4)]
    check([outer, inner, [(4, 0), (4, -3), (3.5, 0)]], (8, 0), 0.2j, controls)


@BOTH
@pytest.mark.parametrize("angle", [0, -0.0168793, 1, 2])
def test_an_edge_that_is_tangent_to_an_island_leaves_no_passage(angle, controls):
    turn = cmath.exp(1j * angle)
    centre, goal = moved([(4, 0), (8, 0)], turn=turn)
    quays = [moved(each, turn=turn) for each in (box(3.75, -9, 4.25, -0.5), box(2, 0, 6, 1))]
    land = [*map(nc.Polygon, quays), nc.Island(centre, 0.5)]
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), goal, controls, land))
    joined = [*quays, moved(box(3.9, -0.6, 4.1, 0.1), turn=turn)]
    assert route.time == pytest.approx(with_land_joined(joined, (0, 0), goal, 0j, controls), 1e-5)


def test_a_cluster_of_corners_snaps_to_its_middle_one():
    """The outer two are too far apart to be snapped to each other."""
    tips = [(4 + 5e-8 * i, 1 + 5e-8 * i) for i in (-1, 1, 0)]
    land = [nc.Polygon([tip, (i + 2, -2), (i + 4, -2 - i)]) for i, tip in enumerate(tips)]
    outlines = snapped_outlines(nc.Problem(nc.Flow(0, 0), (0, 0), (8, 0), nc.Disc(1), land))
    assert {max(corners, key=np.imag) for corners in outlines.values()} == {4 + 1j}


def test_routes_do_not_multiply_at_a_corner_that_lies_on_an_edge():
    assert nc.fastest(case(2711874, "misfits").problem, budget=0.1).time <= 7.869086
