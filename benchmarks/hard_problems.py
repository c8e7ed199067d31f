"""Seeded problems of the kinds that smooth random rivers leave out.

Numbers go in as parameters, so that one compiled formula serves every seed.
"""

import cmath
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.integrate import quad

import navcore as nc
from benchmarks.random_problems import RIVER, Case, Dice, Point
from navcore.model.constraints import Constraint

STILL = nc.Flow("a", "b", a=0, b=0)
_MODES = 8
# The shape of a jet, at a distance of z widths from its axis.
_PROFILES: dict[str, Callable[[float], float]] = {
    "exp(-({})**2)": lambda z: math.exp(-(z**2)),
    "(1 - tanh({})**2)": lambda z: 1 - math.tanh(z) ** 2,
    "(1 + ({})**2)**-2": lambda z: (1 + z**2) ** -2,
}


def pair(z: complex) -> Point:
    return z.real, z.imag


def _round(dice: Dice) -> Case:
    """What people type. The tide often just equals the vehicle's speed."""
    lanes = dice.choice(((1, 0), (1, 0), (2, 0), (0, 1), (0, 2), (0.5, 0), (1, 1), (0, 0)))
    flow = nc.Flow(
        "spread*x1 + tide*sin(rate*t)",
        "-banks*x1**2 - middle*(1 - x1**2)",
        spread=dice.choice((0, 0, 0.25, 0.5, -0.5, 1)),
        tide=dice.choice((0, 0.5, 0.75, 1, 1, 1, 1.5, 2)),
        rate=dice.choice((math.pi, math.pi, math.pi / 2, 2 * math.pi, 1, 2)),
        banks=lanes[0],
        middle=lanes[1],
    )
    start = dice.choice((0, 0, 0.5, -0.5, -1, 1)), 0
    goal = dice.choice((0, 0.5, -0.5, -0.5, -1, 1)), -dice.choice((2, 3, 4, 5, 6, 6, 10))
    controls = dice.choice((nc.Square, nc.Disc))(dice.choice((1, 1, 1, 2)))
    return Case(nc.Problem(flow, start, goal, controls, [RIVER], dice.choice((0, 0, 0.5, 1))))


def _ties(dice: Dice) -> Case:
    """Symmetry, and land that just touches other land, the straight way or an end."""
    drift = dice.choice(((0, 0), (0, 0), (0, -0.5), (0, 0.5), (0.5, 0), (0, -1), (0.5, -0.5)))
    flow = dice.choice((STILL.replace(a=drift[0], b=drift[1]), nc.Flow("0", "-a*x1**2", a=1)))
    centres = [(x1, x2) for x1 in (-1, -0.5, 0, 0, 0, 0.5, 1) for x2 in (-1, -2, -3)]
    chosen = {dice.choice(centres) for _ in range(dice.randint(0, 3))}
    if dice.random() < 0.4:
        chosen |= {(-x1, x2) for x1, x2 in chosen}
    radius = dice.choice((0.25, 0.5, 0.5, 1))
    constraints: list[Constraint] = [nc.Island(centre, radius) for centre in sorted(chosen)]
    if flow.v1 == "0" or dice.random() < 0.3:
        constraints.append(nc.Banks(-2.5, 2.5))
    goal = dice.choice((0, 0, 0, 1, 2)), -4
    return Case(nc.Problem(flow, (0, 0), goal, dice.choice((nc.Square, nc.Disc))(1), constraints))


def _jet(dice: Dice, width: float, length: float) -> Case:
    """A jet at any angle beside the way, which may wind and pulse."""
    profile, peak = dice.choice(list(_PROFILES)), dice.between(0.4, 3)
    axis = dice.choice((1, 1j, cmath.exp(1j * dice.between(0, 6.28))))
    plain = dice.random() < 0.6
    bend, wave = (0, 1) if plain else (dice.between(0, 0.3), dice.between(2, 8) / length)
    along, across = "(c*x1 + s*x2)", "(c*x2 - s*x1)"
    z = f"{across}/width" if plain else f"({across} - bend*sin(wave*{along}))/width"
    strength = f"peak*{profile.format(z)}" + ("" if plain else "*(1 + pulse*sin(t))")
    slope = "0" if plain else f"bend*wave*cos(wave*{along})"
    values = {} if plain else {"bend": bend, "wave": wave, "pulse": dice.choice((0, 0.2))}
    formulas = f"{strength}*(c - s*{slope})", f"{strength}*(s + c*{slope})"
    flow = nc.Flow(*formulas, c=axis.real, s=axis.imag, peak=peak, width=width, **values)
    first, last = -dice.between(0.2, 2), dice.choice((-1, -1, 1)) * dice.between(0.2, 2)
    controls = dice.choice((nc.Disc(1), nc.Disc(1), nc.Square(1)))
    problem = nc.Problem(flow, pair(axis * 1j * first), pair(axis * (length + 1j * last)), controls)

    # Slant into the jet so gently that the vehicle can hold its line, and follow the axis.
    edge, slant = min(3 * width, 0.2), min(4.5 * width * peak, length / 5)
    s = np.linspace(slant - first / 2, length - slant - abs(last) / 2, 2 if plain else 60)
    s, offsets = np.r_[s[0] - slant, s, s[-1] + slant], np.zeros(len(s) + 2)
    offsets[[0, -1]] = -edge, math.copysign(edge, last)
    lane = axis * (s + 1j * (offsets + bend * np.sin(wave * s)))
    known = math.inf
    if plain and isinstance(controls, nc.Disc):
        known = _by_snell(lambda z: peak * _PROFILES[profile](z), width, length, (first, last))
    return Case(problem, finest=width, hints=[lane], known=known)


