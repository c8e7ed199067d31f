"""`route.save(path)`: the file's suffix picks the format."""

import os
from pathlib import Path

from navcore.files.route_csv import write_csv
from navcore.search.results import Extremal
from navcore.support.errors import ProblemError
from navcore.support.writing import checked_path

_WRITERS = {".csv": write_csv}


def save_route(route: Extremal, path: str | os.PathLike[str]) -> Path:
    """Write `route` in the format that the suffix of `path` names, and return the path."""
    target = checked_path(path)
    if target.suffix.lower() not in _WRITERS:
        raise ProblemError(
            f"the suffix of {target.name!r} names no format of a route; "
            f"end the name with {' or '.join(_WRITERS)}."
        )
    return _WRITERS[target.suffix.lower()](route, target)
