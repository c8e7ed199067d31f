"""What navcore raises and warns, and the checks on numbers that every input shares."""

import numbers
import reprlib
from typing import Any

# Squares of lengths and speeds must neither overflow nor vanish.
LARGEST = 1e30


class ProblemError(ValueError):
    """The input is wrong. The message says which part, and what would do."""


class NoExtremalError(RuntimeError):
    """Nothing arrives. The message says why, and which setting to change."""


class IncompleteSearchWarning(UserWarning):
    """The search ran into a limit of its own, so an extremal may be missing."""


def brief(value: Any) -> str:
    """A wrong value, cut short for a message."""
    try:
        return reprlib.repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a value too long to print"


def finite(value: Any, part: str) -> float:
    """Return `value` as a float, or raise a `ProblemError` that names `part`."""
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ProblemError(f"{part} must be a number, not {brief(value)}.")
    number: Any = value  # Compared as it is: a huge integer would overflow a float.
    if not abs(number) <= LARGEST:
        raise ProblemError(
            f"{part} must be a finite number, at most {LARGEST:g} in size, not {brief(value)}."
        )
    return float(value)


def positive(value: Any, part: str) -> float:
    """Return `value` as a float above zero, or raise a `ProblemError` that names `part`."""
    number = finite(value, part)
    if number < 1 / LARGEST:
        raise ProblemError(f"{part} must be positive, not {number:g}.")
    return number


def point(value: Any, part: str) -> tuple[float, float]:
    """Return `value` as a pair of floats, or raise a `ProblemError` that names `part`."""
    unordered_or_text = isinstance(value, str | bytes | set | frozenset | dict)
    items: Any = () if unordered_or_text else value
    try:
        x1, x2 = items
    except (TypeError, ValueError):
        raise ProblemError(
            f"{part} must be two numbers (x1, x2), such as (0, -6), not {brief(value)}."
        ) from None
    return finite(x1, f"x1 of {part}"), finite(x2, f"x2 of {part}")
