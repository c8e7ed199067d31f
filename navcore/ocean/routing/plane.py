"""A chart as a problem of the plane, for the search and the certificate. Metres and seconds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navcore.model.controls import Disc
from navcore.model.problem import Problem
from navcore.ocean.earth import Array
from navcore.ocean.routing.chart import Chart
from navcore.ocean.routing.spline import Spline, sharpen
from navcore.search.gridded import Gridded

# The error allowed in a step, in cells. The data have three digits, and the splines are not smooth
# enough to make more digits cheap.
_TOLERANCE = 3e-8
#: What the certificate allows, as a share of the voyage.
CERTIFICATE_TOLERANCE = 1e-5
# A time step carries the vehicle over the ground by about this many spacings of the lattice.
_SPACINGS_PER_STEP = 2
# The speed's spline has knots this far apart, in radii of the earth, and this many to spare.
_SPEED_SPACING, _SPEED_SPARE = 0.01, 24
# Between its knots a spline may exceed its values there, by far less than this share.
_OVERSHOOT = 1.2


@dataclass(frozen=True, eq=False)
class _Current:
    spline: Spline

    @property
    def native(self) -> tuple[int, int]:
        return self.spline.native()

    def velocity(self, t: ArrayLike, x: ArrayLike) -> Array:
        return self.spline(t, x)[..., :2]

    def jacobian(self, t: ArrayLike, x: ArrayLike) -> Array:
        entries = self.spline(t, x)[..., 2:]
        return entries.reshape(*entries.shape[:-1], 2, 2)

    def rate(self, t: ArrayLike, x: ArrayLike) -> Array:
        return self.spline(t, x, time_order=1)[..., :2]


@dataclass(frozen=True, eq=False)
class _Coast:
    spline: Spline
    name: str = "coast"
    kind: str = "shore"
    sign: int = 1

    @property
    def native(self) -> tuple[int, int]:
        return self.spline.native()

    def g(self, x: ArrayLike) -> Array:
        return self.spline(0, x)[..., 0]

    def gradient(self, x: ArrayLike) -> Array:
        return self.spline(0, x)[..., 1:3]

    def hessian(self, x: ArrayLike) -> Array:
        return self.spline(0, x)[..., [[3, 4], [4, 5]]]


class _Speed(Disc):
    """The vehicle's speed times the map's scale."""

    spline: Spline
    varies = True

    def __init__(self, chart: Chart) -> None:
        super().__init__(chart.voyage.speed)
        spacing = _SPEED_SPACING * chart.projection.radius
        origin = chart.origin - _SPEED_SPARE * spacing * (1 + 1j)
        i, j = (np.arange(n * chart.spacing / spacing + 2 * _SPEED_SPARE) for n in chart.shape)
        speeds = chart.voyage.speed * chart.projection.scale(
            origin + spacing * (i[:, None] + 1j * j)
        )
        sharpen(speeds)
        object.__setattr__(self, "spline", Spline(speeds[None], origin, spacing))

    @property
    def native(self) -> tuple[int, int]:
        return self.spline.native()

    def speed_at(self, t: ArrayLike, x: ArrayLike) -> Array:
        return self.spline(t, x)[..., 0]

    def speed_gradient(self, t: ArrayLike, x: ArrayLike) -> Array:
        return self.spline(t, x)[..., 1:3]

    def speed_rate(self, t: ArrayLike, x: ArrayLike) -> Array:
        return 0 * self.speed_at(t, x)


class PlaneProblem(Problem):
    """It has only what the search and the certificate read, and nothing of formulas."""

    gridded: Gridded
    certificate_tolerance = CERTIFICATE_TOLERANCE
    notes: tuple[str, ...] = ()
    rounding = 0.0

    def __init__(self, chart: Chart, holds: bool) -> None:
        """With `holds`, the search also follows routes that wait at a coast."""
        start, goal = ((float(end.real), float(end.imag)) for end in chart.ends)
        parts: dict[str, Any] = {
            "flow": _Current(chart.flow),
            "start": start,
            "goal": goal,
            "controls": _Speed(chart),
            "boundaries": (_Coast(chart.shore),),
            "gridded": _scales(chart, holds),
            "speed": chart.voyage.speed,
        }
        vars(self).update(parts)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    __eq__, __hash__, __repr__ = object.__eq__, object.__hash__, object.__repr__


def _step_length(chart: Chart) -> float:
    """How far the vehicle goes through the water in one time step of the search."""
    speed, drift = chart.voyage.speed, np.sqrt(np.mean(chart.drift[chart.net.clearance > 0] ** 2))
    return float(_SPACINGS_PER_STEP * chart.spacing * speed / (speed + drift))


def _scales(chart: Chart, holds: bool) -> Gridded:
    speeds, fastest = chart.voyage.speed * chart.scale, _OVERSHOOT * float(chart.drift.max())
    return Gridded(
        cell=_step_length(chart),
        tolerance=_TOLERANCE,
        ranges=((-fastest, fastest),) * 2,
        offshore=holds,
        top_speed=float(speeds.max()),
        steady=len(chart.current) == 1,
    )
