"""The control set U: the velocities that the vehicle can make through the water."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from navcore.model.calculus import X1, X2, T, gradients, number, rates
from navcore.model.formulas import Formula, Formulas
from navcore.support.errors import ProblemError, positive

Array = NDArray[np.float64]


@dataclass(frozen=True, init=False, repr=False)
class Controls:
    """A ball of radius `speed`, in the norm that a subclass names."""

    #: A number, or the text of a formula if it `varies`.
    speed: float | str
    formulas: Formulas | None = field(init=False)

    def __init__(self, speed: Formula = 1.0, **parameters: Formula) -> None:
        formulas = None
        if parameters or isinstance(speed, str | sympy.Basic) or callable(speed):
            formulas = Formulas.read("the speed", [speed], parameters)
            if formulas.exact[0].is_Number and not parameters:
                speed, formulas = float(formulas.exact[0]), None
        speed = formulas.texts[0] if formulas else positive(speed, "the controls' speed")
        object.__setattr__(self, "speed", speed)
        object.__setattr__(self, "formulas", formulas)

    @property
    def varies(self) -> bool:
        """Whether the speed is a formula."""
        return self.formulas is not None

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.formulas.parameters if self.formulas else {}

    @property
    def parts(self) -> Mapping[str, str]:
        return self.formulas.parts if self.formulas else {}

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """t, x1, x2, then a symbol for each parameter."""
        return self.formulas.symbols if self.formulas else (T, X1, X2)

    @property
    def expression(self) -> sympy.Expr:
        """The speed in `symbols`; smooth, in a `Problem`."""
        return self.formulas.rounded.expressions[0] if self.formulas else self.exact

    @property
    def exact(self) -> sympy.Expr:
        """The `expression` with its kinks left sharp."""
        return self.formulas.exact[0] if self.formulas else number(float(self.speed))

    def speed_at(self, t: ArrayLike, x: ArrayLike) -> Array:
        """The speed at the flow's clock `t` and points `x` of shape (..., 2)."""
        if self.formulas is None:
            return np.full(_shape(t, x), self.speed, dtype=float)
        return self.formulas.evaluate((self.expression,), t, x)[..., 0]

    def speed_gradient(self, t: ArrayLike, x: ArrayLike) -> Array:
        """Its derivatives by x1 and x2, of shape (..., 2)."""
        if self.formulas is None:
            return np.zeros((*_shape(t, x), 2))
        return self.formulas.evaluate(gradients((self.expression,)), t, x)

    def speed_rate(self, t: ArrayLike, x: ArrayLike) -> Array:
        """Its derivative by t."""
        if self.formulas is None:
            return np.zeros(_shape(t, x))
        return self.formulas.evaluate(rates((self.expression,)), t, x)[..., 0]

    def norm(self, u: ArrayLike) -> Array:
        """The size of controls `u`, of shape (..., 2): at most the speed inside U."""
        raise NotImplementedError

    def reach(self, p: ArrayLike) -> Array:
        """The maximum of <p, u> over U at unit speed."""
        raise NotImplementedError

    def support(
        self, p: ArrayLike, t: ArrayLike | None = None, x: ArrayLike | None = None
    ) -> Array:
        """The maximum of <p, u> over U. It needs `t` and `x` if the speed varies."""
        if t is not None and x is not None:
            return self.speed_at(t, x) * self.reach(p)
        if self.varies:
            raise TypeError("the speed varies, so support needs t and x.")
        return float(self.speed) * self.reach(p)

    def __repr__(self) -> str:
        arguments = self.formulas.arguments() if self.formulas else repr(self.speed)
        return f"{type(self).__name__}(speed={arguments})"


class Square(Controls):
    """The paper's controls: |u1| <= speed and |u2| <= speed."""

    speed: float

    def __init__(self, speed: float = 1.0) -> None:
        if isinstance(speed, str) or callable(speed):
            raise ProblemError(
                "the square's speed must be a number; only Disc takes a formula for its speed."
            )
        super().__init__(positive(speed, "the controls' speed"))

    def norm(self, u: ArrayLike) -> Array:
        return np.asarray(np.abs(u).max(axis=-1))

    def reach(self, p: ArrayLike) -> Array:
        return np.asarray(np.abs(p).sum(axis=-1))


class Disc(Controls):
    """A boat with a top speed: |u| <= speed, in any direction.

    The speed may be a formula in t, x and y, with parameters:

    >>> float(Disc("1 + y/h", h=2).speed_at(0, (0, 1)))
    1.5
    """

    def norm(self, u: ArrayLike) -> Array:
        return np.asarray(np.linalg.norm(np.asarray(u), axis=-1))

    def reach(self, p: ArrayLike) -> Array:
        return self.norm(p)


def _shape(t: ArrayLike, x: ArrayLike) -> tuple[int, ...]:
    return np.broadcast_shapes(np.shape(t), np.shape(x)[:-1])
