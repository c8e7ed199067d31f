"""Read numbers, and lists of them, as people type them."""

import re
import reprlib
from typing import Any

import numpy as np

from navcore.model.conditions import is_condition
from navcore.model.formula import Names, parse
from navcore.model.formulas import as_text
from navcore.support.errors import ProblemError, finite

# As a formula, 2026-03-01 would be 2022.
_DATE = re.compile(r"\b\d{4}([-/])\d\d?\1\d\d?\b|\b\d\d?([-/])\d\d?\2(\d\d|(19|20)\d\d)\b")
_TWO_NUMBERS = re.compile(r"\d\s+[-+\N{MINUS SIGN}\N{EN DASH}][\d.]")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]*)?")
_INNERMOST_PAIR = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def number(given: Any, part: str) -> float:
    """A number, or text such as "1e-3" or "pi/2" that has a value."""
    if isinstance(given, str) and _PLAIN.fullmatch(given):
        given = float(given)  # A long polygon has thousands.
    elif isinstance(given, str):
        if _DATE.search(given):
            raise ProblemError(f"{part} must be a finite number, not a date: {given[:30]!r}.")
        try:
            value = parse(as_text(given, part), Names(), part)
            given = given if is_condition(value) else float(value)
        except ProblemError:
            hint = "; write it with a decimal point and no commas" * ("," in given)
            raise ProblemError(
                f"{part} must be a finite number, not {reprlib.repr(given)}{hint}."
            ) from None
    return finite(given, part)


def numbers(given: Any, part: str, names: tuple[str, ...]) -> list[float]:
    """One number for each of `names`, from a list or from text."""
    items = split(given) if isinstance(given, str) else given
    # With a decimal comma, "0,5 -6" would pass for 0 and 5 - 6.
    merged = is_list(items) and any(_TWO_NUMBERS.search(str(item)) for item in items)
    if merged or not is_list(items) or len(items) != len(names):
        raise ProblemError(
            f"{part} must be {len(names)} numbers ({', '.join(names)}), not {reprlib.repr(given)}."
        )
    return [number(item, f"{name} of {part}") for name, item in zip(names, items, strict=True)]


def split(text: str) -> list[str]:
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip())
    return text.split("," if "," in text else None)


def points(given: Any, part: str) -> list[list[float]]:
    """Pairs of numbers, from a list of them or from text.

    >>> points("0,0 1,0", "a point") == points("(0, 0), (1, 0)", "a point") == [[0, 0], [1, 0]]
    True
    """
    if isinstance(given, str):
        words = re.sub(r"\s*,\s*", ",", given).split()
        groups = _INNERMOST_PAIR.findall(given) or (given.split(";") if ";" in given else words)
        if _INNERMOST_PAIR.search(given) and re.search(r"\w", _INNERMOST_PAIR.sub("", given)):
            groups = [given]
        given = [group for group in groups if group.strip()]
        given = split(given[0]) if len(given) == 1 else given
    given = rejoined(given) if is_list(given) else [given]
    if all(len(flattened(item)) == 1 for item in given):
        given = [given[i : i + 2] for i in range(0, len(given), 2)]
    return [numbers(item, part, ("x1", "x2")) for item in given]


def flattened(given: Any) -> list[Any]:
    """The items of nested lists, or of text that spells them."""
    if is_list(given):
        return [part for item in rejoined(given) for part in flattened(item)]
    if not isinstance(given, str) or not re.search(r"[,;]|\d\s+\S?[\d.]", given):
        return [given]
    return re.findall(r"[^\s,;()\[\]]+", given)


def rejoined(items: Any) -> list[Any]:
    """A list without YAML's cuts at the commas inside round brackets, as in [max(x, y)]."""
    whole: list[Any] = []
    for item in items:
        if whole and is_unclosed(whole[-1]) and isinstance(item, str):
            whole[-1] += f", {item}"
        else:
            whole.append(item)
    return whole


def is_unclosed(given: Any) -> bool:
    return isinstance(given, str) and given.count("(") > given.count(")")


def is_list(given: Any) -> bool:
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)
