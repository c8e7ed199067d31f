"""Seeded problems with goals that are sets, speeds that vary, polygons, kinks and small things."""

import cmath
import math
from collections.abc import Callable

import numpy as np

import navcore as nc
from benchmarks.hard_problems import STILL, pair
from benchmarks.random_problems import RIVER, Case, Dice
from navcore.model.constraints import Constraint

_SQUARE = ((-1, -1), (1, -1), (1, 1), (-1, 1))


def _goals(dice: Dice) -> Case:
    """The far bank anywhere, a line across the river, or a buoy's surroundings."""
    start, end = dice.ends()
    flow, constraints = (
        dice.choice((dice.gentle_river, dice.mid_river))(),
        list[Constraint]([RIVER]),
    )
    shape, reach = (
        dice.choice(("bank", "across", "segment", "circle")),
        complex(*dice.polar(0.2, 1)),
    )
    goal: nc.Segment | nc.Circle
    if shape == "bank":
        goal = nc.Segment((1, end[1]), (1, dice.choice((9, end[1] / 2))))
        constraints = [dice.choice((RIVER, nc.Banks(None, 1)))]
    elif shape == "across":
        goal = nc.Segment((-1, end[1]), (1, end[1] + dice.choice((0, 0.5))))
    elif shape == "segment":
        goal = nc.Segment(pair(complex(*end) - reach), pair(complex(*end) + reach))
    else:
        goal = nc.Circle(end, dice.choice((0.5, dice.between(0.05, 1.2))))
    if shape != "bank" and dice.random() < 0.5:
        flow = dice.breeze()
        constraints = [nc.Island((dice.between(-1, 1), end[1] + 1), dice.between(0.3, 0.9))]
    return Case(nc.Problem(flow, start, goal, dice.controls(), constraints, dice.departure()))


def _speeds(dice: Dice) -> Case:
    """Lenses and layers, as in optics, which may also change in time."""
    start, goal = dice.ends()
    controls = nc.Disc(
        "(1 + lens*exp(-((x1 - p)**2 + (x2 - q)**2)/r**2))*exp(tilt*tanh(x1))*(1 + beat*sin(2*t))",
        lens=dice.between(-0.6, 1),
        p=dice.choice((0, dice.between(-1, 1))),
        q=goal[1] / 2,
        r=dice.between(0.2, 1.2),
        tilt=dice.choice((0, dice.between(-0.3, 0.3))),
        beat=dice.choice((0, dice.between(0, 0.3))),
    )
    island = nc.Island((dice.between(-0.5, 0.5), goal[1] / 2), dice.between(0.2, 0.6))
    flow, constraints = dice.choice(
        ((STILL, ()), (dice.breeze(), (island,)), (dice.river(tide=0.2, spread=0.1), (RIVER,)))
    )
    return Case(nc.Problem(flow, start, goal, controls, constraints, dice.departure()))


def _polygons(dice: Dice) -> Case:
    """Boxes with round numbers, thin breakwaters and jagged stars, some with a margin."""
    constraints: list[Constraint] = [nc.Banks(-3.5, 3.5)] * (dice.random() < 0.3)
    for _ in range(dice.randint(1, 4)):
        centre = complex(dice.choice((0, 0.5, -1, dice.between(-2, 2))), dice.choice((-2, -3, -4)))
        shape = dice.choice(("box", "wall", "star"))
        if shape == "star":
            count = dice.choice((3, 5, 8, 30))
            radii = [dice.between(0.4, 1.4) for _ in range(count)]
            corners = radii * np.exp(1j * (np.arange(count) * math.tau / count + dice.random()))
        else:
            half = dice.choice((0.5, 1)) if shape == "box" else dice.scale(0.001, 0.05)
            turn = dice.choice((1, 1, cmath.exp(1j * dice.between(0, 3.14))))
            corners = turn * np.array([complex(a, half * b) for a, b in _SQUARE])
        margin = dice.choice((0, 0, 0.1, dice.between(0.01, 0.4)))
        constraints.append(nc.Polygon([pair(centre + z) for z in corners.tolist()], margin))
    drift = STILL.replace(a=dice.between(-0.5, 0.5), b=dice.between(-0.5, 0.5))
    flow, goal = dice.choice((STILL, drift, dice.breeze())), (dice.choice((0, 0, 1, -2)), -6)
    return Case(nc.Problem(flow, (0, 0), goal, dice.controls(), constraints))


def _kinks(dice: Dice) -> Case:
    """V-shaped rivers, jets with sharp edges, Rankine vortices and shores with corners."""
    start, goal = dice.ends()
    shape, lane = dice.choice(("vee", "step", "vortex", "corner")), dice.between(-0.4, 0.4)
    peak, half = dice.between(0.3, 2), dice.between(0.1, 0.5)
    constraints: list[Constraint] = [RIVER]
    if shape == "vee":
        tide = dice.choice((0, dice.between(0, 0.5)))
        flow = nc.Flow("tide*sin(t)", "-a*(1 - abs(x1 - b))", a=peak, b=lane, tide=tide)
    elif shape == "step":
        jet = dice.choice((peak, -0.4 * peak))
        flow = nc.Flow("0", "-a*heaviside(c - abs(x1 - b))", a=jet, b=lane, c=half)
    elif shape == "vortex":
        swirl, constraints = "a*c/max(c**2, (x1 - b)**2 + (x2 - d)**2)", []
        values = {"a": dice.signed(0.3, 2), "b": lane, "c": 2 * half, "d": goal[1] / 2}
        flow = nc.Flow(f"(d - x2)*{swirl}", f"(x1 - b)*{swirl}", **values)
    else:
        g = dice.choice(("c - abs(x1 - b) - abs(x2 - d)", "c - max(abs(x1 - b), abs(x2 - d))"))
        flow, constraints = dice.breeze(), [nc.Shore(g, b=lane, c=2 * half, d=goal[1] / 2)]
    return Case(nc.Problem(flow, start, goal, dice.controls(), constraints))


