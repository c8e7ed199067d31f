"""The same sea, saved in many ways, is read the same; and what is unclear is said."""

import pickle
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pyproj
import pytest
import xarray as xr
from scipy.spatial import Delaunay
from seas import (
    EAST,
    FIRST,
    HOURS,
    ISLAND,
    NORTH,
    PROBES,
    assert_right,
    current,
    dataset,
    is_land,
    quietly,
    regular,
    series,
    turned,
)

import navcore as nc
from navcore.ocean import AssumptionWarning

TIME = {"time": ("time", np.arange(6), HOURS)}
SPEED = {"units": "m/s"}


def relabelled(data, scale=1.0, **attributes):
    return data.assign({n: (data[n].dims, data[n].values * scale, attributes) for n in "uv"})


def polar(data):
    bearing = np.degrees(np.arctan2(data.u, data.v)) % 360
    bearing.attrs = {"standard_name": "sea_water_velocity_to_direction", "units": "degree"}
    speed = np.hypot(data.u, data.v).assign_attrs(standard_name="sea_water_speed", units="m/s")
    return xr.Dataset({"spd": speed, "dir": bearing})


def with_levels(data, depths, attributes):
    """The current is 1 - depth/100 of the surface's."""
    share = xr.DataArray(1 - np.abs(depths) / 100, {"z": ("z", depths, attributes)})
    return data.assign({n: (data[n] * share).assign_attrs(data[n].attrs) for n in "uv"})


def with_places_in_full(data):
    lat, lon = xr.broadcast(data.lat, data.lon)
    bare = data.drop_vars(["lon", "lat"]).rename(lon="x", lat="y")
    return bare.assign(nav_lon=(("y", "x"), lon.values), nav_lat=(("y", "x"), lat.values))


