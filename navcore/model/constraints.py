"""State constraints. Each is one or more boundaries, with water where g(x) <= 0."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from navcore.model.flow import evaluate, gradients
from navcore.model.formula import X1, X2, as_text, parse
from navcore.support.errors import ProblemError, finite, point, positive

# Positions and sizes are parameters, so that moving a bank or an island compiles nothing.
_A, _B, _C = _PARAMETERS = sympy.symbols("a b c")
_LEFT_BANK, _RIGHT_BANK = _A - X1, X1 - _A
_CIRCLE = _C - sympy.sqrt((X1 - _A) ** 2 + (X2 - _B) ** 2)


@dataclass(frozen=True)
class Boundary:
    """One inequality g(x) <= 0: `expression`, in `symbols`, with `values` for the parameters."""

    name: str
    expression: sympy.Expr
    values: tuple[float, ...] = ()
    #: How its multiplier counts in the paper's single mu, which belongs to x1 on both banks.
    sign: int = 1

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        return (X1, X2, *_PARAMETERS[: len(self.values)])

    def g(self, x: ArrayLike) -> NDArray[np.float64]:
        """g at points of shape (..., 2)."""
        return self._evaluate((self.expression,), x)[..., 0]

    def gradient(self, x: ArrayLike) -> NDArray[np.float64]:
        """The gradient of g, which points to the land."""
        return self._evaluate(gradients((self.expression,)), x)

    def hessian(self, x: ArrayLike) -> NDArray[np.float64]:
        """The second derivatives of g, of shape (..., 2, 2)."""
        entries = self._evaluate(gradients(gradients((self.expression,))), x)
        return entries.reshape(*entries.shape[:-1], 2, 2)

    def _evaluate(self, expressions: tuple[sympy.Expr, ...], x: ArrayLike) -> NDArray[np.float64]:
        x = np.asarray(x, dtype=float)
        return evaluate(expressions, self.symbols, x[..., 0], x[..., 1], *self.values)


@dataclass(frozen=True)
class Banks:
    """A straight river: left <= x1 <= right."""

    left: float = -1.0
    right: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "left", finite(self.left, "the left bank"))
        object.__setattr__(self, "right", finite(self.right, "the right bank"))
        if self.left >= self.right:
            raise ProblemError(
                f"the banks are the wrong way round or leave no water: left = {self.left:g} "
                f"must be below right = {self.right:g}, as in Banks(-1, 1)."
            )

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        return (
            Boundary("left bank", _LEFT_BANK, (self.left,), sign=-1),
            Boundary("right bank", _RIGHT_BANK, (self.right,)),
        )


@dataclass(frozen=True)
class Island:
    """A round island. It may overlap other land."""

    centre: tuple[float, float]
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "centre", point(self.centre, "the island's centre"))
        object.__setattr__(self, "radius", positive(self.radius, "the island's radius"))

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        return (Boundary("island", _CIRCLE, (*self.centre, self.radius)),)


@dataclass(frozen=True)
class Shore:
    """Any smooth shore: water where the formula `g`, in x1 and x2, is at most zero."""

    g: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "g", as_text(self.g, "the shore's g"))
        if self.boundaries[0].expression.is_number:
            raise ProblemError(
                f"the shore's g = {self.g!r} is constant; it must depend on x1 or x2, "
                'as in Shore("x1 - sin(x2)").'
            )

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        return (Boundary("shore", parse(self.g, ("x1", "x2"), "the shore's g")),)


Constraint = Banks | Island | Shore


def boundaries_of(constraints: Sequence[Constraint]) -> tuple[Boundary, ...]:
    """Every boundary, in order. Those that share a name are numbered from 1."""
    boundaries = [boundary for constraint in constraints for boundary in constraint.boundaries]
    total, seen = Counter(boundary.name for boundary in boundaries), Counter[str]()
    for i, boundary in enumerate(boundaries):
        seen[boundary.name] += 1
        if total[boundary.name] > 1:
            boundaries[i] = replace(boundary, name=f"{boundary.name} {seen[boundary.name]}")
    return tuple(boundaries)
