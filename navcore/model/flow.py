"""The current v(t, x), given as two formulas."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from types import MappingProxyType

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from navcore.model.calculus import derivative, vectorised
from navcore.model.formula import X1, X2, T, as_text, can_name_parameter, parse
from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError, brief, finite


@dataclass(frozen=True, init=False, repr=False)
class Flow(Tabular):
    """The water's velocity, as formulas in t, x1, x2 and named parameters.

    >>> Flow("x1/4 + a*sin(pi*t)", "-x1**2", a=0.5).velocity(0, (1, 0))
    array([ 0.25, -1.  ])
    """

    v1: str
    v2: str
    _values: tuple[tuple[str, float], ...]

    def __init__(self, v1: str | float, v2: str | float, **parameters: float) -> None:
        for name in parameters:
            if not can_name_parameter(name):
                raise ProblemError(
                    f"{brief(name)} cannot name a parameter of the flow; "
                    "choose a word that is no variable or function, such as 'a'."
                )
        values = tuple((n, finite(v, f"the parameter {n}")) for n, v in sorted(parameters.items()))
        object.__setattr__(self, "v1", as_text(v1, "the flow's v1"))
        object.__setattr__(self, "v2", as_text(v2, "the flow's v2"))
        object.__setattr__(self, "_values", values)
        _ = self.expressions  # A bad formula fails here, not in the solver.

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of each named parameter, in alphabetical order."""
        return MappingProxyType(dict(self._values))

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """t, x1, x2, then a symbol for each parameter."""
        return (T, X1, X2, *(sympy.Symbol(name) for name, _ in self._values))

    @property
    def expressions(self) -> tuple[sympy.Expr, sympy.Expr]:
        """v1 and v2 as unevaluated sympy expressions in `symbols`."""
        names = ("t", "x1", "x2", *self.parameters)
        return parse(self.v1, names, "the flow's v1"), parse(self.v2, names, "the flow's v2")

    def replace(self, **parameters: float) -> "Flow":
        """The same formulas with some parameters changed."""
        for name in parameters.keys() - self.parameters.keys():
            known = ", ".join(self.parameters) or "none"
            raise ProblemError(f"the flow has no parameter {name!r}; it has: {known}.")
        return Flow(self.v1, self.v2, **{**self.parameters, **parameters})

    def velocity(self, t: ArrayLike, x: ArrayLike) -> NDArray[np.float64]:
        """v at the flow's clock `t` and points `x` of shape (..., 2)."""
        return evaluate_in(self, self.expressions, t, x)

    def jacobian(self, t: ArrayLike, x: ArrayLike) -> NDArray[np.float64]:
        """dv_i/dx_j, of shape (..., 2, 2)."""
        entries = evaluate_in(self, gradients(self.expressions), t, x)
        return entries.reshape(*entries.shape[:-1], 2, 2)

    def table(self) -> Table:
        rows = [("v1", self.v1), ("v2", self.v2), *((n, f"{v:.10g}") for n, v in self._values)]
        return Table("Flow", (), rows)

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self._values)
        return f"Flow({self.v1!r}, {self.v2!r}{values})"


@lru_cache(maxsize=256)
def gradients(expressions: tuple[sympy.Expr, ...]) -> tuple[sympy.Expr, ...]:
    """The exact derivatives of each expression by x1 and by x2, in that order."""
    return tuple(derivative(expression, x) for expression in expressions for x in (X1, X2))


def evaluate(
    expressions: tuple[sympy.Expr, ...], symbols: tuple[sympy.Symbol, ...], *values: ArrayLike
) -> NDArray[np.float64]:
    """The expressions, along a last axis, at broadcast values. NaN where one is undefined."""
    arrays = [np.asarray(value, dtype=float) for value in values]
    result = np.empty((*np.broadcast_shapes(*(a.shape for a in arrays)), len(expressions)))
    with np.errstate(all="ignore"):
        for i, column in enumerate(vectorised(expressions, symbols)(*arrays)):
            result[..., i] = column
    return result


def evaluate_in(
    flow: Flow, expressions: tuple[sympy.Expr, ...], t: ArrayLike, x: ArrayLike
) -> NDArray[np.float64]:
    """Expressions in the flow's symbols, at its clock `t` and points `x` of shape (..., 2)."""
    x = np.asarray(x, dtype=float)
    return evaluate(expressions, flow.symbols, t, x[..., 0], x[..., 1], *flow.parameters.values())
