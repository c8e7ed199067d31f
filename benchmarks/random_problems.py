"""Seeded random problems that are smooth and of moderate size. `hard_problems` has the rest.

Nothing here looks at a solver. Nor does anything ensure that a goal can be reached.
"""

import math
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike

import navcore as nc
from navcore.model.constraints import Constraint
from navcore.model.controls import Controls

Point = tuple[float, float]
RIVER = nc.Banks(-1, 1)


class Case(NamedTuple):
    """A problem, with what its maker knows about it."""

    problem: nc.Problem
    #: The width of the thinnest feature of its flow or its land.
    finest: float = math.inf
    #: Waypoints, as complex numbers, of routes that may be good.
    hints: Sequence[ArrayLike] = ()
    #: The time of a route that was worked out by hand.
    known: float = math.inf


class Dice(random.Random):
    """Short numbers, so that a problem can be typed again from its repr."""

    def between(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 3)

    def signed(self, low: float, high: float) -> float:
        return self.choice((-1, 1)) * self.between(low, high)

    def scale(self, low: float, high: float) -> float:
        """Even in the logarithm, to two digits."""
        return float(f"{low * (high / low) ** self.random():.2g}")

    def controls(self) -> Controls:
        return self.choice((nc.Square, nc.Disc))(self.choice((1, 1, self.between(0.8, 1.4))))

    def departure(self) -> float:
        return self.choice((0, self.between(0, 4), self.between(10, 200)))

    def ends(self, low: float = 3, high: float = 7) -> tuple[Point, Point]:
        return (self.between(-0.9, 0.9), 0), (self.between(-0.9, 0.9), -self.between(low, high))

    def river(self, tide: float, spread: float = 0.3) -> nc.Flow:
        """The paper's kind of flow, with a cross-tide of this amplitude."""
        return nc.Flow(
            "spread*x1 + drift*x2 + tide*sin(rate*t)",
            "-shear*(x1 - lane)**2 - pulse*sin(rate*t/2)**2",
            spread=self.between(-spread, spread),
            drift=self.choice((0, self.between(-0.03, 0.03))),
            tide=tide,
            rate=self.between(1, 4),
            shear=self.between(0.4, 1.4),
            lane=self.choice((0, self.between(-0.3, 0.3))),
            pulse=self.choice((0, self.between(0, 0.6))),
        )

    def gentle_river(self) -> nc.Flow:
        return self.river(tide=self.choice((0, self.signed(0.1, 0.45), self.signed(0.1, 0.45))))

    def mid_river(self, bend: float = 0) -> nc.Flow:
        """Fastest along a lane, which `bend` makes wind."""
        return nc.Flow(
            "tide*sin(rate*t)",
            "-peak*(1 - (x1 - lane - bend*sin(wave*x2))**2)",
            tide=self.choice((0, self.signed(0.1, 0.7))),
            rate=self.between(1, 4),
            peak=self.between(0.4, 1.4),
            lane=self.between(-0.3, 0.3),
            bend=bend,
            wave=self.between(0.5, 1.3),
        )

    def breeze(self) -> nc.Flow:
        """A current that is weaker than the vehicle near the origin."""
        return nc.Flow(
            "a + tide*sin(rate*t)",
            "b + shear*sin(x1)",
            a=self.between(-0.25, 0.25),
            b=self.between(-0.4, 0.2),
            tide=self.between(0, 0.4),
            rate=self.between(1, 4),
            shear=self.between(-0.4, 0.4),
        )

    def polar(self, low: float, high: float) -> Point:
        angle, radius = self.uniform(0, 2 * math.pi), self.uniform(low, high)
        return round(radius * math.cos(angle), 3), round(radius * math.sin(angle), 3)


def _regular(dice: Dice) -> nc.Problem:
    return nc.Problem(dice.gentle_river(), *dice.ends(), nc.Square(1), [RIVER], dice.departure())


def _irregular(dice: Dice) -> nc.Problem:
    if dice.random() < 0.65:
        flow, departure = dice.river(tide=dice.signed(0.9, 1.6)), dice.departure()
    else:
        gust = "(push*x1 + side)*exp(-sharp*(t - peak)**2)"
        push, side = dice.signed(1, 2.2), dice.between(-0.6, 0.6)
        sharp, peak = dice.between(1, 4), dice.between(1, 2.5)
        flow, departure = nc.Flow(gust, "-x1**2", push=push, side=side, sharp=sharp, peak=peak), 0
    controls = dice.choice((nc.Square(1), nc.Square(1), nc.Disc(1)))
    return nc.Problem(flow, *dice.ends(4, 7), controls, [RIVER], departure)


