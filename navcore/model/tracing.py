"""Turn a Python function into a formula, by calling it on stand-ins that write down each step."""

import inspect
import math
import numbers
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from functools import partial, reduce
from types import CellType, CodeType, FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from navcore.model.formula import Built, words_in
from navcore.model.functions import FUNCTIONS, OTHER_NAMES
from navcore.support.errors import ProblemError, brief

_LONGEST, _MOST_PATHS = 200_000, 64
_VARIABLES = {"t": "t", "x": "x1", "y": "x2", "x1": "x1", "x2": "x2"}
_PLATEAU = re.compile(r"\b(abs|min|max|sign|heaviside|where)\(|[<>]")
# How tightly a piece of text binds.
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_OPERATORS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


class _UntraceableError(TypeError):
    """The function did something that no formula can."""


class _Path:
    """One way through a function's `if`s: the answers to give, and those given so far."""

    def __init__(self, planned: Sequence[bool]) -> None:
        self.planned, self.given = planned, dict[str, bool]()

    def answer(self, condition: str) -> bool:
        if (asked := len(self.given)) >= _MOST_PATHS:
            raise _UntraceableError("it loops for as long as a condition on t, x or y holds")
        return self.given.setdefault(condition, asked >= len(self.planned) or self.planned[asked])


_path: ContextVar[_Path] = ContextVar("path")


def _stand_in(value: Any) -> "_Traced":
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if isinstance(value, _Traced):
        return value
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise _UntraceableError(f"it comes to {brief(value)}, which is not a finite real number")
    text = repr(float(value)).removesuffix(".0")
    return _Traced(text, _SUM if text.startswith("-") else _ATOM)


def _joined(sign: str, a: Any, b: Any) -> Any:
    if any(np.ndim(part) for part in (a, b) if not isinstance(part, _Traced)):
        return _elementwise(partial(_joined, sign), a, b)
    level = _OPERATORS.get(sign, _COMPARISON)
    left = _stand_in(a).within(level + (level in (_POWER, _COMPARISON)))
    space = " " * (level <= _SUM)
    return _Traced(f"{left}{space}{sign}{space}{_stand_in(b).within(level + 1)}", level)


def _called(name: str, *arguments: Any) -> "_Traced":
    return _Traced(f"{name}({', '.join(_stand_in(part).text for part in arguments)})")


def _elementwise(function: Callable[..., Any], *arguments: Any) -> Any:
    arrays = [np.asarray(argument, dtype=object) for argument in arguments]
    return np.frompyfunc(function, len(arrays), 1)(*arrays)


def _both_ways(sign: str) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return (lambda a, b: _joined(sign, a, b)), (lambda a, b: _joined(sign, b, a))


def _refusing(reason: str) -> Callable[..., Any]:
    def refuse(*_: Any) -> Any:
        raise _UntraceableError(reason)

    return refuse


