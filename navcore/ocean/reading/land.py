"""How a file marks land, besides leaving values out: by a mask, or by zeros."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from navcore.ocean.earth import Array
from navcore.ocean.grids import Flags, Vectors, Window
from navcore.ocean.reading.files import File, attribute, name_of, words
from navcore.support.errors import ProblemError, brief

_MASK = re.compile(
    r"((land|sea|water|ocean|wet|dry|wetdry|binary)_?)*[t]?mask(_rho|_t|_land|_sea)?"
    r"|lsm|land|wet|wet_cells|wet_nodes|kmt|kmu"
)
_WATER_WORDS = {"water", "sea", "ocean", "wet", "wetdry", "rho", "tmask", "kmt", "kmu"}
# Zeros beside water this slow, as a share of the fastest, are a current that has died away.
_FADED = 0.01


@dataclass(frozen=True, eq=False)
class Mask:
    """A variable that is 0 on one side of the coast and 1 or more on the other."""

    variable: xr.DataArray
    one_is_water: bool

    def water(self, values: Array) -> Flags:
        return np.asarray(values > 0.5 if self.one_is_water else values < 0.5)

    def __str__(self) -> str:
        return f"{self.variable.name} is {int(not self.one_is_water)}"


def read_masks(
    files: list[File],
    dims: tuple[Any, ...],
    option: str | None,
    read: Callable[[xr.DataArray], Array],
    values: Vectors,
) -> list[Mask]:
    """The masks on the grid's `dims`. `read` gives one at the cells of the sample `values`."""
    fields = {name_of(x): x for f in files[::-1] for x in f.variables() if set(dims) <= set(x.dims)}
    if option in ("missing", "zeros"):
        return []
    if option is not None:
        name, _, value = (part.strip() for part in str(option).lower().partition("="))
        if name not in fields or value not in ("0", "1"):
            raise ProblemError(
                "land= must be 'missing', 'zeros', or a variable on the grid with its value on "
                f"land, such as 'mask=0'; not {brief(option)}."
            )
        return [Mask(fields[name], value == "0")]
    masks = []
    for name, x in fields.items():
        if _MASK.fullmatch(name) or attribute(x, "standard_name") in (
            "land_binary_mask",
            "sea_binary_mask",
        ):
            one_is_water = _sense(files[0], x, read(x), values)
            masks += [] if one_is_water is None else [Mask(x, one_is_water)]
    return masks


def _sense(file: File, x: xr.DataArray, mask: Array, values: Vectors) -> bool | None:
    """Whether 1 is water: by the values under the mask, or else by what it says of itself."""
    ones, zeros = values[mask > 0.5], values[mask < 0.5]
    if not len(ones) or not len(zeros):
        said = _stated_sense(x)  # One value throughout cannot mean land throughout.
        return said if said == bool(len(ones)) else None
    blank = [np.mean(np.isnan(side) | (side == 0)) for side in (ones, zeros)]
    said = _stated_sense(x)
    missing = [np.isnan(side).mean() for side in (ones, zeros)]
    for shares in (missing, blank) if said is None else (missing,):
        if abs(shares[0] - shares[1]) > 0.5:
            return bool(shares[0] < shares[1])
    # Its label is in doubt if all that it calls water is blank, and its land is not.
    if said is None or (blank[not said] == 1 and blank[said] < 0.5):
        raise ProblemError(
            f"{file.name} does not make clear whether 0 or 1 is land in {x.name}; say which, as "
            f"in land='{x.name}=0', or ignore it with land='missing'."
        )
    return said


def _stated_sense(x: xr.DataArray) -> bool | None:
    meanings = attribute(x, "flag_meanings").split() or [
        attribute(x, f"option_{k}") for k in (0, 1)
    ]
    flags = np.ravel(x.attrs.get("flag_values", [0, 1]))
    if len(meanings) == len(flags) == 2 and flags.dtype.kind in "fiu":
        wet = [bool(words(meaning) & _WATER_WORDS) for meaning in meanings]
        if wet[0] != wet[1]:
            return wet[int(flags.argmax())]
    text = " ".join(attribute(x, label) for label in ("long_name", "comment", "description"))
    if found := re.search(r"([01])\s*(?:=|:|for|is|on|over)\s*(land|water|sea|ocean)", text):
        return (found[1] == "1") != (found[2] == "land")
    for label in (attribute(x, "standard_name"), name_of(x).replace("mask", "_mask"), name_of(x)):
        wet_word, dry_word = bool(words(label) & _WATER_WORDS), bool(words(label) & {"land", "lsm"})
        if wet_word != dry_word:
            return wet_word
    return None


def zeros_are_land(window: Window, samples: Vectors, assumed: list[str]) -> bool:
    """Whether areas with no current at all, in a file that marks no other land, are its land."""
    still = (samples == 0).all(axis=0)
    moving_nearby = window.neighbours @ (~still).astype(np.float32) > 0
    if still.all() or not (still & ~moving_nearby).any():
        return False
    speeds = np.abs(samples).max(axis=0)
    beside = ~still & (window.neighbours @ still.astype(np.float32) > 0)
    if np.median(speeds[beside]) < _FADED * speeds.max():
        return False
    # A model's water is never quite still, nor exactly along an axis. A formula's may be both.
    water = samples[0, ~still]
    is_land = len(np.unique(water)) > len(water) / 2 and np.mean(water.real * water.imag != 0) > 0.9
    taken, other = ("land", "missing") if is_land else ("still water", "zeros")
    assumed.append(
        f"{still.mean():.0%} of the grid has a current of exactly zero, and is taken as {taken}; "
        f"if it is not, pass land='{other}'."
    )
    return bool(is_land)
