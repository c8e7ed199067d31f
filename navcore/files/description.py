"""A problem in plain text and numbers, as a notebook's parameters, a file or flags give it."""

import difflib
import re
import reprlib
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from navcore.files.numerals import (
    flattened,
    is_list,
    is_unclosed,
    number,
    numbers,
    points,
    rejoined,
    split,
)
from navcore.model.constraints import Banks, Constraint, Island, Shore
from navcore.model.controls import Disc, Square
from navcore.model.flow import Flow
from navcore.model.formula import (
    MAX_LENGTH,
    VARIABLES,
    Built,
    Names,
    can_name_parameter,
    parse,
    words_in,
)
from navcore.model.formulas import as_text, check_name
from navcore.model.goals import Circle, Segment
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem
from navcore.support.errors import ProblemError, positive

_CONTROLS = ("square", "disc")
_REQUIRED = ("v1", "v2", "start", "goal")
_DEFAULTS: dict[str, Any] = {
    "parameters": {},
    "controls": "square",
    "speed": 1.0,
    "banks": None,
    "islands": [],
    "polygons": [],
    "margin": 0.0,
    "shores": [],
    "departure": 0.0,
    "horizon": None,
}
_NOTHING = ("", "~", "none", "null")
_MAY_BE_BLANK = ("parameters", "banks", "islands", "polygons", "shores", "horizon")
_TAKE_NAMES = ("parameters", "speed", "shores")
_GOALS = {"circle": ("x1", "x2", "radius"), "segment": ("x1", "x2", "other x1", "other x2")}
_NAMED_GOAL = re.compile(r"(circle|segment)\b[\s:=]*(.*)", re.IGNORECASE | re.DOTALL)


def problem_from(**description: Any) -> Problem:
    """The problem that a description states, in the keys of a problem file.

    >>> problem_from(v1=0, v2="-x1^2", start="0, 0", goal=(0, -6), banks=[-1, 1]).constraints
    (Banks(left=-1.0, right=1.0),)
    """
    values = completed(description)
    named, speed = values["parameters"], values["speed"]
    of_speed = _used(named, speed) if isinstance(speed, str) else {}
    of_shores = [_used_by_shore(named, g) for g in values["shores"]]
    constraints: list[Constraint] = [Banks(*values["banks"])] if values["banks"] else []
    constraints += [Island((x1, x2), radius) for x1, x2, radius in values["islands"]]
    constraints += [Polygon(vertices, values["margin"]) for vertices in values["polygons"]]
    constraints += [Shore(g, **own) for g, own in zip(values["shores"], of_shores, strict=True)]
    if values["margin"] and not values["polygons"]:
        raise ProblemError("the margin is kept from polygons alone, and this problem has none.")
    if isinstance(speed, str) and values["controls"] != "disc":
        raise ProblemError("only the disc takes a formula for its speed; set the controls to disc.")
    # The flow also keeps any parameter that nothing uses.
    others = set(of_speed).union(*of_shores)
    of_flow = _used(named, values["v1"], values["v2"], *(named.keys() - others))
    return Problem(
        Flow(values["v1"], values["v2"], **of_flow),
        values["start"],
        _goal_of(values["goal"]),
        Disc(speed, **of_speed) if values["controls"] == "disc" else Square(speed),
        constraints,
        values["departure"],
    )


def completed(description: Mapping[str, Any]) -> dict[str, Any]:
    """A description with every key, and each value in its own type."""
    names = parameter_names(description.get("parameters"))
    given = {key: value_of(key, value, names) for key, value in description.items()}
    if missing := [key for key in _REQUIRED if key not in given]:
        raise ProblemError(
            f"the problem has no {' and no '.join(missing)}; "
            "it needs the current's v1 and v2, a start and a goal."
        )
    return _DEFAULTS | given