WAYS = {
    "as it is": lambda d: d,
    "transposed": lambda d: d.transpose("lon", "time", "lat"),
    "descending": lambda d: d.isel({axis: slice(None, None, -1) for axis in d.dims}),
    "0 to 360": lambda d: d.assign_coords(lon=d.lon % 360),
    "knots": lambda d: relabelled(d, 1 / nc.KNOT, units="knots"),
    "cm/s": lambda d: relabelled(d, 100, units="centimeter/s"),
    "km/day": lambda d: relabelled(d, 86.4, units="km day-1"),
    "capitals": lambda d: relabelled(d, **SPEED).rename({n: n.upper() for n in d.variables}),
    "odd names": lambda d: d.rename(u="b", v="a", lon="p", lat="q").pipe(
        lambda e: e.assign_coords(
            p=e.p.assign_attrs(units="degrees_east"), q=e.q.assign_attrs(units="degrees_north")
        )
    ),
    "dates": xr.decode_cf,
    "a zone": lambda d: d.assign_coords(
        time=("time", np.arange(6), {"units": "hours since 2024-02-01 18:00:00 -6:00"})
    ),
    "speed and direction": polar,
    "depths upwards": lambda d: with_levels(d, [-50.0, -10, 0], {"units": "m", "positive": "up"}),
    "places in full": with_places_in_full,
    "uneven": lambda d: d.isel(lon=[0, 3, 5, *range(6, 28), 30, 32], time=[0, 1, 2, 3, 5]),
    "an unmarked filler": lambda d: d.fillna(-999.0),
    "with a wind": lambda d: d.assign(u10=relabelled(d, 9, **SPEED).u, v10=d.v.drop_attrs()),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_regular_grid_however_it_is_saved(way, tmp_path):
    WAYS[way](regular()).to_netcdf(tmp_path / "sea.nc")
    assert_right(quietly(tmp_path / "sea.nc"))


def test_a_dataset_is_read_and_left_as_it_was():
    data = xr.decode_cf(regular())
    assert_right(quietly(data))
    xr.testing.assert_identical(data, xr.decode_cf(regular()))


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_packed_values(form, tmp_path):
    packing = {"dtype": "i2", "scale_factor": 1e-3, "add_offset": 0.3, "_FillValue": -30000}
    regular().to_netcdf(tmp_path / "sea.nc", format=form, encoding=dict.fromkeys("uv", packing))
    sea = quietly(tmp_path / "sea.nc")
    assert_right(sea)
    assert_right(pickle.loads(pickle.dumps(sea)))


def test_several_files_in_any_order(tmp_path):
    data = regular()
    paths = [tmp_path / f"{name}.nc" for name in "bca"]
    for k, path in enumerate(paths):
        day = data.isel(time=[2 * k, 2 * k + 1])
        clock = ("time", [0, 1], {"units": f"hours since 2024-02-02 0{2 * k}:00"})
        day.assign_coords(time=clock).to_netcdf(path)
    for source in (paths[::-1], tmp_path, tmp_path / "*.nc", [data[["v"]], data[["u"]]]):
        assert len(quietly(source).times) == 6
        assert_right(quietly(source))


def test_files_that_do_not_belong_together():
    data = regular()
    moved = data.assign_coords(lon=data.lon + 0.05)
    with pytest.raises(nc.ProblemError, match="different grids"):
        nc.read_currents([data.isel(time=[0, 1]), moved.isel(time=[2, 3])])
    with pytest.warns(AssumptionWarning, match="Is a file missing"):
        nc.read_currents(data.isel(time=[0, 1, 5]))


GRIB_KEYS = {
    1: lambda k, hour: {"table2Version": 2, "indicatorOfParameter": 49 + k, "P1": hour},
    2: lambda k, hour: {
        "discipline": 10,
        "parameterCategory": 1,
        "parameterNumber": 2 + k,
        "forecastTime": hour,
    },
}


@pytest.mark.parametrize("edition", GRIB_KEYS)
def test_grib(edition, tmp_path):
    pytest.importorskip("cfgrib")
    import eccodes

    lon, lat = np.linspace(-4.8, -3.2, 33), np.linspace(60.4, 59.6, 33)
    data = dataset(series(*np.meshgrid(lon, lat)), lon, lat)
    with (tmp_path / "sea.grb2").open("wb") as file:
        for hour in range(6):
            for number, name in enumerate("uv"):
                message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
                keys = {
                    "centre": 7,
                    **GRIB_KEYS[edition](number, hour),
                    "dataDate": 20240202,
                    "dataTime": 0,
                    "Ni": 33,
                    "Nj": 33,
                    "longitudeOfFirstGridPointInDegrees": 355.2,
                    "longitudeOfLastGridPointInDegrees": 356.8,
                    "latitudeOfFirstGridPointInDegrees": 60.4,
                    "latitudeOfLastGridPointInDegrees": 59.6,
                    "iDirectionIncrementInDegrees": 0.05,
                    "jDirectionIncrementInDegrees": 0.025,
                    "bitmapPresent": 1,
                    "bitsPerValue": 16,
                }
                for key, value in keys.items():
                    eccodes.codes_set(message, key, value)
                eccodes.codes_set_values(message, data[name][hour].fillna(9999).values.ravel())
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
    assert_right(quietly(tmp_path / "sea.grb2"))
    assert [path.name for path in tmp_path.iterdir()] == ["sea.grb2"]


def curvilinear(first, second, along_grid=True):
    lon, lat, axis = turned(np.arange(31), np.arange(35))
    values = series(lon, lat) / (axis if along_grid else 1)
    dims = ("time", "y", "x")
    places = {"lon": (dims[1:], lon), "lat": (dims[1:], lat), "x": range(35), "y": range(31)}
    return xr.Dataset(
        {"u": (dims, values.real, first), "v": (dims, values.imag, second)}, places | TIME
    )


GRID_X, GRID_Y = ({"standard_name": f"sea_water_{axis}_velocity", **SPEED} for axis in "xy")


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d,
        lambda d: d.transpose("x", "y", "time"),
        lambda d: d.isel(y=slice(None, None, -1)),
        lambda d: d.isel(x=slice(None, None, -1)),
        lambda d: d.assign_coords(lon=d.lon.where(d.u.notnull().all("time")), lat=d.lat),
    ],
)
def test_vectors_that_follow_a_turned_grid(change):
    assert_right(quietly(change(curvilinear(GRID_X, GRID_Y))))


