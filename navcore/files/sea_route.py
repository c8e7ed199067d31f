"""A route on a sea as GPX, GeoJSON or CSV, with its times and the course to steer."""

import csv
import io
import json
import math
import os
import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from gpxpy import gpx

from navcore.ocean.dates import duration_text
from navcore.ocean.route import NOT_FOR_NAVIGATION, SeaRoute, SeaSample
from navcore.support.errors import ProblemError, brief
from navcore.support.writing import checked_path, write_atomically

# Decimals: a place to a centimetre, a time to a tenth of a second, and the rest as the data has.
_DECIMALS = {"elapsed": 1, "longitude": 7, "latitude": 7, "course": 1, "speed": 3, "current": 3}
# What XML cannot hold, even escaped.
_NO_TEXT = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def save_sea_route(route: SeaRoute, path: str | os.PathLike[str], name: str | None = None) -> Path:
    """Write `route` in the format that the suffix of `path` names, and return the path."""
    target = checked_path(path)
    writers = {".gpx": _gpx, ".geojson": _geojson, ".json": _geojson, ".csv": _csv}
    if target.suffix.lower() not in writers:
        raise ProblemError(
            f"the suffix of {target.name!r} names no format of a route; "
            "end the name with .gpx, .geojson or .csv."
        )
    if not isinstance(name, str | None):
        raise ProblemError(f"the route's name must be text, not {brief(name)}.")
    text = writers[target.suffix.lower()](route, _text(name or target.stem))
    return write_atomically(target, text)


def _text(text: str) -> str:
    return _NO_TEXT.sub("\ufffd", text)


def _description(route: SeaRoute) -> str:
    sea = route.problem.sea
    doubts = [f"The search may be incomplete: {limit}" for limit in route.limits]
    source = f"Currents: {sea.name}" + f", by {sea.credit}" * bool(sea.credit) + "."
    return _text(" ".join([route.summary, *doubts, source, NOT_FOR_NAVIGATION]))


def _rows(sample: SeaSample) -> list[dict[str, Any]]:
    """A row for each time. A value that it lacks is None."""
    columns: dict[str, Any] = {"time": list(map(_iso, sample.dates)) or [None] * len(sample)}
    for name, values in sample.columns().items():
        kind = name.partition("_")[0]
        rounded = np.round(values, _DECIMALS[kind]) + 0.0
        if kind in ("course", "longitude"):  # Rounding may reach the end of the range.
            rounded[rounded == (360 if kind == "course" else 180)] -= 360
        columns[name] = [None if math.isnan(value) else value for value in rounded.tolist()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _iso(date: datetime) -> str:
    return date.isoformat(timespec="seconds").replace("+00:00", "Z")


def _csv(route: SeaRoute, _: str) -> str:
    rows, text = _rows(route.sample()), io.StringIO()
    names = [name for name in rows[0] if name != "time" or route.departure]
    writer = csv.DictWriter(text, names, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _gpx(route: SeaRoute, name: str) -> str:
    """One route of waypoints, which is what a chart plotter imports."""
    document, way = gpx.GPX(), gpx.GPXRoute(name, _description(route))
    document.creator, document.name = "navcore", name
    document.routes.append(way)
    for number, row in enumerate(_rows(route.waypoints()), 1):
        course = row["course_to_steer"]
        order = "Drift" if course is None else f"Steer {round(course) % 360:03d}° true"
        comment = f"{order}; {duration_text(row['elapsed'], route.time)} after departure"
        way.points.append(
            gpx.GPXRoutePoint(
                row["latitude"],
                row["longitude"],
                time=row["time"] and datetime.fromisoformat(row["time"]),
                name=f"WP{number:03d}",
                comment=comment if row["elapsed"] else order,
            )
        )
    return document.to_xml("1.1") + "\n"


def _geojson(route: SeaRoute, name: str) -> str:
    """The line, and then a point for each waypoint."""
    lines = _cut_at_date_line(
        [[row["longitude"], row["latitude"]] for row in _rows(route.sample())]
    )
    line: dict[str, Any] = {"type": "MultiLineString", "coordinates": lines}
    if len(lines) == 1:
        line = {"type": "LineString", "coordinates": lines[0]}
    waypoints = _rows(route.waypoints())
    whole = {
        "name": name,
        "description": _description(route),
        "departure": waypoints[0]["time"],
        "arrival": waypoints[-1]["time"],
        "travel_time": waypoints[-1]["elapsed"],
        "complete": route.complete,
    }
    features = [(line, whole)] + [
        ({"type": "Point", "coordinates": [row.pop("longitude"), row.pop("latitude")]}, row)
        for row in waypoints
    ]
    listed = [
        {"type": "Feature", "geometry": shape, "properties": said} for shape, said in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, allow_nan=False) + "\n"


def _cut_at_date_line(places: list[list[float]]) -> list[list[list[float]]]:
    """GeoJSON asks for this, or a map would draw the crossing the long way round."""
    lines = [[places[0]]]
    for lon, lat in places[1:]:
        last_lon, last_lat = lines[-1][-1]
        if abs(lon - last_lon) > 180:
            side = math.copysign(180, last_lon)
            share = (side - last_lon) / (lon + 2 * side - last_lon)
            crossing = round(last_lat + share * (lat - last_lat), _DECIMALS["latitude"])
            lines[-1].append([side, crossing])
            lines.append([[-side, crossing]])
        lines[-1].append([lon, lat])
    return lines