def _singular(dice: Dice) -> nc.Problem:
    flow = dice.mid_river(bend=dice.choice((0, dice.between(0.1, 0.5))))
    start, goal = dice.ends()
    if dice.random() < 0.6:
        return nc.Problem(flow, start, goal, nc.Square(1), [RIVER], dice.departure())
    # The same river turned on its side, where u2 is the singular control.
    turned = nc.Flow(_swap(flow.v2), _swap(flow.v1), **flow.parameters)
    shores = dice.choice(([], [nc.Shore("x2 - 1"), nc.Shore("-1 - x2")]))
    return nc.Problem(turned, start[::-1], goal[::-1], nc.Square(1), shores, dice.departure())


def _swap(formula: str) -> str:
    return formula.replace("x1", "#").replace("x2", "x1").replace("#", "x2")


def _ends(dice: Dice) -> nc.Problem:
    first, last = dice.choice(((True, False), (False, True), (True, True)))
    start, goal = dice.ends()
    constraints: list[Constraint]
    if dice.random() < 0.6:
        flow, constraints = dice.choice((dice.gentle_river, dice.mid_river))(), [RIVER]
        on_shore = (dice.choice((-1.0, 1.0)), start[1]), (dice.choice((-1.0, 1.0)), goal[1])
    else:
        islands = [nc.Island(centre, dice.between(0.3, 0.9)) for centre in (start, goal)]
        flow, constraints = dice.breeze(), [*islands[: int(first)], *islands[2 - last :]]
        on_shore = _on(islands[0], dice), _on(islands[1], dice)
    start, goal = on_shore[0] if first else start, on_shore[1] if last else goal
    return nc.Problem(flow, start, goal, dice.controls(), constraints, dice.departure())


def _on(island: nc.Island, dice: Dice) -> Point:
    angle, (x1, x2) = dice.uniform(0, 2 * math.pi), island.centre
    return x1 + island.radius * math.cos(angle), x2 + island.radius * math.sin(angle)


def _long(dice: Dice) -> nc.Problem:
    flow = dice.choice(
        (dice.gentle_river().replace(drift=0), dice.mid_river(), dice.mid_river(bend=0.2))
    )
    return nc.Problem(flow, *dice.ends(20, 60), dice.controls(), [RIVER], dice.departure())


def _upstream(dice: Dice) -> nc.Problem:
    flow = dice.choice((dice.gentle_river, dice.mid_river))()
    goal, start = dice.ends(1.5, 4)
    return nc.Problem(flow, start, goal, dice.controls(), [RIVER], dice.departure())


def _disc(dice: Dice) -> nc.Problem:
    disc = nc.Disc(dice.between(0.6, 1.3))
    if dice.random() < 0.5:
        flow = dice.choice((dice.gentle_river(), dice.mid_river(bend=dice.between(0, 0.4))))
        return nc.Problem(flow, *dice.ends(), disc, [RIVER], dice.departure())
    # Shear and spin, which outrun the vehicle away from the origin.
    flow = nc.Flow(
        "-sink*x1 - (shear + spin*cos(rate*t))*x2",
        "spin*cos(rate*t)*x1 - sink*x2",
        sink=dice.choice((0, dice.between(-0.1, 0.3))),
        shear=dice.signed(0.4, 1.2),
        spin=dice.choice((0, dice.signed(0.2, 1))),
        rate=dice.between(0, 2),
    )
    return nc.Problem(flow, dice.polar(2, 4), dice.polar(0, 1), disc, [], dice.departure())


def _vortices(dice: Dice) -> nc.Problem:
    if dice.random() < 0.3:
        phase = "(x1 - sway*sin(rate*t))"
        formulas = f"-a*sin{phase}*cos(x2)", f"a*cos{phase}*sin(x2)"
        values = {"a": dice.between(0.5, 1.8), "sway": dice.between(0, 0.6)}
        flow = nc.Flow(*formulas, rate=dice.between(0.5, 2), **values)
    else:
        v1, v2, values = [], [], {}
        for i in range(dice.randint(1, 4)):
            core = f"(3*((x1 - a{i})**2 + (x2 - b{i})**2) + 1)"
            v1.append(f"s{i}*(b{i} - x2)/{core}")
            v2.append(f"s{i}*(x1 - a{i})/{core}")
            values[f"a{i}"], values[f"b{i}"] = dice.between(0.5, 5.5), dice.between(-1.5, 3)
            values[f"s{i}"] = dice.signed(1, 5)
        flow = nc.Flow(" + ".join(v1), " + ".join(v2), **values)
    return nc.Problem(flow, (0, 0), (dice.between(4, 6), dice.between(-1, 3)), dice.controls())


