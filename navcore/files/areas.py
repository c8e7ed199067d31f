"""Areas to keep out of, from a GeoJSON file."""

import os

import shapely

from navcore.model.polygon import Polygon
from navcore.support.errors import ProblemError
from navcore.support.writing import checked_path


def read_areas(path: str | os.PathLike[str]) -> list[Polygon]:
    """Every polygon of the file, without its holes. Any other shape is an error."""
    source = checked_path(path)
    try:
        shapes = shapely.from_geojson(source.read_text("utf-8-sig"))
    except (shapely.errors.GEOSException, UnicodeDecodeError) as error:
        raise ProblemError(f"{source.name} is not GeoJSON ({error}).") from None
    parts = shapely.get_parts(shapely.get_parts(shapes))
    others = sorted({part.geom_type for part in parts} - {"Polygon"})
    if others or not len(parts):
        raise ProblemError(
            f"{source.name} must hold polygons only, and has {', '.join(others) or 'none'}."
        )
    return [Polygon([place[:2] for place in part.exterior.coords[:-1]]) for part in parts]
