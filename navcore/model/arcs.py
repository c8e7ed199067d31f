"""What a route is made of, whichever solver made it: its arcs, and its values at given times."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.support.errors import ProblemError

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["free", "ride", "singular", "jump", "hold"]

# `sample()` gives this many even times: enough for a smooth picture.
_DEFAULT_SAMPLES = 201


@dataclass(frozen=True)
class Arc:
    """A piece of a route on which the control is smooth. Times count from departure.

    `kind` is "free" (open water), "ride" (along `constraint`), "singular" (a component of p stays
    zero in open water), "jump" (of mu, in no time) or "hold" (waiting on a shore with p = 0).
    `control` is the square's constant u on a free arc, and None otherwise.
    """

    kind: Kind
    constraint: str | None
    start: float
    end: float
    control: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """A route at n times `t`: `x`, `u`, `psi` and `p` have shape (n, 2), and `mu` (n,).

    `multipliers` has a column for each of the problem's boundaries g_k, and
    psi = p + sum_k multipliers_k grad g_k, over all but polygons, whose gradient is not
    continuous. `mu` is their sum in the paper's convention.
    """

    t: NDArray[np.float64]
    x: NDArray[np.float64]
    u: NDArray[np.float64]
    psi: NDArray[np.float64]
    p: NDArray[np.float64]
    mu: NDArray[np.float64]
    multipliers: NDArray[np.float64]

    def __post_init__(self) -> None:
        for array in vars(self).values():
            array.setflags(write=False)

    def __len__(self) -> int:
        return len(self.t)

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each time, with the columns t, x1, x2, u1, u2, psi1, psi2, p1, p2 and mu."""
        import pandas as pd

        vectors = {"x": self.x, "u": self.u, "psi": self.psi, "p": self.p}
        parts = {f"{name}{i + 1}": rows[:, i] for name, rows in vectors.items() for i in (0, 1)}
        return pd.DataFrame({"t": self.t, **parts, "mu": self.mu})


def sample_times(
    elapsed: ArrayLike | None, time: float, arcs: Sequence[Arc]
) -> NDArray[np.float64]:
    """`elapsed` as an array of times in [0, time]. By default, even ones and each arc's start."""
    if elapsed is None:
        return np.union1d(np.linspace(0, time, _DEFAULT_SAMPLES), [arc.start for arc in arcs])
    try:
        t = np.array(elapsed, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ProblemError(f"the times must be numbers, not {reprlib.repr(elapsed)}.") from None
    # A time that was printed to nine digits may lie just outside.
    outside = ~(np.abs(t - time / 2) <= time * (0.5 + 1e-9))
    if outside.any():
        raise ProblemError(
            f"the time {t[outside][0]:.10g} is outside the route; times count from departure "
            f"and run from 0 to {time:.10g}."
        )
    return np.asarray(np.clip(t, 0, time))