def test_vectors_that_do_not_follow_it_and_vectors_that_do_not_say():
    assert_right(quietly(curvilinear(EAST, NORTH, along_grid=False)))
    with pytest.raises(nc.ProblemError, match=r"turned by up to 5\d°.*vectors='grid'"):
        nc.read_currents(curvilinear(SPEED, SPEED))
    assert_right(quietly(curvilinear(SPEED, SPEED), vectors="grid"))


@pytest.mark.parametrize(
    ("text", "unit", "size"),
    [
        ("+proj=stere +lat_0=90 +lat_ts=60 +lon_0=58 +ellps=WGS84", "km", 1e3),
        ("EPSG:32630", "m", 1),
    ],
)
def test_a_projection_with_no_longitudes(text, unit, size):
    plane = pyproj.Proj(text)
    x, y = (middle + 3000 * np.arange(-15, 16) for middle in plane(-4, 60))
    lon, lat = plane(*np.meshgrid(x, y), inverse=True)
    bearing = pyproj.Geod(ellps="WGS84").inv(lon, lat, *plane(*np.meshgrid(x + 1, y), inverse=True))
    values = series(lon, lat) / (1j * np.exp(-1j * np.radians(bearing[0])))
    dims, mapped = ("time", "y", "x"), {"grid_mapping": "map"}
    data = xr.Dataset(
        {
            "u": (dims, values.real, GRID_X | mapped),
            "v": (dims, values.imag, GRID_Y | mapped),
            "map": ((), 0, plane.crs.to_cf()),
        },
        {"x": ("x", x / size, {"units": unit}), "y": ("y", y / size, {"units": unit}), **TIME},
    )
    assert_right(quietly(data))


def roms(labels=({}, {})):
    """Staggered, with five levels, and numbers on land that only the mask gives away."""
    rows, columns, s = np.arange(31.0), np.arange(35.0), np.linspace(-0.9, -0.1, 5)
    lon, lat, _ = turned(rows, columns)
    share = (1 + (s + 0.1) / 2)[:, None, None]
    variables = {
        "lon_rho": (("eta_rho", "xi_rho"), lon),
        "lat_rho": (("eta_rho", "xi_rho"), lat),
        "mask_rho": (("eta_rho", "xi_rho"), 1.0 * ~is_land(lon, lat)),
        "angle": (("eta_rho", "xi_rho"), np.full(lon.shape, np.radians(140))),  # 90 degrees off.
        "h": (("eta_rho", "xi_rho"), np.full(lon.shape, 100.0)),
        "Cs_r": ("s_rho", s),
        "hc": 10.0,
        "Vtransform": 2,
    }
    faces = ((rows, columns[1:] - 0.5), (rows[1:] - 0.5, columns))
    for name, face, part, label in zip("uv", faces, (np.real, np.imag), labels, strict=True):
        lon, lat, axis = turned(*face)
        values = part(series(lon, lat, land=0.34) / axis)[:, None] * share
        variables[name] = (("time", "s_rho", f"eta_{name}", f"xi_{name}"), values, SPEED | label)
    return xr.Dataset(variables, {"s_rho": ("s_rho", s, {"positive": "up"}), **TIME})


def test_a_staggered_grid(tmp_path):
    roms().to_netcdf(tmp_path / "roms.nc")
    assert_right(quietly(tmp_path / "roms.nc"))
    with xr.open_dataset(tmp_path / "roms.nc") as data:
        assert_right(quietly(data.transpose()))
    deep = quietly(roms(), depth=40).velocity(FIRST, PROBES) @ [1, 1j]
    assert deep == pytest.approx(0.85 * current(0, *PROBES.T), abs=2e-3)


def test_staggered_vectors_follow_the_grid_whatever_their_label():
    with pytest.warns(AssumptionWarning, match="labelled east and north.*vectors='earth'"):
        assert_right(nc.read_currents(roms((EAST, NORTH))))