def value_of(key: str, given: Any, names: Collection[str] = ()) -> Any:
    """The value of one key. Text is read as the numbers that it spells, or a formula in `names`."""
    if key not in READERS:
        raise ProblemError(
            f"there is no key {reprlib.repr(key)}.{_hint(key)} The keys are: {', '.join(READERS)}."
        )
    # A blank speed or departure is more likely a slip than a wish for the default.
    if key in _MAY_BE_BLANK and _is_nothing(given):
        return _DEFAULTS[key]
    return READERS[key](given, names) if key in _TAKE_NAMES else READERS[key](given)


def parameter_names(parameters: Any) -> list[str]:
    """The names in what was given for the key "parameters", before its values are read."""
    pairs = _rejoined_pairs(parameters) if isinstance(parameters, Mapping) else {}
    return [name for name in pairs if isinstance(name, str) and can_name_parameter(name)]


def unused_parameters(description: Mapping[str, Any]) -> list[str]:
    """Those of a completed description that none of its formulas mentions."""
    texts = (description["v1"], description["v2"], description["speed"], *description["shores"])
    return sorted(description["parameters"].keys() - _used(description["parameters"], *texts))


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


def _used(named: Mapping[str, Any], *formulas: str | float) -> dict[str, Any]:
    """The parameters and named parts that the formulas need."""
    used, waiting = dict[str, Any](), list(formulas)
    while waiting:
        words = words_in(text) if isinstance(text := waiting.pop(), str) else ()
        found = {n: v for n, v in named.items() if n not in used and words_in(n)[0] in words}
        used |= found
        waiting += found.values()
    return used


def _used_by_shore(named: Mapping[str, Any], g: str) -> dict[str, Any]:
    """In a shore x, y and e have their usual meanings, as e had before shores took parameters."""
    used = _used({name: v for name, v in named.items() if name not in ("x", "y")}, g)
    if used.pop("e", None) is not None:
        warnings.warn("in a shore e is 2.718..., not the parameter e; rename that.", stacklevel=3)
    return used


def _formula(given: Any, part: str) -> str:
    text = as_text(given, part)
    return text if isinstance(text, Built) else " ".join(text.split())


def _is_formula(given: Any, names: Collection[str]) -> bool:
    """Whether it is more than a constant, and not a number with a unit or another slip."""
    if not isinstance(given, str):
        return callable(given) or bool(getattr(given, "free_symbols", ()))
    known = {*VARIABLES, *(words_in(name)[0] for name in names)}
    return len(given) > MAX_LENGTH or not known.isdisjoint(words_in(given))


def _parameters(given: Any, names: Collection[str]) -> dict[str, float | str]:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise ProblemError(
            "the parameters must give each name a value, as in {tide: 0.5}, "
            f"not {reprlib.repr(given)}."
        )
    given = _rejoined_pairs(given)
    for name in given:  # The names first: {a: 0,5} has a parameter "5".
        check_name(name, "the flow")
    others = {*names, *given} - {"e"}
    return {
        name: _formula(value, f"the part {name}")
        if _is_formula(value, others)
        else number(value, f"the parameter {name}")
        for name, value in given.items()
    }


def _rejoined_pairs(given: Mapping[Any, Any]) -> dict[Any, Any]:
    """YAML cuts {r: hypot(x, y)} at the comma, and takes "y)" for a name with no value."""
    pairs: list[tuple[Any, Any]] = []
    for name, value in given.items():
        if pairs and is_unclosed(pairs[-1][1]) and value == "":
            pairs[-1] = pairs[-1][0], f"{pairs[-1][1]}, {name}"
        else:
            pairs.append((name, value))
    return dict(pairs)


def _speed(given: Any, names: Collection[str]) -> float | str:
    if not _is_formula(given, names):
        return positive(number(given, "the speed"), "the speed")
    text = _formula(given, "the speed")
    Disc(text, **_used(dict.fromkeys(set(names) - {"x", "y"}, 1), text))
    return text