def _islands(dice: Dice) -> nc.Problem:
    start, goal = dice.ends(4.5, 7)
    in_river = dice.random() < 0.6
    islands: list[nc.Island] = []
    for _ in range(dice.randint(1, 4)):
        x1 = dice.choice((dice.between(-0.7, 0.7), dice.signed(0.8, 1.1)))
        x2 = dice.between(goal[1] + 1.3, -1.3)
        if islands and dice.random() < 0.4:
            # Next to the last one, so that the two overlap.
            (a, b), (da, db) = islands[-1].centre, dice.polar(0.2, 0.45)
            x1, x2 = round(a + da, 3), round(min(max(b + db, goal[1] + 1), -1), 3)
        islands.append(nc.Island((x1, x2), dice.between(0.2, 0.55 if in_river else 0.9)))
    flow = dice.choice((dice.gentle_river, dice.mid_river))() if in_river else dice.breeze()
    constraints: list[Constraint] = [RIVER, *islands] if in_river else [*islands]
    return nc.Problem(flow, start, goal, dice.controls(), constraints, dice.departure())


def _shores(dice: Dice) -> nc.Problem:
    start, goal = dice.ends(5, 7)
    kind, middle = dice.choice(("meander", "headland", "oval")), dice.between(2.2, 2.8)
    constraints: list[Constraint]
    if kind == "meander":
        swing, wave, half = dice.between(0.4, 1), dice.between(0.7, 1.4), dice.between(0.35, 0.7)
        axis = f"{swing}*sin({wave}*x2)"
        constraints = [nc.Shore(f"x1 - {axis} - {half}"), nc.Shore(f"{axis} - {half} - x1")]
        start = round(start[0] * half, 3), 0
        goal = round(swing * math.sin(wave * goal[1]) + goal[0] * half, 3), goal[1]
        return nc.Problem(dice.breeze(), start, goal, dice.controls(), constraints)
    if kind == "headland":
        side, reach, sharp = dice.choice(("", "-")), dice.between(0.6, 1.5), dice.between(1, 4)
        shore = nc.Shore(f"{side}x1 - 1.1 + {reach}*exp(-{sharp}*(x2 + {middle})**2)")
    else:
        across, a, b = dice.between(-0.9, 0.9), dice.between(0.25, 0.7), dice.between(0.3, 1.3)
        power = dice.choice((2, 2, 4))
        shore = nc.Shore(f"1 - ((x1 - ({across}))/{a})**{power} - ((x2 + {middle})/{b})**{power}")
    constraints = [RIVER, shore]
    if dice.random() < 0.5:
        centre = dice.between(-0.9, 0.9), round(dice.uniform(-1, 1) - middle, 3)
        constraints.append(nc.Island(centre, dice.between(0.2, 0.4)))
    flow = dice.choice((dice.gentle_river, dice.mid_river, dice.breeze))()
    return nc.Problem(flow, start, goal, dice.controls(), constraints, dice.departure())


def _units(dice: Dice) -> nc.Problem:
    half, length = dice.randrange(200, 1500, 50), dice.randrange(2000, 9000, 100)
    speed = dice.between(1.2, 3)
    # Map coordinates put the channel far from the origin.
    east, north = dice.choice(((0, 0), (545_000, 4_185_000)))
    flow = nc.Flow(
        "cross*sin(2*pi*t/44712 + 1)",
        "(mean + tide*cos(2*pi*t/44712))*(1 - ((x1 - east)/half)**2)",
        cross=dice.choice((0, dice.between(0, 0.5))),
        mean=dice.between(-0.2, 0.2),
        tide=dice.between(0.6, 2),
        half=half,
        east=east,
    )
    start = east + round(half * dice.uniform(-0.9, 0.9)), north
    goal = east + round(half * dice.uniform(-0.9, 0.9)), north + length
    constraints: list[Constraint] = [nc.Banks(east - half, east + half)]
    if dice.random() < 0.4:
        centre = east + round(half * dice.uniform(-1, 1)), north + length / 2
        constraints.append(nc.Island(centre, round(half * dice.uniform(0.15, 0.5))))
    controls = dice.choice((nc.Disc, nc.Disc, nc.Square))(speed)
    return nc.Problem(flow, start, goal, controls, constraints, dice.randrange(0, 90_000, 60))


def _squalls(dice: Dice) -> nc.Problem:
    """Two hard things at once: land in the way, and a tide as strong as the vehicle."""
    problem = _islands(dice)
    return problem.replace(tide=dice.signed(0.8, 1.3))


DRAWS: dict[str, Callable[[Dice], nc.Problem]] = {
    draw.__name__.lstrip("_"): draw
    for draw in (
        *(_regular, _irregular, _singular, _ends, _long, _upstream),
        *(_disc, _vortices, _islands, _shores, _units, _squalls),
    )
}
TOPICS = tuple(DRAWS)


def topic(seed: int) -> str:
    """Topics take turns, so any run of `len(TOPICS)` seeds has one problem of each."""
    return TOPICS[seed % len(TOPICS)]


def draw(seed: int) -> nc.Problem:
    """The problem with this seed."""
    return DRAWS[topic(seed)](Dice(seed))
