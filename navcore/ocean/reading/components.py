"""Which two variables are the current, and whether they point east and north."""

import re
from dataclasses import dataclass
from typing import Literal

import xarray as xr

from navcore.ocean.reading.files import File, attribute, name_of, words
from navcore.support.errors import ProblemError, brief

#: East and north; along the grid's axes; a speed with a compass direction to, or from, which.
Frame = Literal["earth", "grid", "to", "from"]

# Of several flows in a file the first of these is meant: the whole current, then a part of it.
_CURRENT, _MEAN, _PART, _WIND, _OTHER = range(5)
_KINDS = {
    _OTHER: "ice stokes wave stress error err std sd uncertainty variance flux transport bottom "
    "gust qc flag quality mask",
    _WIND: "wind air",
    _PART: "assuming anomaly anomalies ekman baroclinic tide tides tidal",
    _MEAN: "barotropic geostrophic integrated vertically",
}
# The usual names of the first component. The second has v, y or north for its u, x or east.
_USUAL = {
    _CURRENT: "u uo uvel u_vel vel_u water_u u_water ucur ucurr u_cur u_curr u_current current_u "
    "cur_u curr_u uc ssu us usurf u_surf u_sur surf_u u_surface uoe uogrd utotal u_total "
    "u_velocity velocity_u u_east u_eastward ueast east_vel eastward_velocity east eastward "
    "ucx uu uz vx u_comp ewct vozocrtx sozocrtx uos ocu",
    _MEAN: "ubar ua ugos ug u_barotropic_velocity ubaro",
    _PART: "utide u_tide ugosa",
    _WIND: "u10 10u u10m uwnd uwind u_wind wind_u uas ugrd u100 x_wind air_u",
}
_IRREGULAR = {"vozocrtx": "vomecrty", "sozocrtx": "somecrty", "ewct": "nsct", "uu": "vv"}
# Models whose output with these names follows the grid, whatever its long name says.
_ALONG_GRID = {"uvel", "vozocrtx", "sozocrtx", "ubar"}
_PARTNERS = {"u": "v", "x": "y", "east": "north", "zonal": "meridional"}
_FIRST_WORDS = {"eastward", "east", "zonal", "x", "u"}


@dataclass(frozen=True)
class Pair:
    """The names of two components. `frame` is None where the file does not say."""

    u: str
    v: str
    frame: Frame | None
    kind: int

    @property
    def is_wind(self) -> bool:
        return self.kind == _WIND

    def __str__(self) -> str:
        return f"{self.u} and {self.v}"


def choose(files: list[File], u: str | None, v: str | None) -> tuple[Pair, list[Pair]]:
    """The pair that is the current, and the other flows in the files."""
    fields = {name_of(x): x for file in files for x in file.data.data_vars.values() if x.ndim}
    listed = ", ".join(str(x.name) for x in list(fields.values())[:40]) or "no variables"
    if u is not None or v is not None:
        for option, name in (("u", u), ("v", v)):
            if not isinstance(name, str) or name.lower() not in fields:
                raise ProblemError(
                    f"{option}= must name a variable, not {brief(name)}; give both u= and v=. "
                    f"{files[0].name} has: {listed}."
                )
        if str(u).lower() == str(v).lower():
            raise ProblemError(f"u= and v= both name {u}; name the two components.")
        return _described(fields[str(u).lower()], fields[str(v).lower()], _CURRENT), []
    pairs = sorted((p for p in _pairs(fields) if p.kind != _OTHER), key=_rank)
    if not pairs:
        raise ProblemError(
            f"no pair of variables in {files[0].name} looks like a current; name the two with u= "
            f"and v=. It has: {listed}."
        )
    tied = [pair for pair in pairs if _rank(pair) == _rank(pairs[0])]
    if len(tied) == 2 and {p.u.lower() for p in tied} == {"u", "u_eastward"}:  # One flow, twice.
        tied = [pair for pair in tied if pair.frame == "earth"][-1:] or tied
    if len(tied) > 1:
        raise ProblemError(
            f"{files[0].name} holds several currents ({'; '.join(map(str, tied))}); choose one, "
            f"as with u={tied[0].u!r}, v={tied[0].v!r}."
        )
    return tied[0], [pair for pair in pairs if pair != tied[0]]