def _goal(given: Any) -> list[float] | dict[str, list[float]]:
    if isinstance(given, Circle):
        given = {"circle": [*given.centre, given.radius]}
    elif isinstance(given, Segment):
        given = {"segment": [*given.a, *given.b]}
    elif isinstance(given, str) and (named := _NAMED_GOAL.fullmatch(given.strip())):
        given = {named[1]: named[2]}
    if not isinstance(given, Mapping):
        return numbers(given, "the goal", ("x1", "x2"))
    kind = str(next(iter(given), "")).lower()
    if len(given) != 1 or kind not in _GOALS:
        raise ProblemError(
            "the goal must be a point, {circle: [x1, x2, radius]} or "
            f"{{segment: [[x1, x2], [x1, x2]]}}, not {reprlib.repr(given)}."
        )
    goal = {kind: numbers(flattened(*given.values()), f"the goal's {kind}", _GOALS[kind])}
    _goal_of(goal)
    return goal


def _goal_of(goal: Any) -> Any:
    match goal:
        case {"circle": [x1, x2, radius]}:
            return Circle((x1, x2), radius)
        case {"segment": [a1, a2, b1, b2]}:
            return Segment((a1, a2), (b1, b2))
    return goal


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
        return is_list(item) or (isinstance(item, str) and len(split(item)) > 1)

    given = rejoined(given) if is_list(given) else given
    several = is_list(given) and (any(map(is_list, given)) or all(map(is_several_numbers, given)))
    names = ("x1", "x2", "radius")
    islands = [numbers(island, "an island", names) for island in (given if several else [given])]
    return [[x1, x2, Island((x1, x2), radius).radius] for x1, x2, radius in islands]


def _polygons(given: Any) -> list[list[list[float]]]:
    items = rejoined(given) if is_list(given) else [given]
    is_one = all(len(flattened(item)) <= 3 for item in items)
    polygons = [points(each, "a polygon's vertex") for each in ([given] if is_one else items)]
    return [[list(vertex) for vertex in Polygon(each).vertices] for each in polygons]


def _margin(given: Any) -> float:
    if (margin := number(given, "the margin")) < 0:
        raise ProblemError(f"the margin must not be negative, not {margin:g}.")
    return margin


def _banks(given: Any) -> list[float | None]:
    items = split(given) if isinstance(given, str) else given
    is_open = [_is_nothing(item) and item != "" for item in items] if is_list(items) else []
    if is_open in ([True, False], [False, True]):
        x1 = number(items[is_open[0]], "the one bank")
        return [None, x1] if is_open[0] else [x1, None]
    banks = Banks(*numbers(given, "the banks", ("left", "right")))
    return [banks.left, banks.right]


def _shores(given: Any, names: Collection[str]) -> list[str]:
    texts = [_formula(g, "the shore's g") for g in (rejoined(given) if is_list(given) else [given])]
    for text in texts:  # Their values are not known yet, so this checks the syntax and the names.
        parse(text, Names(VARIABLES[1:], tuple(names)), "the shore's g")
    return texts


def _is_nothing(given: Any) -> bool:
    if is_list(given):
        return len(given) == 0 or (len(given) == 1 and _is_word_for_nothing(given[0]))
    return given is None or _is_word_for_nothing(given)


def _is_word_for_nothing(given: Any) -> bool:
    return isinstance(given, str) and given.strip().lower() in _NOTHING


def _hint(key: str) -> str:
    if key == "flow":
        return " Give the flow as v1 and v2."
    if key == "constraints":
        return " Give the constraints as banks, islands, polygons and shores."
    close = difflib.get_close_matches(key[:50].lower(), READERS, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


READERS: dict[str, Callable[..., Any]] = {
    "v1": lambda given: _formula(given, "the flow's v1"),
    "v2": lambda given: _formula(given, "the flow's v2"),
    "parameters": _parameters,
    "start": lambda given: numbers(given, "the start", ("x1", "x2")),
    "goal": _goal,
    "controls": _controls,
    "speed": _speed,
    "banks": _banks,
    "islands": _islands,
    "polygons": _polygons,
    "margin": _margin,
    "shores": _shores,
    "departure": lambda given: number(given, "the departure"),
    "horizon": lambda given: positive(number(given, "the horizon"), "the horizon"),
}
