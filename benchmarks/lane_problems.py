"""Seeded problems whose best route rides something that a grid may miss: a lane, or a wave.

The judge draws them only when `--kind` names one.
"""

import cmath
import math
from collections.abc import Callable

import numpy as np

import navcore as nc
from benchmarks.hard_problems import pair
from benchmarks.random_problems import Case, Dice

_ALONG, _ACROSS = "(c*x1 + s*x2)", "(c*x2 - s*x1)"
# Each has its peak at z = 0, and has fallen off by z = 1.
_LANES = (
    "exp(-{z}**2)",
    "exp(-{z}**4)",
    "exp(-abs({z}))",
    "1/(1 + {z}**2)",
    "1/cosh({z})**4",
    "(1 + {z}**2/50)**-50",
    "1/cosh({z}/5)**50",
    "(tanh({z} + 1) - tanh({z} - 1))/2",
    "cos({z})*exp(-({z}/20)**2)",
    "(cos({z}/12)*cos({z}/9)*cos({z}/6)*cos({z}/3))**8",
)
_WAVES = (
    "sin(k*({along} - celerity*t) + phase)",
    "sin(k*({across} - celerity*t/3) + phase)",
    "sin(k*{along} + phase)*sin(k*celerity*t)",
    "sin(k*{across} + phase)*sin(k*celerity*t)",
    "sin(k*({along} - celerity*t) + phase)*sin(k*{across}/2)",
    "exp(-(k*({along} - celerity*t) + phase/6)**2)",
    "exp(-(k*({across} - celerity*t/8) - phase)**2)",
)


def _axis(dice: Dice) -> complex:
    """Often along a grid's own lines, where every vertex is equally far from a lane."""
    return dice.choice((1, 1j, cmath.exp(1j * math.pi / 4), cmath.exp(1j * dice.between(0, 6.28))))


def _lanes(dice: Dice) -> Case:
    """A straight lane of any width, in which the current or the vehicle is faster."""
    axis, length = _axis(dice), dice.choice((3, 6, 10, 20))
    width, offset = length * dice.scale(0.002, 0.1), length * dice.between(-0.35, 0.35)
    lane = "peak*" + dice.choice(_LANES).format(z=f"(({_ACROSS} - offset)/width)")
    values = {"c": axis.real, "s": axis.imag, "offset": offset, "width": width}
    flow, controls = nc.Flow(0, 0), dice.controls()
    if dice.random() < 0.3 and "cos(" not in lane:
        controls = nc.Disc(f"1 + {lane}", peak=dice.between(0.15, 2), **values)
    else:
        flow = nc.Flow(f"c*{lane}", f"s*{lane}", peak=dice.between(0.15, 2.5), **values)
    goal = axis * length * complex(1, dice.between(-0.2, 0.2))
    ride = axis * (length * np.array([0.15, 0.85]) + 1j * offset)
    return Case(nc.Problem(flow, (0, 0), pair(goal), controls), width, [ride])


def _waves(dice: Dice) -> Case:
    """A wave that travels or stands. The vehicle may keep pace with its crest."""
    axis, length = _axis(dice), dice.choice((3, 6, 10, 20))
    wave, k = dice.choice(_WAVES).format(along=_ALONG, across=_ACROSS), dice.scale(3, 60) / length
    flow = nc.Flow(
        f"c*peak*{wave}",
        f"s*peak*{wave}",
        c=axis.real,
        s=axis.imag,
        k=k,
        peak=dice.between(0.2, 1.5),
        celerity=dice.between(0.3, 3),
        phase=dice.between(0, 6),
    )
    goal = axis * length * complex(1, dice.between(-0.2, 0.2))
    return Case(nc.Problem(flow, (0, 0), pair(goal), dice.controls()), 1 / k)


DRAWS: dict[str, Callable[[Dice], Case]] = {"lanes": _lanes, "waves": _waves}