def test_a_file_for_each_staggered_component():
    rows, columns, files = np.arange(31.0), np.arange(35.0), []
    for name, face, part in (
        ("vozocrtx", (rows, columns + 0.5), np.real),
        ("vomecrty", (rows + 0.5, columns), np.imag),
    ):
        lon, lat, axis = turned(*face)
        values = (("time", "y", "x"), part(series(lon, lat) / axis), SPEED)
        places = {"nav_lon": (("y", "x"), lon), "nav_lat": (("y", "x"), lat)}
        files.append(xr.Dataset({name: values}, places | TIME))
    assert_right(quietly(files))


@pytest.mark.parametrize("at_centres", [True, False])
def test_triangles(at_centres):
    nodes = np.random.default_rng(0).uniform((-4.8, 59.6), (-3.2, 60.4), (1500, 2))
    corners = Delaunay(nodes * [0.5, 1]).simplices
    corners = corners[~is_land(*nodes[corners].mean(axis=1).T)]
    places = nodes[corners].mean(axis=1) if at_centres else nodes
    values, dims = series(*places.T, land=None), ("time", "nele" if at_centres else "node")
    table = (("nele", "n"), corners, {"cf_role": "face_node_connectivity", "start_index": 0})
    data = xr.Dataset(
        {
            "u": (dims, values.real, EAST),
            "v": (dims, values.imag, NORTH),
            "lon": ("node", nodes[:, 0] % 360),
            "lat": ("node", nodes[:, 1]),
            **({"nv": (("three", "nele"), corners.T + 1)} if at_centres else {"links": table}),
        },
        TIME,
    )
    assert_right(quietly(data), 5e-3)
    if not at_centres:
        with pytest.raises(nc.ProblemError, match="no triangles"):
            nc.read_currents(data.drop_vars("links"))


@pytest.mark.parametrize(
    "lon", [np.arange(0, 360, 5.0), np.arange(-177.5, 180, 5), np.arange(20, 421, 5.0)]
)
def test_the_seam_of_a_global_file(lon):
    lat = np.arange(-60, 61, 5.0)
    sea = quietly(dataset(np.exp(1j * np.radians(lon)) * np.ones((len(lat), 1)), lon, lat))
    asked = np.array([-181, -179, -1, 1, 19, 21, 179, 359.0])
    found = sea.velocity(None, np.column_stack([asked, 0 * asked])) @ [1, 1j]
    assert found == pytest.approx(np.exp(1j * np.radians(asked)), abs=1e-5)


def test_a_depth_between_levels():
    data = with_levels(regular(), [0.0, 10, 50], {"units": "m"})
    found = quietly(data, depth=30).velocity(FIRST, PROBES) @ [1, 1j]
    assert found == pytest.approx(0.7 * current(0, *PROBES.T), abs=1e-3)
    with pytest.raises(nc.ProblemError, match="levels from 0 to 50 m"):
        nc.read_currents(data, depth=80)


@pytest.mark.parametrize(
    ("name", "on_land", "under", "attributes"),
    [
        ("mask", 1, 0, {}),
        ("mask", 0, 0, {}),
        ("mask", 1, 0.3, {"standard_name": "land_binary_mask"}),
        ("mask", 0, 0.3, {"flag_values": [0, 1], "flag_meanings": "land water"}),
    ],
)
def test_masks_of_either_sense(name, on_land, under, attributes):
    data = regular(land=under)
    mask = is_land(*np.meshgrid(data.lon, data.lat)) == on_land
    assert_right(quietly(data.assign({name: (("lat", "lon"), 1 * mask, attributes)})))


@pytest.mark.parametrize(("name", "under"), [("mask", 0.3), ("land_mask", 0)])
def test_a_mask_that_is_unclear_or_belies_its_name(name, under):
    data = regular(land=under)
    data[name] = ("lat", "lon"), 1 * ~is_land(*np.meshgrid(data.lon, data.lat))
    with pytest.raises(nc.ProblemError, match=f"land='{name}=0'"):
        nc.read_currents(data)
    assert_right(quietly(data, land=f"{name}=0"))


