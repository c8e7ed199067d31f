import math
import pickle

import pytest
from pytest import approx

import navcore as nc
from navcore.paper.examples import paper_example


def river(v1, v2="-x1**2", **changes):
    return nc.Problem(nc.Flow(v1, v2), (0, 0), (-0.5, -6), constraints=nc.Banks()).replace(
        **changes
    )


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_papers_examples_meet_h_and_may_be_singular_in_mid_river(number):
    found = paper_example(number).assumptions(6)
    assert found.regular
    u1, u2 = found.singularity
    assert not u1.holds
    assert u1.where.x1 == approx((0, 0), abs=1e-9)
    assert u2.holds == (number == 3)  # Only there does v1 depend on x2.


@pytest.mark.parametrize("horizon", [None, 0.6, 6, 128, 1000])
@pytest.mark.parametrize(("tide", "regular"), [(0.749, True), (0.75, False), (0.751, False)])
def test_h_fails_from_the_tide_at_which_the_cross_current_reaches_one(horizon, tide, regular):
    assert paper_example(2).replace(tide=tide).assumptions(horizon).regular == regular


def test_it_says_on_which_bank_and_when_h_fails():
    left, right = river("x1/4 + sin(pi*t/2)").assumptions(2).regularity
    first = math.asin(0.75) * 2 / math.pi
    assert left.holds
    assert left.where is None
    assert right.where.x1 == approx((1, 1))
    assert right.where.elapsed == approx((first, 2 - first), abs=0.05)
    assert "1.25 times" in right.reason


def test_times_count_from_the_departure():
    left, right = river("x1/4 + sin(pi*t/2)", departure=2).assumptions(2).regularity
    assert (left.holds, right.holds) == (False, True)


def test_it_says_along_which_stretch_h_fails():
    found = river("x2/4").assumptions()
    assert found.regularity[0].where.x2 == approx((found.sampled.x2[0], -4), abs=0.1)


def test_a_strong_current_along_the_banks_or_away_from_them_is_regular():
    assert river("3*(1 - x1**2)", "-5").assumptions().regular


def test_the_vehicles_own_speed_is_the_measure():
    assert river("1.5", controls=nc.Square(2)).assumptions().regular
    assert not river("0.6", controls=nc.Disc(0.5)).assumptions().regular


def test_metres_and_seconds():
    flow = nc.Flow("a*sin(t/7000)", 0, a=1.9)
    problem = nc.Problem(flow, (0, 0), (0, 2e4), nc.Disc(2), nc.Banks(-800, 800))
    assert problem.assumptions().regular
    assert not problem.replace(a=2.1).assumptions().regular


def test_a_disc_is_irregular_where_a_stream_meets_an_island_head_on():
    island = nc.Island((3, 0), 1)
    problem = nc.Problem(nc.Flow("a", 0, a=2), (0, 0), (6, 0), nc.Disc(1), island)
    (finding,) = problem.assumptions().regularity
    assert finding.where.x2 == approx((-math.sin(math.pi / 3), math.sin(math.pi / 3)), abs=0.03)
    assert problem.replace(a=0.99).assumptions().regular
    assert not problem.replace(constraints=nc.Island((3, 0), 1e-3)).assumptions().regular


def test_the_square_is_irregular_where_a_shore_runs_diagonally_even_in_still_water():
    found = river(0, 0, constraints=nc.Island((0, -3), 1)).assumptions()
    assert not found.regular
    assert found.regularity[0].where.x1 == approx((-math.sqrt(0.5), math.sqrt(0.5)), abs=0.06)
    assert "corner" in found.notes[0]
    for slope, regular in [(0.9, True), (1.1, False)]:
        shore = nc.Shore(f"x1 - 2 - {slope}*sin(x2)")
        assert river(0, 0, constraints=shore).assumptions().regular == regular


def test_a_shore_under_other_land_does_not_count():
    assert river(0, 0, constraints=[nc.Banks(), nc.Island((2, -3), 0.5)]).assumptions().regular


def test_open_water_is_regular_and_the_disc_never_singular():
    found = river(5, constraints=(), controls=nc.Disc()).assumptions()
    assert found.regular
    assert all(finding.holds for finding in found.singularity)


def test_a_current_that_is_undefined_on_a_bank_is_not_regular():
    found = river("sqrt(x1 + 0.5)/4").assumptions()
    assert [finding.holds for finding in found.regularity] == [False, True]
    assert "undefined" in found.notes[0]


@pytest.mark.parametrize(
    ("v2", "lane"),
    [
        ("(x1 - 0.3)**2", (0.3, 0.3)),
        ("(x1 - 0.3)**3", (0.3, 0.3)),
        ("(x1 - sin(x2)/2)**2", (-0.5, 0.5)),
        ("(x1 - sin(t)/4)**2", (-0.25, 0.25)),
        ("(x1 - 2)**2", None),
        ("exp(x1)", None),
        ("x1*sin(t)", None),
    ],
)
def test_singular_controls_are_possible_just_where_the_shear_vanishes(v2, lane):
    finding = river(0, v2).assumptions().singularity[0]
    assert finding.holds == (lane is None)
    assert lane is None or finding.where.x1 == approx(lane, abs=0.01)


def test_it_states_what_it_sampled_and_survives_pickling():
    found = paper_example(1).assumptions(6)
    assert "x1 from -1 to 1; x2 from -6.61 to 0.61; times from 0 to 6" in found.notes[-1]
    assert found.notes[-1] in found._repr_html_()
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("horizon", [0, -1, math.nan, "6"])
def test_a_bad_horizon_is_named(horizon):
    with pytest.raises(nc.ProblemError, match="horizon"):
        paper_example(1).assumptions(horizon)