class _Traced:
    """Stands in for a number, and holds the formula that led to it."""

    def __init__(self, text: str, level: int = _ATOM) -> None:
        if len(text) > _LONGEST:
            raise _UntraceableError("written out, its formula is too long")
        self.text, self.level = text, level

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    __add__, __radd__ = _both_ways("+")
    __sub__, __rsub__ = _both_ways("-")
    __mul__, __rmul__ = _both_ways("*")
    __truediv__, __rtruediv__ = _both_ways("/")
    __pow__, __rpow__ = _both_ways("^")
    __and__, __rand__ = _both_ways("&")
    __or__, __ror__ = _both_ways("|")
    __lt__, __gt__ = _both_ways("<")[0], _both_ways(">")[0]
    __le__, __ge__ = _both_ways("<=")[0], _both_ways(">=")[0]
    __float__ = __int__ = __index__ = _refusing("it needs t, x or y as a plain number")
    __mod__ = __floordiv__ = __round__ = _refusing("it rounds, or takes a remainder")

    def __eq__(self, other: object) -> bool:
        """A guard such as `if r == 0` holds only on a set that no route spends any time in."""
        text = f"{self.text} - {_stand_in(other).text}"
        if set(words_in(text)).isdisjoint(_VARIABLES.values()) or _PLATEAU.search(text):
            raise _UntraceableError("it tests a parameter, or a step, for equality")
        return False

    def __neg__(self) -> "_Traced":
        return _Traced(f"-{self.within(_PRODUCT)}", _SUM)

    def __pos__(self) -> "_Traced":
        return self

    def __abs__(self) -> "_Traced":
        return _called("abs", self)

    def __invert__(self) -> "_Traced":
        return _Traced(f"not {self.within(_ATOM)}", _COMPARISON)

    def __bool__(self) -> bool:
        return _path.get().answer(self.text)

    def __getattr__(self, name: str) -> Any:
        """On an array of stand-ins, np.sin calls the method sin of each."""
        if name not in _NUMPY:
            raise AttributeError(f"t, x and y are single numbers here, with no {name!r}")
        return partial(_NUMPY[name], self)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc.__name__ not in _NUMPY or method != "__call__" or options:
            raise _UntraceableError(f"it calls {ufunc.__name__}, which formulas lack")
        return _elementwise(_NUMPY[ufunc.__name__], *inputs)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        if function.__name__ not in _NUMPY:
            raise _UntraceableError(f"it calls {function.__name__}, which formulas lack")
        return _NUMPY[function.__name__](*arguments, **options)


def _selected(conditions: Sequence[Any], choices: Sequence[Any], default: Any = 0) -> Any:
    pairs = reversed(list(zip(conditions, choices, strict=True)))
    return reduce(lambda rest, pair: _called("where", *pair, rest), pairs, default)


def _clipped(u: Any, low: Any, high: Any) -> Any:
    u = u if low is None else _called("max", u, low)
    return u if high is None else _called("min", u, high)


_NUMPY: dict[str, Callable[..., Any]] = {
    **{name: partial(_called, name) for name in (*FUNCTIONS, "pow")},
    **{name: partial(_called, usual) for name, usual in OTHER_NAMES.items()},
    **{
        name: partial(_joined, sign)
        for name, sign in {
            "add": "+",
            "subtract": "-",
            "multiply": "*",
            "divide": "/",
            "power": "^",
            "less": "<",
            "less_equal": "<=",
            "greater": ">",
            "greater_equal": ">=",
            "logical_and": "&",
            "bitwise_and": "&",
            "logical_or": "|",
            "bitwise_or": "|",
        }.items()
    },
    "logical_not": operator.invert,
    "negative": operator.neg,
    "conjugate": operator.pos,
    "square": lambda u: u**2,
    "reciprocal": lambda u: 1 / u,
    "expm1": lambda u: _called("exp", u) - 1,
    "log1p": lambda u: _called("log", 1 + u),
    "expit": lambda u: 1 / (1 + _called("exp", -u)),
    "copysign": lambda size, u: abs(size) * _called("sign", u),
    "where": lambda c, a, b: _called("where", c, a, b) if isinstance(c, _Traced) else a if c else b,
    "clip": _clipped,
    "select": _selected,
    "zeros_like": lambda _, dtype=None: 0,
    "ones_like": lambda _, dtype=None: 1,
    "full_like": lambda _, value, dtype=None: value,
    "shape": lambda _: (),
}


def traced(function: Any, parameters: Mapping[str, Any], label: str, count: int = 1) -> list[Built]:
    """The `count` formulas that a function of (t, x, y) returns. It may take parameters by name."""
    function = getattr(function, "py_func", getattr(function, "pyfunc", function))
    by_place, by_name = arguments_of(function, parameters, label)
    places, names = (
        [_Traced(text) for text in by_place],
        {n: _Traced(s) for n, s in by_name.items()},
    )
    try:
        try:
            return _every_path(partial(function, *places, **names), count)
        except _UntraceableError:
            return _every_path(partial(_with_traced_math(function, {}), *places, **names), count)
    except Exception as error:
        reason = error if isinstance(error, _UntraceableError) else f"it raised {error!r}"
        raise ProblemError(
            f"{label} cannot be traced into a formula: {reason}. A function of (t, x, y) may use "
            "arithmetic, comparisons, `if`, and NumPy's or math's elementary functions; or give "
            'the formula as text, such as "sin(x)". For data on a grid, see read_currents.'
        ) from error


