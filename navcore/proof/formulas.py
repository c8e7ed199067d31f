"""A problem's formulas over boxes, in the proof's frame: the start is its origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from navcore.model.formula import X1, X2, T
from navcore.proof.intervals import ONE, ZERO, Interval
from navcore.proof.jets import Jet, Order, enclose


@dataclass(frozen=True)
class Formulas:
    """k formulas in t, x1 and x2. Boxes have the shape (n, 2), and the variables are numbered
    x1, x2, t.
    """

    expressions: Sequence[sympy.Expr]
    parameters: dict[sympy.Symbol, float]
    origin: tuple[float, float]

    def values(self, box: Interval, clock: Interval = ZERO) -> Interval:
        """Their ranges, of shape (n, k)."""
        return _table(len(box.lo), [jet.value for jet in self._jets(box, clock, False)])

    def derivatives(
        self, box: Interval, clock: Interval = ZERO
    ) -> tuple[Interval, Interval, Interval]:
        """The ranges of the values (n, k), gradients (n, k, 3) and Hessians (n, k, 3, 3)."""
        jets, count = self._jets(box, clock, True), len(box.lo)

        def slopes(orders: list[Order], *shape: int) -> Interval:
            table = _table(count, [jet.slopes.get(o, ZERO) for jet in jets for o in orders])
            return Interval(
                *(end.reshape(count, len(jets), *shape) for end in (table.lo, table.hi))
            )

        return (
            _table(count, [jet.value for jet in jets]),
            slopes([(i,) for i in range(3)], 3),
            slopes([(min(i, j), max(i, j)) for i in range(3) for j in range(3)], 3, 3),
        )

    def _jets(self, box: Interval, clock: Interval, with_slopes: bool) -> list[Jet]:
        x = box + self.origin
        # The clock is an array too: `enclose` takes whatever has no shape for a constant.
        variables = {X1: x[:, 0], X2: x[:, 1], T: Interval(clock.lo[None], clock.hi[None])}
        given = {
            symbol: Jet(value, {(i,): ONE} if with_slopes else {})
            for i, (symbol, value) in enumerate(variables.items())
        }
        given |= {name: Jet(Interval.point(value), {}) for name, value in self.parameters.items()}
        return enclose(self.expressions, given)


def _table(rows: int, columns: list[Interval]) -> Interval:
    table = Interval(np.zeros((rows, len(columns))), np.zeros((rows, len(columns))))
    for i, column in enumerate(columns):
        if column is not ZERO:
            table[:, i] = column
    return table
