"""The control set U: the velocities that the vehicle can make through the water."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.support.errors import positive


@dataclass(frozen=True)
class Controls:
    """A ball of radius `speed`, in the norm that a subclass names."""

    speed: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "speed", positive(self.speed, "the controls' speed"))

    def norm(self, u: ArrayLike) -> NDArray[np.float64]:
        """The size of controls `u`, of shape (..., 2): at most `speed` inside U."""
        raise NotImplementedError

    def support(self, p: ArrayLike) -> NDArray[np.float64]:
        """The maximum of <p, u> over U."""
        raise NotImplementedError


@dataclass(frozen=True)
class Square(Controls):
    """The paper's controls: |u1| <= speed and |u2| <= speed."""

    def norm(self, u: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.abs(u).max(axis=-1))

    def support(self, p: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(self.speed * np.abs(p).sum(axis=-1))


@dataclass(frozen=True)
class Disc(Controls):
    """A boat with a top speed: |u| <= speed, in any direction."""

    def norm(self, u: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.linalg.norm(np.asarray(u), axis=-1))

    def support(self, p: ArrayLike) -> NDArray[np.float64]:
        return self.speed * self.norm(p)