def _lenses(dice: Dice) -> Case:
    """Whatever focuses the disc's front, with the goal or some land in the fold behind it."""
    way = cmath.rect(1, dice.between(0, 6.28))
    end = dice.between(3, 12) * way
    p, q = pair(dice.between(0.15, 0.8) * end + 1j * way * dice.between(-0.3, 0.3))
    bump, place = "exp(-((x1 - p)**2 + (x2 - q)**2)/r**2)", {"p": p, "q": q}
    place["r"] = dice.scale(0.15, 1.5)
    flow, controls, shape = STILL, nc.Disc(1), dice.choice(("slow", "adverse", "vortex", "cells"))
    if shape == "slow":
        controls = nc.Disc(f"1 - a*{bump}", a=dice.between(0.03, 0.5), **place)
    elif shape == "adverse":
        a, b = pair(-way * cmath.rect(dice.between(0.03, 0.6), dice.between(-0.7, 0.7)))
        gust = f"{bump}*(1 + beat*sin(t))"
        flow = nc.Flow(f"a*{gust}", f"b*{gust}", a=a, b=b, beat=dice.choice((0, 0.5)), **place)
    elif shape == "vortex":
        swirl = f"a/r*{bump}"
        flow = nc.Flow(f"(q - x2)*{swirl}", f"(x1 - p)*{swirl}", a=dice.signed(0.1, 1.5), **place)
    else:
        across, along = "k*x1 + sway*sin(t) + p", "k*x2 + q"
        cells = {"a": dice.between(0.03, 0.6), "k": dice.between(0.5, 2), "p": p, "q": q}
        flow = nc.Flow(
            f"a*sin({along})*cos({across})",
            f"-a*cos({along})*sin({across})",
            sway=dice.choice((0, 0.3)),
            **cells,
        )
    size, near = dice.between(0.05, 0.4), 0.8 * end + 1j * way * dice.between(-0.5, 0.5)
    half = cmath.rect(size, dice.between(0, 3.14))
    segment = nc.Segment(pair(end - half), pair(end + half))
    box = nc.Polygon([pair(near + half * 1j**k) for k in range(4)])
    goal = dice.choice((pair(end), pair(end), segment, nc.Circle(pair(end), size)))
    constraints = dice.choice(((), (), (nc.Island(pair(near), size),), (box,)))
    return Case(nc.Problem(flow, (0, 0), goal, controls, constraints), finest=place["r"])


def _buoys(dice: Dice) -> Case:
    """Land and goals of every size, right on the way, and some of them just beside an end."""
    way = cmath.rect(1, dice.choice((0, math.pi / 4, dice.between(0, 6.28))))
    length, sizes, constraints = dice.between(3, 10), [], list[Constraint]()
    for share in dice.sample((0, 0.25, 0.5, 0.75, 1), dice.randint(1, 3)):
        size, shape = dice.scale(0.002, 0.3), dice.choice(("island", "ellipse", "box", "fender"))
        along = min(max(share * length, 2.5 * size), length - 2.5 * size)
        centre = way * complex(along, size * dice.choice((0, dice.between(-1, 1))))
        half = cmath.rect(size, dice.choice((0, math.pi / 4, dice.between(0, 3.14))))
        sizes.append(size / 3)
        if shape == "island":
            constraints.append(nc.Island(pair(centre), size))
        elif shape == "ellipse":
            (p, q), a, b = pair(centre), size, size * dice.between(0.35, 1.4)
            g = "1 - ((x1 - p)/a)**2 - ((x2 - q)/b)**2"
            constraints.append(nc.Shore(g, p=p, q=q, a=a, b=b))
        else:
            margin = size * dice.scale(0.01, 1) * (shape == "fender")
            constraints.append(nc.Polygon([pair(centre + half * 1j**k) for k in range(4)], margin))
    end, reach = length * way, dice.scale(0.001, 0.3)
    half = cmath.rect(reach, dice.between(0, 3.14))
    segment = nc.Segment(pair(end - half), pair(end + half))
    goal = dice.choice((pair(end), pair(end), segment, nc.Circle(pair(end), reach)))
    drift = STILL.replace(a=dice.between(-0.5, 0.5), b=dice.between(-0.5, 0.5))
    flow = dice.choice((STILL, drift, dice.breeze()))
    return Case(nc.Problem(flow, (0, 0), goal, dice.controls(), constraints), finest=min(sizes))


def _patches(dice: Dice) -> Case:
    """The square in still water, free to steer as it likes between a few patches of current."""
    length, count = dice.between(3, 9), dice.choice((1, 1, 2, 3))
    values = {"r": dice.scale(0.08, 0.7)}
    for i in range(count):
        values[f"a{i}"] = dice.choice((-1, -1, 1)) * dice.between(0.1, 0.8)
        values[f"p{i}"] = length * dice.between(0.15, 0.85)
        values[f"q{i}"] = dice.choice((0, dice.between(-1.5, 1.5)))
    bumps = (f"a{i}*exp(-((x1 - p{i})**2 + (x2 - q{i})**2)/r**2)" for i in range(count))
    flow, goal = nc.Flow(" + ".join(bumps), 0, **values), (length, dice.choice((0, 0.5, -2)))
    return Case(nc.Problem(flow, (0, 0), goal, nc.Square(1)), finest=values["r"])


DRAWS: dict[str, Callable[[Dice], Case]] = {
    draw.__name__.lstrip("_"): draw
    for draw in (_goals, _speeds, _polygons, _kinks, _lenses, _buoys, _patches)
}
