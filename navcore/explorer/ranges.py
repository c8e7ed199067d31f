"""How far each slider reaches, in the problem's own units."""

import math
from dataclasses import dataclass

import sympy

from navcore.model.calculus import derivative
from navcore.model.constraints import Banks
from navcore.model.formula import X1, X2, T
from navcore.model.problem import Problem

_LEAST_STEPS = 80


@dataclass(frozen=True)
class Range:
    """The stops of a slider: whole multiples of a round `step`, from `low` to `high`."""

    low: float
    high: float
    step: float

    @classmethod
    def within(cls, low: float, high: float) -> "Range":
        # Far from zero, a span has to outlast rounding.
        high = max(high, low + 1e-9 * abs(low), low + 1e-30)
        step = round_down((high - low) / _LEAST_STEPS)
        first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
        return cls(tidy(first * step), tidy(last * step), step)

    def nearest(self, value: float) -> float:
        """The stop that is nearest to `value`, free of the browser's rounding noise."""
        return min(max(tidy(round(value / self.step) * self.step), self.low), self.high)

    def taking_in(self, value: float) -> "Range":
        if self.low - self.step < value < self.high + self.step:
            return self
        return Range.within(min(self.low, value), max(self.high, value))


def tidy(value: float) -> float:
    return float(f"{value:.14g}")


def round_down(size: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `size`."""
    power = 10.0 ** math.floor(math.log10(size) + 1e-9)
    return tidy(max(m * power for m in (1, 2, 5) if m * power <= size * (1 + 1e-8)))


def parameter_range(value: float) -> Range:
    """From zero to twice the value: a width or a period should keep its sign."""
    return Range.within(*sorted((0, 2 * value))) if value else Range.within(-1, 1)


def speed_range(problem: Problem) -> Range:
    return Range.within(problem.speed / 4, 2 * problem.speed)


def position_range(problem: Problem, axis: int) -> Range:
    """Half the trip beyond either end, as far as the banks allow."""
    reach = problem.distance / 2
    ends = problem.start[axis], problem.target.a[axis], problem.target.b[axis]
    low, high = min(ends) - reach, max(ends) + reach
    for banks in problem.constraints:
        if isinstance(banks, Banks) and axis == 0:
            low, high = max(low, banks.span[0]), min(high, banks.span[1])
    return Range.within(low, high)


def departure_range(problem: Problem) -> Range:
    """The longest period of the flow; or, if it has none, the trip's time in still water."""
    trip = problem.distance / problem.speed
    span = max(_periods(problem), default=trip)
    low = span * math.floor(problem.departure / span)
    return Range.within(low, low + span)


def _periods(problem: Problem) -> list[float]:
    flow = problem.flow
    waves = (wave for v in flow.expressions for wave in v.atoms(sympy.sin, sympy.cos))
    rates = (derivative(wave.args[0], T) for wave in waves)
    steady = tuple(rate for rate in rates if not rate.has(T, X1, X2))
    sizes = abs(flow.formulas.evaluate(steady, 0, (0, 0))).tolist()
    return [math.tau / size for size in sizes if 1e-30 < size < 1e30]
