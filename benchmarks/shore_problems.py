"""Seeded problems in which the way lies along a shore, or through a narrow gap in one."""

import cmath
import math
from collections.abc import Callable

import numpy as np

import navcore as nc
from benchmarks.hard_problems import STILL, pair
from benchmarks.random_problems import RIVER, Case, Dice

# Coordinates along and across an inlet whose mouth is at the distance L.
_ALONG, _ACROSS = "(c*x1 + s*x2 - L)", "(c*x2 - s*x1)"
_INLETS = (f"{_ALONG} - d*exp(-({_ACROSS}/w)**2)", f"{_ALONG} - d/(1 + ({_ACROSS}/w)**2)")
_GATES = (
    f"d**2*(1 - 2*exp(-({_ACROSS}/w)**2)) - {_ALONG}**2",
    f"min(d - abs({_ALONG}), abs({_ACROSS}) - w)",
    f"exp(-({_ALONG}/d)**2)*(1 - 1/(1 + ({_ACROSS}/w)**2)) - 0.5",
)
_JETS = (
    "exp(-((x1 - edge)/width)**2)",
    "(1 + tanh((x1 - edge)/width))/2",
    "heaviside(8*width - abs(x1 - edge - 8*width))",
)
# The waypoints along a channel's axis that the oracle is given.
_CHANNEL_STOPS = 100


def _inlets(dice: Dice) -> Case:
    """A thin inlet with one end of the voyage in it, or a wall with a narrow gate."""
    way = cmath.rect(1, dice.choice((0, dice.between(0, 6.28))))
    mouth, width, depth = dice.between(2, 8), dice.scale(0.003, 0.3), dice.scale(0.02, 1)
    g = dice.choice(_INLETS + _GATES)
    stops = [complex(0, dice.choice((0, dice.between(-1, 1), dice.between(-4, 4)))), mouth - depth]
    if g in _INLETS:
        stops += [mouth + depth * dice.between(0.3, 0.95)]
    else:
        stops += [mouth + depth, complex(mouth + depth + dice.between(0.1, 2), dice.between(-2, 2))]
    start, *hint, goal = (way * stop for stop in stops[:: dice.choice((1, -1))])
    land = nc.Shore(g, c=way.real, s=way.imag, L=mouth, w=width, d=depth)
    flow = dice.choice((STILL, STILL, dice.breeze()))
    problem = nc.Problem(flow, pair(start), pair(goal), dice.controls(), [land])
    return Case(problem, min(width, depth) / 3, [hint])


def _channels(dice: Dice) -> Case:
    """A narrow channel that winds, or a wide one with narrows."""
    length, width = dice.between(3, 7), dice.scale(0.003, 0.3)
    along = np.linspace(0, length, _CHANNEL_STOPS)
    if dice.random() < 0.5:
        a, k = dice.between(0.1, 1), dice.between(0.5, 4)
        land = nc.Shore("(x2 - a*sin(k*x1))**2 - w**2", a=a, k=k, w=width)
        axis = along + 1j * a * np.sin(k * along)
    else:
        a = dice.between(0.2, 1)
        land = nc.Shore("x2**2 - (w + a*(x1 - p)**2)**2", a=a, p=length / 2, w=width)
        axis = along + 1j * dice.between(-0.4, 0.4) * a * (along - length / 2) ** 2
    start, *hint, goal = axis.tolist()
    flow = dice.choice((STILL, dice.breeze()))
    return Case(nc.Problem(flow, pair(start), pair(goal), dice.controls(), [land]), 0.05, [hint])


def _straits(dice: Dice) -> Case:
    """Two islands that all but touch, with the goal behind the gap."""
    way, heading = cmath.rect(1, dice.between(0, 6.28)), cmath.rect(1, -dice.between(0.05, 0.9))
    first, second, gap = dice.scale(0.05, 0.6), dice.scale(0.05, 0.6), dice.scale(1e-4, 0.05)
    centre = complex(dice.between(3, 10), -first * dice.between(0.7, 1))
    middle, other = (centre + 1j * heading * far for far in (first + gap / 2, first + gap + second))
    islands = [nc.Island(pair(way * centre), first), nc.Island(pair(way * other), second)]
    hint = [way * (middle + side * heading * min(first, second)) for side in (-1, 1)]
    goal = pair(way * (middle + heading * dice.between(0.7, 2)))
    flow = dice.choice((STILL, dice.breeze()))
    return Case(nc.Problem(flow, (0, 0), goal, dice.controls(), islands), 0.05, [hint])


def _surges(dice: Dice) -> Case:
    """A tide that outruns the vehicle from bank to bank, and a goal beside one of them."""
    flow = nc.Flow(
        "spread*x1 + drift*x2 + tide*sin(rate*t)",
        "along - shear*(x1 - lane)**2",
        spread=dice.between(-0.3, 0.1),
        drift=dice.between(-0.03, 0.03),
        tide=dice.between(1.05, 2),
        rate=dice.scale(1.5, 4.5),
        shear=dice.between(-0.3, 1),
        lane=dice.between(-0.5, 0.5),
        along=dice.between(-1, 0.3),
    )
    start, goal = (dice.between(-0.6, 0.6), 0), (dice.signed(0.5, 0.99), dice.between(-7, -1))
    controls = dice.choice((nc.Disc, nc.Square))(1)
    return Case(nc.Problem(flow, start, goal, controls, [RIVER], dice.departure()))


def _dips(dice: Dice) -> Case:
    """A shear that keeps the route on the bank, but for a moment in each tide."""
    flow = nc.Flow(
        "0",
        "-shear*(x1 - 1)*(1 - (1 + dip)*cos(rate*t))",
        shear=dice.scale(0.03, 1),
        dip=dice.scale(1e-10, 0.1),
        rate=dice.scale(0.3, 4),
    )
    start, goal = (dice.choice((1, 0.5)), 0), (dice.choice((1, 0.8)), -dice.between(3, 7))
    land = dice.choice((RIVER, nc.Shore("x1**3 - 1")))
    departure = dice.choice((0, dice.between(0, math.tau)))
    return Case(nc.Problem(flow, start, goal, dice.controls(), [land], departure))


def _brinks(dice: Dice) -> Case:
    """A jet or its sharp edge, which the route leaves for a goal just short of some land."""
    width, length, edge = dice.scale(0.003, 0.05), dice.between(3, 9), dice.between(-0.7, 0.3)
    shape = dice.choice(_JETS)
    flow = nc.Flow(0, f"-peak*{shape}", peak=dice.between(0.3, 2), edge=edge, width=width)
    wall = nc.Polygon([(-1, 1), (-3, 1), (-3, -12), (-1, -12)])
    land = dice.choice((RIVER, nc.Shore("-1 - x1"), nc.Island((-3, -length), 2), wall))
    ends = (dice.between(-0.95, edge - 0.05), 0), (dice.between(-0.99, -0.8), -length)
    hints = [[x1 - 1j, x1 - 1j * (length - 1)] for x1 in (edge, edge + 2 * width)]
    return Case(nc.Problem(flow, *ends, nc.Disc(1), [land]), width, hints)


DRAWS: dict[str, Callable[[Dice], Case]] = {
    draw.__name__.lstrip("_"): draw
    for draw in (_inlets, _channels, _straits, _surges, _dips, _brinks)
}
