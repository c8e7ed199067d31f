"""State constraints. Each is one or more boundaries, with water where g(x) <= 0."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from navcore.model.calculus import X1, X2, evaluate, gradients
from navcore.model.formulas import Formula, Formulas, HasFormulas
from navcore.model.pieces import pieces_of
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
    #: "bank", "island", "shore" or "polygon".
    kind: str = "shore"
    parameters: tuple[sympy.Symbol, ...] = _PARAMETERS
    #: The expression as it was before its corners were rounded off, if it had any.
    sharp: sympy.Expr | None = None
    #: Over what share of the trip they were rounded off.
    rounding: float = 0.0

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        return (X1, X2, *self.parameters[: len(self.values)])

    @property
    def exact(self) -> sympy.Expr:
        """The `expression` with its corners left sharp."""
        return self.expression if self.sharp is None else self.sharp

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

    def _is_land(self, x: NDArray[np.float64]) -> NDArray[np.bool_]:
        """So it is where g is undefined."""
        return ~(self.g(x) <= 0)

    def _evaluate(self, expressions: tuple[sympy.Expr, ...], x: ArrayLike) -> NDArray[np.float64]:
        x = np.asarray(x, dtype=float)
        return evaluate(expressions, self.symbols, x[..., 0], x[..., 1], *self.values)


class Constraint:
    """Land of any kind."""

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        raise NotImplementedError


@dataclass(frozen=True)
class Banks(Constraint):
    """A straight river: left <= x1 <= right. With None for one of them, it has a single bank."""

    left: float | None = -1.0
    right: float | None = 1.0

    def __post_init__(self) -> None:
        for side, far in (("left", -math.inf), ("right", math.inf)):
            given = getattr(self, side)
            is_open = given is None or (isinstance(given, float) and given == far)
            object.__setattr__(self, side, None if is_open else finite(given, f"the {side} bank"))
        if self.left is None and self.right is None:
            raise ProblemError("give at least one bank, as in Banks(None, 0), or leave them out.")
        if self.span[0] >= self.span[1]:
            raise ProblemError(
                f"the banks are the wrong way round or leave no water: left = {self.left:g} "
                f"must be below right = {self.right:g}, as in Banks(-1, 1)."
            )

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest x1 of the water, infinite where there is no bank."""
        left, right = self.left, self.right
        return -math.inf if left is None else left, math.inf if right is None else right

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        sides = ("left", _LEFT_BANK, self.left, -1), ("right", _RIGHT_BANK, self.right, 1)
        return tuple(
            Boundary(f"{side} bank", g, (x1,), sign, "bank")
            for side, g, x1, sign in sides
            if x1 is not None
        )


@dataclass(frozen=True)
class Island(Constraint):
    """A round island. It may overlap other land."""

    centre: tuple[float, float]
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "centre", point(self.centre, "the island's centre"))
        object.__setattr__(self, "radius", positive(self.radius, "the island's radius"))

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        return (Boundary("island", _CIRCLE, (*self.centre, self.radius), kind="island"),)


@dataclass(frozen=True, init=False, repr=False)
class Shore(HasFormulas, Constraint):
    """Water where an inequality in x and y holds, or where a formula `g` is at most zero.

    >>> [float(side.g((3, 0))) for side in Shore("abs(x) <= w", w=1).boundaries]
    [2.0, -4.0]
    """

    formulas: Formulas

    def __init__(self, g: Formula, **parameters: Formula) -> None:
        object.__setattr__(self, "formulas", Formulas.read("the shore", [g], parameters))
        if not self.boundaries:
            raise ProblemError(
                f"the shore's g = {self.g!r} is constant; it must depend on x1 or x2, "
                'as in Shore("x1 <= sin(x2)").'
            )

    @property
    def g(self) -> str:
        return self.formulas.texts[0]

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        symbols, values = self.formulas.symbols[3:], tuple(self.parameters.values())
        boundaries = []
        for piece in pieces_of(self.formulas.exact[0], symbols, values):
            smooth = self.formulas.round((piece,))
            side = Boundary("shore", smooth.expressions[0], values, parameters=symbols)
            share = dict(smooth.widths).get("corner")
            boundaries.append(replace(side, sharp=piece, rounding=share) if share else side)
        return tuple(boundaries)

    def __repr__(self) -> str:
        return f"Shore(g={self.formulas.arguments()})"


def boundaries_of(constraints: Sequence[Constraint]) -> tuple[Boundary, ...]:
    """Every boundary, in order. Those that share a name are numbered from 1."""
    boundaries = [boundary for constraint in constraints for boundary in constraint.boundaries]
    total, seen = Counter(boundary.name for boundary in boundaries), Counter[str]()
    for i, boundary in enumerate(boundaries):
        seen[boundary.name] += 1
        if total[boundary.name] > 1:
            boundaries[i] = replace(boundary, name=f"{boundary.name} {seen[boundary.name]}")
    return tuple(boundaries)
