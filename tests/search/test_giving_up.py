"""A search that runs out of budget: it goes on if it keeps its pace, or else finds some route."""

import math
from types import SimpleNamespace as Record

import pytest
from scipy.integrate import quad

import navcore as nc
from navcore.search import attempt, tactics
from navcore.search.engine import records, thinning
from navcore.search.solver import optimum

LONG_JET = nc.Problem(nc.Flow("0.8*exp(-(y/0.05)^2)", 0), (0, -0.5), (300, -0.5), nc.Disc(1))
STRIPES = nc.Problem(nc.Flow("sin(20*y)", 0), (0, 0), (10, 1), nc.Disc(1))


def time_across_stripes():
    """Snell's law: p1 is that of the crests, on which the route lingers."""

    def across(y):
        return math.sqrt((1 - math.sin(20 * y) / 2) ** 2 - 1 / 4)

    crests = [(math.pi / 2 + k * math.tau) / 20 for k in range(3)]
    return 10 / 2 + quad(across, 0, 1, points=crests, epsabs=1e-13)[0]


def test_a_long_ride_that_keeps_its_pace_is_given_the_steps_to_finish(monkeypatch):
    route = nc.fastest(LONG_JET, budget=0.05)
    assert route.time == pytest.approx(17.440791743 + 270 / 1.8, rel=1e-9)
    monkeypatch.setattr(attempt, "_MOST_BUDGETS", 1)
    with pytest.raises(nc.NoExtremalError, match="budget ran out"):
        nc.fastest(LONG_JET, budget=0.05)


def test_a_front_that_drowns_in_ties_is_thinned_out_and_the_route_says_so():
    with pytest.warns(nc.IncompleteSearchWarning, match="budget ran out"):
        route = nc.fastest(STRIPES, budget=0.15)
    assert not route.complete
    assert route.time == pytest.approx(time_across_stripes(), rel=1e-8)
    assert nc.verify(route).ok


def test_the_square_gets_past_an_island_in_whose_lee_it_bounces():
    flow, island = nc.Flow("exp(-(y/0.033)^2)", 0), nc.Island((5.76, 0), 0.11)
    route = optimum(nc.Problem(flow, (0, -0.5), (12, -0.7), nc.Square(1), [island]), budget=0.05)
    assert not route.complete
    assert nc.verify(route).ok
    assert 6 < route.time < 6.7  # At twice its speed all the way; and by hand, with a detour.


def test_with_no_corridor_the_graphs_path_is_followed(monkeypatch):
    flow = nc.Flow("-2*exp(-((y - 0.7)/0.1)^2) - 3/cosh((y + 1.1)/0.005)^2", -0.05)
    problem = nc.Problem(flow, (0, 0), (10, -1.4), nc.Square(1))
    monkeypatch.setattr(tactics, "corridors", lambda *_: ())
    route = optimum(problem, budget=0.05)
    assert not route.complete
    assert nc.verify(route).ok
    assert 10 < route.time < 10.1


def arc(first, last, radius=1.0):
    """An interval of a circular front, between two angles."""

    def leg(angle):
        heading = complex(math.cos(angle), math.sin(angle))
        end = Record(x=radius * heading, t=1, mode=records.FREE, holds_left=0, aground_at=math.inf)
        return Record(end=end, heading=heading)

    return Record(a=leg(first), b=leg(last), next=0)


@pytest.mark.parametrize(
    ("others", "is_doubled"),
    [
        ([arc(-0.1, 0.25), arc(0.25, 0.6)], True),
        ([arc(0.6, -0.1, radius=1.02)], True),
        ([arc(-0.1, 0.2), arc(0.25, 0.6)], False),
        ([arc(-0.1, 0.6, radius=0.98)], False),
        ([arc(-0.5, 0), arc(0.5, 1)], False),
    ],
    ids=["the same front", "one just ahead", "with a gap", "one behind", "its neighbours"],
)
def test_an_interval_is_doubled_only_from_end_to_end(others, is_doubled, monkeypatch):
    for name in ("as_interval", "as_leg", "address_of"):
        monkeypatch.setattr(thinning, name, lambda record: record)
    interval, first = arc(0, 0.5), 0
    for each in (*others, interval):
        each.next, first = first, each
    w = Record(front=Record(settled=first), progress=Record(steps_left=1))
    assert thinning._is_doubled(w, interval) == is_doubled