def test_what_is_assumed_is_a_warning_and_is_in_the_table():
    with pytest.warns(AssumptionWarning, match="exactly zero, and is taken as land"):
        assert_right(nc.read_currents(regular(land=0)))
    with pytest.warns(AssumptionWarning, match="m/s is assumed"):
        sea = nc.read_currents(relabelled(regular()))
    for words in ("Assumed: u and v have no units", "27 by 33", "6 records from 2024-02-02 00:00"):
        assert words in str(sea)
    assert_right(quietly(relabelled(regular(), 100), units="cm/s"))


def test_a_gap_that_comes_and_goes_is_filled():
    data = regular()
    data.u[2:4, 3:10, 6:14] = np.nan
    data.v[0, 15:, :] = np.nan
    sea = quietly(data)
    assert_right(sea)
    assert np.isfinite(sea.velocity(FIRST, PROBES)).all()
    assert "gaps" in str(sea)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda d: relabelled(d, 100), {}, "too fast for water.*units='cm/s'"),
        (lambda d: relabelled(d, units="m2/s"), {}, "no unit of speed"),
        (lambda d: d.assign(uo=d.u, vo=d.v), {}, "several currents.*u='u', v='v'"),
        (lambda d: relabelled(d).rename(u="a", v="b"), {}, "u= and v=. It has: a, b"),
        (lambda d: d, {"u": "uo", "v": "v"}, "u= must name a variable"),
        (lambda d: d.expand_dims(member=3), {}, "3 values along member"),
        (lambda d: d.assign_coords(time=np.arange(6)), {}, "not dates"),
        (lambda d: d.drop_vars(["lon", "lat"]), {}, "no grid of longitudes"),
        (lambda d: d.assign_coords(lat=d.lat * 1e5), {}, "not between -90 and 90"),
        (lambda d: d.isel(lat=[3]), {}, "no grid of longitudes"),
        (lambda d: d.where(d.lon > 0), {}, "hold no values"),
        (lambda d: d, {"depth": 20}, "one level only"),
    ],
)
def test_what_is_ambiguous_is_an_error_that_names_the_option(change, options, message):
    with pytest.raises(nc.ProblemError, match=message):
        nc.read_currents(change(regular()), **options)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("share", [0.01, 0.6, 0.99])
def test_a_file_that_was_cut_short_gets_one_line(form, share, tmp_path):
    regular().to_netcdf(path := tmp_path / "sea.nc", format=form, unlimited_dims="time")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(nc.ProblemError, match=r"^sea.nc is damaged or cut short[^\n]*$"):
        nc.read_currents(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"<html>", "neither NetCDF nor GRIB"),
        (b"PK\3\4", "archive"),
        (None, "no file"),
    ],
)
def test_what_is_no_forecast(content, message, tmp_path):
    if content is not None:
        (tmp_path / "sea.nc").write_bytes(content)
    with pytest.raises(nc.ProblemError, match=message):
        nc.read_currents(tmp_path / "sea.nc")


def test_dates_in_every_form_and_outside_the_forecast():
    sea = quietly(regular())
    forms = (
        "2024-02-02T03:00Z",
        "2024-02-02 04:00+01:00",
        datetime(2024, 2, 2, 3),
        datetime(2024, 2, 2, 3, tzinfo=UTC).astimezone(timezone(timedelta(hours=-8))),
        np.datetime64("2024-02-02T03", "ns"),
    )
    assert len({tuple(sea.velocity(when, PROBES[0])) for when in forms}) == 1
    for when, message in ((None, "is needed"), (3, "must be a date"), ("2024-02-03", "outside")):
        with pytest.raises(nc.ProblemError, match=message):
            sea.velocity(when, ISLAND)


def test_a_large_sea_is_read_in_parts_that_agree_with_the_whole(monkeypatch):
    data = regular()
    data.u[2, 3:10, 6:14] = np.nan
    whole = quietly(data).velocity("2024-02-02T02:20", PROBES)
    monkeypatch.setattr("navcore.ocean.sea._KEPT_CELLS", 0)
    monkeypatch.setattr("navcore.ocean.patch._VALUES_AT_ONCE", 1000)
    parts = [quietly(data).velocity("2024-02-02T02:20", probe) for probe in PROBES]
    assert parts == pytest.approx(whole, abs=1e-5)