def arguments_of(
    function: Any, parameters: Mapping[str, Any], label: str
) -> tuple[list[str], dict[str, str]]:
    """The name in a formula of each argument, by place and by keyword."""
    try:
        listed = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        listed = [inspect.Parameter("unknown", inspect.Parameter.VAR_POSITIONAL)]
    by_name = {p.name: p.name for p in listed if p.name in parameters}
    needed = [p for p in listed if p.name not in by_name and p.kind != p.VAR_KEYWORD]
    needed = [p for p in needed if p.default is p.empty or p.name in _VARIABLES]
    if all(p.name.lower() in _VARIABLES for p in needed):
        if any(p.kind == p.POSITIONAL_ONLY for p in needed):
            return [_VARIABLES[p.name.lower()] for p in needed], by_name
        return [], by_name | {p.name: _VARIABLES[p.name.lower()] for p in needed}
    usual = ["t", "x1", "x2"]
    in_order = all(_VARIABLES.get(p.name, u) == u for p, u in zip(needed, usual, strict=False))
    if in_order and (len(needed) == 3 or needed[-1].kind == needed[-1].VAR_POSITIONAL):
        return usual, by_name
    raise ProblemError(
        f"{label} must be a function of (t, x, y), not of ({', '.join(p.name for p in needed)}); "
        "give any other argument a value as a parameter."
    )


def _every_path(call: Callable[[], Any], count: int) -> list[Built]:
    """Run the call once for each way through its `if`s, and join the results by `where`."""
    runs = 0

    def run(planned: list[bool]) -> list[_Traced]:
        nonlocal runs
        if (runs := runs + 1) > _MOST_PATHS:
            raise _UntraceableError(f"it has more than {_MOST_PATHS} ways through; use np.where")
        path = _Path(planned)
        token = _path.set(path)
        try:
            results = _results(call(), count)
        finally:
            _path.reset(token)
        for i, condition in reversed(list(enumerate(path.given))[len(planned) :]):
            others = run([*list(path.given.values())[:i], False])
            pairs = zip(results, others, strict=True)
            results = [_called("where", _Traced(condition), *pair) for pair in pairs]
        return results

    return [Built(result.text) for result in run([])]


def _results(returned: Any, count: int) -> list[_Traced]:
    is_several = isinstance(returned, tuple | list | np.ndarray)
    values = list(np.array(returned, dtype=object).ravel()) if is_several else [returned]
    if len(values) != count:
        raise _UntraceableError(f"it returns {len(values)} value(s), and should return {count}")
    return [_stand_in(value) for value in values]


def _with_traced_math(value: Any, copies: dict[Any, Any]) -> Any:
    """A copy of a function, and of its helpers, in which `math` takes stand-ins too."""
    if value is math:
        return SimpleNamespace(**{n: _with_traced_math(v, copies) for n, v in vars(math).items()})
    if inspect.isbuiltin(value) and value.__module__ == "math" and value.__name__ in _NUMPY:
        tracing = _NUMPY[value.__name__]
        return lambda *u: (tracing if any(isinstance(v, _Traced) for v in u) else value)(*u)
    if isinstance(value, partial):
        return partial(_with_traced_math(value.func, copies), *value.args, **value.keywords)
    if not isinstance(value, FunctionType):
        return value
    if value not in copies:
        names, cells = dict(value.__globals__), tuple(CellType() for _ in value.__closure__ or ())
        copies[value] = FunctionType(value.__code__, names, None, value.__defaults__, cells)
        copies[value].__kwdefaults__ = value.__kwdefaults__
        for name in _names_used(value.__code__) & names.keys():
            names[name] = _with_traced_math(names[name], copies)
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _with_traced_math(original.cell_contents, copies)
    return copies[value]


def _names_used(code: CodeType) -> set[str]:
    inner = (_names_used(part) for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*inner)
