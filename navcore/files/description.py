"""A problem in plain text and numbers, as a notebook's parameters, a file or flags give it."""

import difflib
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from navcore.model.conditions import as_number
from navcore.model.constraints import Banks, Constraint, Island, Shore
from navcore.model.controls import Disc, Square
from navcore.model.flow import Flow
from navcore.model.formula import Names, parse
from navcore.model.formulas import as_text
from navcore.model.problem import Problem
from navcore.support.errors import ProblemError, finite, positive

_CONTROLS = {"square": Square, "disc": Disc}
_REQUIRED = ("v1", "v2", "start", "goal")
_DEFAULTS: dict[str, Any] = {
    "parameters": {},
    "controls": "square",
    "speed": 1.0,
    "banks": None,
    "islands": [],
    "shores": [],
    "departure": 0.0,
    "horizon": None,
}
_NOTHING = ("", "~", "none", "null")
# As a formula, 2026-03-01 would be 2022.
_DATE = re.compile(r"\b\d{4}([-/])\d\d?\1\d\d?\b|\b\d\d?([-/])\d\d?\2(\d\d|(19|20)\d\d)\b")
_TWO_NUMBERS = re.compile(r"\d\s+[-+\N{MINUS SIGN}\N{EN DASH}][\d.]")


def problem_from(**description: Any) -> Problem:
    """The problem that a description states, in the keys of a problem file.

    >>> problem_from(v1=0, v2="-x1^2", start="0, 0", goal=(0, -6), banks=[-1, 1]).constraints
    (Banks(left=-1.0, right=1.0),)
    """
    values = completed(description)
    constraints: list[Constraint] = [Banks(*values["banks"])] if values["banks"] else []
    constraints += [Island((x1, x2), radius) for x1, x2, radius in values["islands"]]
    constraints += map(Shore, values["shores"])
    return Problem(
        Flow(values["v1"], values["v2"], **values["parameters"]),
        values["start"],
        values["goal"],
        _CONTROLS[values["controls"]](values["speed"]),
        constraints,
        values["departure"],
    )


def completed(description: Mapping[str, Any]) -> dict[str, Any]:
    """A description with every key, and each value in its own type."""
    given = {key: value_of(key, value) for key, value in description.items()}
    if missing := [key for key in _REQUIRED if key not in given]:
        raise ProblemError(
            f"the problem has no {' and no '.join(missing)}; "
            "it needs the current's v1 and v2, a start and a goal."
        )
    return _DEFAULTS | given


def value_of(key: str, given: Any) -> Any:
    """The value of one key. Text is read as the number or the numbers that it spells."""
    if key not in READERS:
        raise ProblemError(
            f"there is no key {reprlib.repr(key)}.{_hint(key)} The keys are: {', '.join(READERS)}."
        )
    # A blank speed or departure is more likely a slip than a wish for the default.
    if key in ("parameters", "banks", "islands", "shores", "horizon") and _is_nothing(given):
        return _DEFAULTS[key]
    return READERS[key](given)


def assignments(words: Iterable[str]) -> dict[str, str]:
    """The name and the text of each NAME=VALUE.

    >>> assignments(["tide = 1/2"])
    {'tide': '1/2'}
    """
    texts = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals:
            raise ProblemError(
                f"write a parameter as NAME=VALUE, such as tide=0.5, not {reprlib.repr(word)}."
            )
        texts[name.strip()] = text.strip()
    return texts


def number(given: Any, part: str) -> float:
    """A number, or text such as "1e-3" or "pi/2" that has a value."""
    if isinstance(given, str):
        if _DATE.search(given):
            raise ProblemError(f"{part} must be a finite number, not a date: {given[:30]!r}.")
        try:
            given = float(as_number(parse(as_text(given, part), Names(), part)))
        except ProblemError:
            hint = "; write it with a decimal point and no commas" * ("," in given)
            raise ProblemError(
                f"{part} must be a finite number, not {reprlib.repr(given)}{hint}."
            ) from None
    return finite(given, part)


def _numbers(given: Any, part: str, names: tuple[str, ...]) -> list[float]:
    items = _split(given) if isinstance(given, str) else given
    # With a decimal comma, "0,5 -6" would pass for 0 and 5 - 6.
    merged = _is_list(items) and any(_TWO_NUMBERS.search(str(item)) for item in items)
    if merged or not _is_list(items) or len(items) != len(names):
        raise ProblemError(
            f"{part} must be {len(names)} numbers ({', '.join(names)}), not {reprlib.repr(given)}."
        )
    return [number(item, f"{name} of {part}") for name, item in zip(names, items, strict=True)]


def _split(text: str) -> list[str]:
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip())
    return text.split("," if "," in text else None)


def _formula(given: Any, part: str) -> str:
    return " ".join(as_text(given, part).split())


def _parameters(given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise ProblemError(
            "the parameters must give each name a value, as in {tide: 0.5}, "
            f"not {reprlib.repr(given)}."
        )
    Flow(0, 0, **dict.fromkeys(given, 0))  # The names first: {a: 0,5} has a parameter "5".
    return {name: number(value, f"the parameter {name}") for name, value in given.items()}


def _controls(given: Any) -> str:
    name = given.strip().lower().replace("disk", "disc") if isinstance(given, str) else ""
    if name not in _CONTROLS:
        raise ProblemError(
            f"the controls must be square or disc, not {reprlib.repr(given)}; "
            "their size is the speed."
        )
    return name


def _islands(given: Any) -> list[list[float]]:
    def is_several_numbers(item: Any) -> bool:
        return _is_list(item) or (isinstance(item, str) and len(_split(item)) > 1)

    several = _is_list(given) and (any(map(_is_list, given)) or all(map(is_several_numbers, given)))
    names = ("x1", "x2", "radius")
    islands = [_numbers(island, "an island", names) for island in (given if several else [given])]
    return [[x1, x2, Island((x1, x2), radius).radius] for x1, x2, radius in islands]


def _banks(given: Any) -> list[float]:
    banks = Banks(*_numbers(given, "the banks", ("left", "right")))
    return [banks.left, banks.right]


def _shores(given: Any) -> list[str]:
    return [Shore(_formula(g, "the shore's g")).g for g in (given if _is_list(given) else [given])]


def _is_list(given: Any) -> bool:
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)


def _is_nothing(given: Any) -> bool:
    if _is_list(given):
        return len(given) == 0 or (len(given) == 1 and _is_word_for_nothing(given[0]))
    return given is None or _is_word_for_nothing(given)


def _is_word_for_nothing(given: Any) -> bool:
    return isinstance(given, str) and given.strip().lower() in _NOTHING


def _hint(key: str) -> str:
    if key == "flow":
        return " Give the flow as v1 and v2."
    if key == "constraints":
        return " Give the constraints as banks, islands and shores."
    close = difflib.get_close_matches(key[:50].lower(), READERS, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


READERS: dict[str, Callable[[Any], Any]] = {
    "v1": lambda given: _formula(given, "the flow's v1"),
    "v2": lambda given: _formula(given, "the flow's v2"),
    "parameters": _parameters,
    "start": lambda given: _numbers(given, "the start", ("x1", "x2")),
    "goal": lambda given: _numbers(given, "the goal", ("x1", "x2")),
    "controls": _controls,
    "speed": lambda given: positive(number(given, "the speed"), "the speed"),
    "banks": _banks,
    "islands": _islands,
    "shores": _shores,
    "departure": lambda given: number(given, "the departure"),
    "horizon": lambda given: positive(number(given, "the horizon"), "the horizon"),
}
