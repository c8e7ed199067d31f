"""A tidal current from harmonic constituents, in metres and seconds."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

from navcore.model.flow import Flow
from navcore.model.formula import Built
from navcore.model.formulas import Formula
from navcore.support.errors import ProblemError, finite, positive

#: The angular speed, in degrees an hour, of each of the 37 constituents that NOAA tabulates.
SPEEDS = {
    # Long periods.
    "SA": 0.0410686,
    "SSA": 0.0821373,
    "MM": 0.5443747,
    "MSF": 1.0158958,
    "MF": 1.0980331,
    # About once a day.
    "2Q1": 12.8542862,
    "Q1": 13.3986609,
    "RHO": 13.4715145,
    "O1": 13.9430356,
    "M1": 14.4966939,
    "P1": 14.9589314,
    "S1": 15.0,
    "K1": 15.0410686,
    "J1": 15.5854433,
    "OO1": 16.1391017,
    # About twice a day.
    "2N2": 27.8953548,
    "MU2": 27.9682084,
    "N2": 28.4397295,
    "NU2": 28.5125831,
    "M2": 28.9841042,
    "LAM2": 29.4556253,
    "L2": 29.5284789,
    "T2": 29.9589333,
    "S2": 30.0,
    "R2": 30.0410667,
    "K2": 30.0821373,
    "2SM2": 31.0158958,
    # Three times a day or more.
    "2MK3": 42.9271398,
    "M3": 43.4761563,
    "MK3": 44.0251729,
    "MN4": 57.4238337,
    "M4": 57.9682084,
    "MS4": 58.9841042,
    "S4": 60.0,
    "M6": 86.9523127,
    "S6": 90.0,
    "M8": 115.9364166,
}

#: One knot, in metres a second.
KNOT = 1852 / 3600

_IN_METRES_A_SECOND = {"m/s": "", "cm/s": "1/100*", "knots": "1852/3600*"}


def tidal_flow(
    constituents: Mapping[Any, Sequence[float]],
    shape: Sequence[Formula] = (0, 1),
    *,
    mean: float = 0,
    unit: str = "m/s",
    **parameters: Formula,
) -> Flow:
    """The flow shape(x) * (mean + sum of amplitude * cos(speed * t - phase)), in m/s, t in seconds.

    Parameters
    ----------
    constituents : (amplitude, phase in degrees) for each name in `SPEEDS`, such as "M2", or for
        each angular speed in degrees an hour.
    shape : two formulas, the direction and relative strength of the flood at each place.
    mean : the steady part of the current.
    unit : of the amplitudes and the mean: "m/s", "cm/s" or "knots".
    parameters : values for any names in `shape`.

    Phases count from t = 0, with no astronomical argument or nodal factor: the clock's zero is no
    date, unless you have put these into the constants.

    >>> tidal_flow({"M2": (2, 90)}, shape=(0, "1 - (x1/800)^2"), unit="knots").v2
    '(1 - (x1/800)^2)*1852/3600*(0 + 2*cos((28.9841042*t/3600-90)*pi/180))'
    """
    if not isinstance(constituents, Mapping) or not constituents:
        raise ProblemError(
            "the constituents must map names to (amplitude, phase), as in "
            f'{{"M2": (1.9, 158)}}, not {reprlib.repr(constituents)}.'
        )
    if not isinstance(unit, str) or unit not in _IN_METRES_A_SECOND:
        raise ProblemError(
            f"the unit must be one of {', '.join(_IN_METRES_A_SECOND)}, not {reprlib.repr(unit)}."
        )
    # Parsed alone first, so that a mistake is reported in the formula as it was typed.
    flood = Flow(
        *_two(shape, 'the shape must be two formulas, as in (0, "1 - x1^2")'), **parameters
    )
    speeds = [_speed(name) for name in constituents]
    if len(set(speeds)) < len(speeds):
        raise ProblemError(f"a constituent is given twice among {reprlib.repr([*constituents])}.")
    terms = map(_term, constituents, speeds, constituents.values())
    total = " + ".join([_digits(finite(mean, "the mean current")), *terms])
    tide = f"{_IN_METRES_A_SECOND[unit]}({total})"
    v1, v2 = (text if text == "0" else f"({text})*{tide}" for text in (flood.v1, flood.v2))
    return Flow(Built(v1), Built(v2), **parameters)


def _speed(name: Any) -> float:
    if not isinstance(name, str):
        return positive(name, "a constituent's speed")
    if name.strip().upper() not in SPEEDS:
        raise ProblemError(
            f"unknown constituent {reprlib.repr(name)}; give its speed in degrees an hour in place "
            f"of its name, or one of: {', '.join(SPEEDS)}."
        )
    return SPEEDS[name.strip().upper()]


def _term(name: Any, speed: float, constants: Any) -> str:
    amplitude, phase = _two(constants, f"the constituent {name} must be (amplitude, phase)")
    amplitude = finite(amplitude, f"the amplitude of {name}")
    phase = finite(phase, f"the phase of {name}") % 360
    return f"{_digits(amplitude)}*cos(({_digits(speed)}*t/3600-{_digits(phase)})*pi/180)"


def _digits(value: float) -> str:
    return repr(value).removesuffix(".0")


def _two(given: Any, rule: str) -> tuple[Any, Any]:
    try:
        if isinstance(given, str | bytes | Mapping | set):
            raise TypeError
        first, second = given
    except (TypeError, ValueError):
        raise ProblemError(f"{rule}, not {reprlib.repr(given)}.") from None
    return first, second
