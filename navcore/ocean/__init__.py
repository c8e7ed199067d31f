"""Routes through real currents: a forecast file in, an extremal out. It needs the extra `ocean`.

`reading` makes a `Sea` of a file. A `Voyage` is a problem on a sea; it is put on a conformal
`Chart`, where the current and the coast become splines, and solved there by the usual search.
"""

from importlib.util import find_spec

if _absent := [name for name in ("xarray", "netCDF4", "pyproj", "gpxpy") if not find_spec(name)]:
    raise ModuleNotFoundError(
        f"real currents need {', '.join(_absent)}; install the extra: pip install 'navcore[ocean]'"
    )

from navcore.ocean.departures import SeaDepartures, best_departure
from navcore.ocean.route import SeaRoute
from navcore.ocean.sea import AssumptionWarning, Sea, read_currents
from navcore.ocean.voyage import Voyage

__all__ = [
    "AssumptionWarning",
    "Sea",
    "SeaDepartures",
    "SeaRoute",
    "Voyage",
    "best_departure",
    "read_currents",
]
