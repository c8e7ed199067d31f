"""Real forecasts, where the variable NAVCORE_CURRENTS names a folder of them.

Beside the files it holds samples.json, with values to read, and voyages.json, with the times of
the best routes over straight legs in 80 directions.
"""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from seas import real

import navcore as nc

pytestmark = pytest.mark.filterwarnings("ignore::navcore.ocean.AssumptionWarning")

OCEANS = ("atlantic", "across-the-date-line", "up-the-gulf-stream")


def listed(name, key):
    folder = os.environ.get("NAVCORE_CURRENTS")
    cases = json.loads(Path(folder, name).read_text()) if folder else []
    return [
        pytest.param(case, id=case[key], marks=[pytest.mark.slow] * (case[key] in OCEANS))
        for case in cases
    ]


@pytest.mark.parametrize("case", listed("samples.json", "file"))
def test_values_and_land(case):
    sea = nc.read_currents(real(f"{case['file']}.nc"))
    for when, lon, lat, *expected in case["water"]:
        assert sea.velocity(when, (lon, lat)) == pytest.approx(expected, rel=0.01, abs=1e-3)
    for place in case["land"]:
        assert np.isnan(sea.velocity(case["water"][0][0], place)).all()


def test_a_file_without_dates_or_triangles_is_refused():
    with pytest.raises(nc.ProblemError, match="days since model start"):
        nc.read_currents(real("tide_passamaquoddy.nc"))


def sailed(route):
    """The time of the route's own track through the file's values, by `Sea.velocity` alone."""
    sample = route.sample(np.linspace(0, route.time, 201))
    dates = sample.dates or [None] * len(sample)
    current = np.array(list(map(route.problem.sea.velocity, dates, sample.x))) @ [1, 1j]
    ground = (sample.u + sample.current) @ [1, 1j]
    along = current * np.abs(ground) / ground
    speed = along.real + np.sqrt(route.problem.speed**2 - along.imag**2)
    return np.trapezoid(np.abs(ground) / speed, sample.t)


@pytest.mark.parametrize("case", listed("voyages.json", "name"))
def test_voyages(case):
    sea = nc.read_currents(real(f"{case['file']}.nc"))
    controls, departure = nc.Disc(case["speed"]), case.get("departure")
    route = nc.fastest(nc.Problem(sea, case["start"], case["goal"], controls, departure=departure))
    assert route.complete
    assert nc.verify(route).ok
    assert np.isfinite(sea.velocity(departure, route.sample().x)).all()
    coastal = 0.02 * case["coastal"]
    assert route.time < (1.01 + coastal) * case["seconds"]
    # To beat the straight legs by more than is usual, the route must be seen to take its time.
    if route.time < (0.98 - coastal) * case["seconds"]:
        assert sailed(route) == pytest.approx(route.time, rel=1e-3)


@pytest.mark.parametrize(
    ("start", "goal", "speed", "seconds"),
    [
        ((-71.748, 31.433), (-65.065, 35.65), 0.4293, 1_484_549),
        pytest.param((-64.58, 40.66), (-74.35, 32.83), 0.279, 2_910_185, marks=pytest.mark.slow),
    ],
    ids=["into an eddy without a turn round it", "across the Gulf Stream before its bend"],
)
def test_a_glider_takes_a_way_that_straight_legs_just_miss(start, goal, speed, seconds):
    """The times are the same with a far wider corridor. The next best are 5 and 19% slower."""
    sea = nc.read_currents(real("cmems_atlantic.nc"))
    route = nc.fastest(nc.Problem(sea, start, goal, nc.Disc(speed)))
    assert route.complete
    assert nc.verify(route).ok
    assert route.time == pytest.approx(seconds, rel=1e-4)