def _by_snell(
    jet: Callable[[float], float], width: float, length: float, offsets: Sequence[float]
) -> float:
    """The time to refract into a straight jet, ride beside its axis and refract out again.

    It is infinite if the trip is too short for that.
    """
    beside = 1e-4  # In widths. Riding there loses 1e-8 of the time.
    top = 1 + jet(0)

    def rates(log_z: float) -> complex:
        """The time, and as the imaginary part the way made along the jet, for a step across it."""
        z = math.exp(log_z)
        cosine = 1 / (top - jet(z))
        return z * width * complex(1, jet(z) + cosine) / math.sqrt(1 - cosine**2)

    # In pieces, since over the whole way quad can misjudge its error at the jet's flank.
    cuts = [np.linspace(math.log(beside), math.log(abs(offset) / width), 20) for offset in offsets]
    spans = [span for each in cuts for span in itertools.pairwise(each)]
    spent = sum(quad(rates, *span, complex_func=True, epsrel=1e-8)[0] for span in spans)
    ride = length - spent.imag
    return float(spent.real + ride / (1 + jet(beside))) if ride > 0 else math.inf


def _thin(dice: Dice) -> Case:
    return _jet(dice, dice.scale(0.003, 0.1), dice.choice((10, dice.between(6, 14))))


def _ridges(dice: Dice) -> Case:
    width = dice.scale(0.03, 0.3)
    return _jet(dice, width, round(width * dice.scale(300, 2500)))


def _specks(dice: Dice) -> Case:
    """A small fierce eddy, or a brief gust, near the straight way."""
    size, goal = dice.scale(0.01, 0.2), complex(dice.between(4, 8), dice.between(-3, 3))
    if dice.random() < 0.4:
        gust = "exp(-((t - when)/size)**2)"
        values = {"a": dice.signed(0.5, 4), "b": dice.signed(0.5, 4), "when": dice.between(1, 3)}
        flow = nc.Flow(f"a*{gust}", f"b*{gust}*(1 + sin(x1)/2)", size=size, **values)
        return Case(nc.Problem(flow, (0, 0), pair(goal), dice.controls()), finest=size)
    centre = goal * complex(dice.between(0.2, 0.8), dice.between(-0.02, 0.02))
    spin, swirl = dice.signed(1, 6), "spin/size*exp(-((x1 - a)**2 + (x2 - b)**2)/size**2)"
    formulas = f"(b - x2)*{swirl}", f"(x1 - a)*{swirl}"
    flow = nc.Flow(*formulas, spin=spin, size=size, a=centre.real, b=centre.imag)
    way = goal / abs(goal)
    past = centre + way * size * (np.linspace(-2, 2, 7) - 0.7j * np.sign(spin))
    return Case(nc.Problem(flow, (0, 0), pair(goal), dice.controls()), size, [past])


def _groynes(dice: Dice) -> Case:
    """Thin land at any angle: a spike from a shore, or a wall that stands free."""
    width, place, reach = dice.scale(0.004, 0.08), dice.between(2, 8), dice.between(0.3, 1.5)
    lean = dice.choice((0, dice.between(-0.6, 0.6)))
    across, values = (
        "((x1 - place - lean*x2)/width)",
        {"place": place, "lean": lean, "width": width},
    )
    spike, wall = f"(1 + reach)*exp(-{across}**2) - 1 - x2", f"1 - {across}**2 - (x2/reach)**2"
    shore = nc.Shore(spike if dice.random() < 0.5 else wall, reach=reach, **values)
    flow = dice.choice((STILL, dice.breeze()))
    problem = nc.Problem(flow, (0, 0), (10, dice.choice((0, 0.2))), dice.controls(), [shore])
    tips = [[complex(place + lean * x2, x2)] for x2 in (1.02 * reach, -1.02 * reach)]
    return Case(problem, width / 2, tips)


def _eddies(dice: Dice) -> Case:
    """Waves of a stream function, whose current is often faster than the vehicle."""
    v1, v2, values, strength = [], [], dict[str, float](), dice.between(0.25, 0.6)
    for i in range(_MODES):
        wave = f"cos(k{i}*x1 + l{i}*x2 + w{i}*t + f{i})"
        v1.append(f"a{i}*{wave}")
        v2.append(f"b{i}*{wave}")
        k = complex(*dice.polar(0.8, 4))
        v = -1j * strength * k / abs(k)
        numbers = v.real, v.imag, k.real, k.imag, dice.uniform(-1, 1), dice.uniform(0, math.tau)
        values |= {f"{name}{i}": round(x, 3) for name, x in zip("abklwf", numbers, strict=True)}
    flow = nc.Flow("+".join(v1), "+".join(v2), **values)
    return Case(nc.Problem(flow, (0, 0), dice.polar(3, 9), dice.controls()))


def _archipelago(dice: Dice) -> Case:
    start, goal = (0.0, 0.0), (dice.between(-2, 2), -10.0)
    islands = [
        nc.Island((dice.between(-4, 4), dice.between(-9, -1)), dice.between(0.1, 0.7))
        for _ in range(dice.randint(10, 45))
    ]
    flow = dice.choice((STILL, dice.breeze(), dice.breeze()))
    return Case(nc.Problem(flow, start, goal, dice.controls(), islands, dice.departure()))


DRAWS: dict[str, Callable[[Dice], Case]] = {
    draw.__name__.lstrip("_"): draw
    for draw in (_round, _ties, _thin, _ridges, _specks, _groynes, _eddies, _archipelago)
}