def _rank(pair: Pair) -> tuple[int, bool]:
    return pair.kind, pair.frame in ("to", "from")


def _pairs(fields: dict[str, xr.DataArray]) -> list[Pair]:
    usual = {name: kind for kind, names in _USUAL.items() for name in names.split()}
    pairs = []
    for name, first in fields.items():
        second = _partner_by(first, fields, "standard_name")
        if second is None and name in usual:
            second = next((fields[n] for n in _partner_names(name) if n in fields), None)
        if second is None:
            second = _partner_by(first, fields, "long_name")
        if second is not None:
            pairs.append(_described(first, second, usual.get(name, _CURRENT)))
    return pairs


def _partner_names(name: str) -> list[str]:
    """The name with all of its u, x and east changed, and then with each one alone."""
    pattern = "|".join(_PARTNERS)
    each = [
        name[: found.start()] + _PARTNERS[found[0]] + name[found.end() :]
        for found in re.finditer(pattern, name)
    ]
    whole = re.sub(r"(?<![a-z])[ux](?![a-z])|east|zonal", lambda found: _PARTNERS[found[0]], name)
    return [other for other in (_IRREGULAR.get(name, name), whole, *each) if other != name]


def _partner_by(
    first: xr.DataArray, fields: dict[str, xr.DataArray], label: str
) -> xr.DataArray | None:
    """The variable whose label is that of `first`, with north for east or direction for speed."""
    text = attribute(first, label)
    if not words(text) & {"velocity", "current", "currents", "wind", "speed"}:
        return None
    wanted = _partner_names(text) if words(text) & _FIRST_WORDS else []
    if not wanted and "speed" in text:
        turns = ("direction", "to_direction", "from_direction", "velocity_to_direction")
        wanted = [text.replace("speed", turn) for turn in (*turns, "velocity_from_direction")]
        wanted += ["direction_of_sea_water_velocity"] * (text == "sea_water_speed")
    found = [other for other in fields.values() if attribute(other, label) in wanted]
    alike = [other for other in found if name_of(other) in _partner_names(name_of(first))]
    return next(iter(alike or found), None)


def _described(u: xr.DataArray, v: xr.DataArray, kind: int) -> Pair:
    standard, long = (attribute(u, label) for label in ("standard_name", "long_name"))
    said = words(f"{standard} {long} {name_of(u)}")
    # A long name such as "total current (Eulerian + wave + tide)" lists parts of a whole.
    telling = words(standard) | words(name_of(u)) if "total" in said else said
    kind = next((k for k, marks in _KINDS.items() if telling & set(marks.split())), kind)
    if kind == _CURRENT and attribute(u, "GRIB_shortName") == "u":
        kind = _WIND
    return Pair(str(u.name), str(v.name), _frame(u, v, kind), kind)


def _frame(u: xr.DataArray, v: xr.DataArray, kind: int) -> Frame | None:
    second = words(f"{attribute(v, 'standard_name')} {attribute(v, 'long_name')} {name_of(v)}")
    is_component = second & {"y", "v", "northward", "north", "meridional"}
    if attribute(v, "units").startswith("deg") or ("direction" in second and not is_component):
        comes_from = "from" in second or (kind == _WIND and not second & {"to", "towards"})
        return "from" if comes_from else "to"
    if relative := attribute(u, "GRIB_uvRelativeToGrid"):
        return "grid" if relative == "1" else "earth"
    standard = words(attribute(u, "standard_name"))
    if standard & {"x", "eastward"}:
        return "grid" if standard & {"x", "grid"} else "earth"
    said = words(f"{attribute(u, 'long_name')} {attribute(u, 'description')} {name_of(u)}")
    if name_of(u) in _ALONG_GRID or said & {"grid", "xi", "i"}:
        return "grid"
    if said & {"eastward", "east", "zonal"}:
        return "earth"
    return "grid" if said & {"x", "momentum"} else None
