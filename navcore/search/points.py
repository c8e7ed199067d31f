"""Places as complex numbers, which the engine uses, and as the pairs that the model uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]


def as_complex(points: Any) -> Points:
    return np.asarray(np.asarray(points, dtype=float) @ (1, 1j))


def as_pairs(z: Points) -> NDArray[np.float64]:
    return np.stack([z.real, z.imag], axis=-1)
