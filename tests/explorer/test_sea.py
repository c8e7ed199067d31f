"""The explorer on a small sea across the date line: a tide, and a round island at 180°, 10°N."""

from datetime import UTC, datetime

import numpy as np
import pytest
import xarray as xr
from explorer_user import User
from pyproj import Geod

import navcore as nc
from navcore.explorer.opening import Opening

SLACK = datetime(2024, 2, 2, tzinfo=UTC)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """The tide runs east at up to 0.5 m/s, with a period of 48 hours."""
    hours, lat, lon = np.arange(0, 73, 3), np.linspace(9.4, 10.6, 25), np.linspace(179, 181, 41)
    wet = np.where(np.hypot(lon - 180, lat[:, None] - 10) > 0.16, 1, np.nan)
    east = 0.5 * np.sin(2 * np.pi * hours / 48)[:, None, None] * wet
    axes, units = ("time", "lat", "lon"), {"units": "m/s"}
    times = np.datetime64("2024-02-02", "ns") + hours * np.timedelta64(1, "h")
    data = xr.Dataset(
        {"uo": (axes, east, units), "vo": (axes, 0 * east, units)},
        {"time": times, "lat": lat, "lon": lon},
        {"institution": "<b>A model</b>"},
    )
    data.to_netcdf(path := tmp_path_factory.mktemp("sea") / "forecast")
    return str(path)


@pytest.fixture
def user(file):
    sea = nc.read_currents(file)
    return User(nc.Problem(sea, (179.6, 10), (-179.6, 10), nc.Disc(5 * nc.KNOT), departure=SLACK))


def test_it_shows_the_route_the_land_and_the_current_across_the_date_line(user):
    (route,), voyage = user.lines("route"), user.app.problem
    assert user.app.route.time == nc.fastest(voyage).time
    assert user.app._form.read().problem.replace(goal=voyage.goal) == voyage
    assert user.app.field is None
    np.testing.assert_allclose(route[[0, -1]], [(179.6, 10), (180.4, 10)], atol=1e-3)
    assert np.abs(np.diff(route[:, 0])).max() < 0.05
    island = min(user.lines("coast"), key=lambda line: np.ptp(line[:, 0]))
    np.testing.assert_allclose(np.hypot(*(island - (180, 10)).T), 0.16, atol=0.04)
    user.check_arrows(lambda x: np.ones_like(x) * (1, 0))
    for words in ("is complete", "the disc of 5 kn", "Not for navigation", "Data: <b>A model</b>"):
        assert words in user.words
    assert "<b>A model" not in user.frame["table"]


def test_the_ends_and_the_departure_can_be_dragged(user):
    user.send(kind="move", key="A", to=[179.7, 10.3])
    user.send(kind="move", key="B", to=[180.3, 10.3])
    metres = Geod(ellps="WGS84").inv(179.7, 10.3, 180.3, 10.3)[2]
    for hours, current in ((9, 0.5), (33, -0.5)):
        user.set("departure", hours)
        assert user.app.route.time == pytest.approx(metres / (5 * nc.KNOT + current), rel=0.02)
    assert "2024-02-03 09:00 UTC" in user.words
    user.set("time", 1)
    user.check_arrows(lambda x: np.ones_like(x) * (-1, 0))


def test_a_mistake_is_a_sentence(user):
    user.send(kind="move", key="B", to=[180, 10])
    assert "is on land" in user.words
    user.send(kind="move", key="B", to=[180.4, 10])
    for hours in (71, 1e3, 1e20):
        user.type("departure", hours)
        assert "forecast" in user.frame["notice"]
        assert "is complete" not in user.words


def test_an_obstacle_has_its_size_in_metres_and_can_be_dragged(user):
    user = User(user.app.problem.replace(constraints=[nc.Island((-179.7, 10.3), 5560)]))
    assert np.ptp(user.lines("land")[-1][:, 1]) == pytest.approx(0.1, abs=2e-3)
    user.send(kind="move", key="island", to=[180.3, 9.7])
    assert user.app.problem.constraints == (nc.Island((180.3, 9.7), 5560),)


def test_a_file_alone_opens_on_a_voyage_that_can_be_made(file):
    voyage, _ = Opening((file,)).read()
    assert (voyage.departure, voyage.speed) == (SLACK, 5 * nc.KNOT)
    assert voyage.distance > 50e3
    assert nc.fastest(voyage).complete
    flags = {"from": "10°N 179°30'E", "speed": "3 m/s", "depart": "2024-02-02T06:00"}
    voyage, _ = Opening((file,), flags).read()
    assert (voyage.start, voyage.speed, voyage.departure.hour) == ((179.5, 10), 3, 6)
