"""The current v(t, x), given as two formulas."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from navcore.model.calculus import gradients, rates
from navcore.model.formulas import Formula, Formulas, HasFormulas, warn_of_hidden_coordinates
from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError

_NOT_GIVEN: Any = object()


@dataclass(frozen=True, init=False, repr=False)
class Flow(HasFormulas, Tabular):
    """The water's velocity, as formulas in t, x1 (or x), x2 (or y) and named parameters.

    A formula is text, a number, a sympy expression or a Python function of (t, x, y). A keyword
    whose value is a formula is a named part.

    >>> Flow("x1/4 + a*sin(pi*t)", "-x1**2", a=0.5).velocity(0, (1, 0))
    array([ 0.25, -1.  ])
    >>> Flow("-y/r", lambda t, x, y: np.cos(x), r="hypot(x, y)").velocity(0, (0, 2))
    array([-1.,  1.])
    """

    formulas: Formulas

    def __init__(self, v1: Formula, v2: Formula = _NOT_GIVEN, **parameters: Formula) -> None:
        if v2 is _NOT_GIVEN and (not callable(v1) or isinstance(v1, sympy.Basic)):
            raise ProblemError(
                'a flow needs v1 and v2, as in Flow("-y", 0), or one function that returns both.'
            )
        given = [v1] if v2 is _NOT_GIVEN else [v1, v2]
        warn_of_hidden_coordinates(parameters)
        object.__setattr__(self, "formulas", Formulas.read("the flow", given, parameters))

    @property
    def v1(self) -> str:
        return self.formulas.texts[0]

    @property
    def v2(self) -> str:
        return self.formulas.texts[1]

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """t, x1, x2, then a symbol for each parameter."""
        return self.formulas.symbols

    @property
    def expressions(self) -> tuple[sympy.Expr, ...]:
        """v1 and v2 as unevaluated sympy expressions in `symbols`; smooth, in a `Problem`."""
        return self.formulas.rounded.expressions

    @property
    def exact(self) -> tuple[sympy.Expr, ...]:
        """The `expressions` with their kinks left sharp."""
        return self.formulas.exact

    def velocity(self, t: ArrayLike, x: ArrayLike) -> NDArray[np.float64]:
        """v at the flow's clock `t` and points `x` of shape (..., 2)."""
        return self.formulas.evaluate(self.expressions, t, x)

    def jacobian(self, t: ArrayLike, x: ArrayLike) -> NDArray[np.float64]:
        """dv_i/dx_j, of shape (..., 2, 2)."""
        entries = self.formulas.evaluate(gradients(self.expressions), t, x)
        return entries.reshape(*entries.shape[:-1], 2, 2)

    def rate(self, t: ArrayLike, x: ArrayLike) -> NDArray[np.float64]:
        """dv/dt at a fixed place, of shape (..., 2)."""
        return self.formulas.evaluate(rates(self.expressions), t, x)

    def table(self) -> Table:
        values = ((name, f"{value:.10g}") for name, value in self.parameters.items())
        return Table("Flow", (), [("v1", self.v1), ("v2", self.v2), *self.parts.items(), *values])

    def __repr__(self) -> str:
        return f"Flow({self.formulas.arguments()})"
