"""The inputs that spell out one problem: formulas, sliders and the control set."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from navcore.explorer import ranges
from navcore.explorer.dial import Dial, discard
from navcore.model.constraints import Shore
from navcore.model.controls import Disc, Square
from navcore.model.flow import Flow
from navcore.model.formula import names_in
from navcore.model.formulas import as_text
from navcore.model.problem import Problem
from navcore.support.errors import ProblemError, positive

_CONTROL_SETS = {"square": Square, "disc": Disc}
_SUBSCRIPTS = "₁₂"
# More likely a slip for x1 or x2 than a parameter; or a name that `Flow` itself takes.
_NO_PARAMETER = re.compile(r"[xyXY]_?\d*|v[12]|self")
NEW_VALUE = 1.0


@dataclass(frozen=True)
class Request:
    """What to solve."""

    problem: Problem
    horizon: float | None
    fastest_only: bool = False
    #: The parameters that the last edit brought in. One may be a slip of the hand.
    new_names: tuple[str, ...] = ()


class Form:
    """Opens on a problem, and calls `changed` after each edit."""

    def __init__(self, problem: Problem, horizon: float | None, changed: Callable[[], None]):
        self._changed, self._constraints = changed, problem.constraints
        flow = problem.flow
        self._formulas = [_text("v₁", flow.v1), _text("v₂", flow.v2)]
        self._shores = {
            place: _text("shore g", constraint.g)
            for place, constraint in enumerate(problem.constraints)
            if isinstance(constraint, Shore)
        }
        self._parameters = {name: self._parameter(name, v) for name, v in flow.parameters.items()}
        self._used = list(self._parameters)
        self._new: tuple[str, ...] = ()
        self._parameter_rows = widgets.VBox([dial.widget for dial in self._parameters.values()])
        self._ends = [
            Dial(f"{name} x{_SUBSCRIPTS[i]}", x[i], ranges.position_range(problem, i), changed)
            for name, x in (("start", problem.start), ("goal", problem.goal))
            for i in (0, 1)
        ]
        self._departure = Dial(
            "departure", problem.departure, ranges.departure_range(problem), changed
        )
        self._speed = Dial("speed", problem.controls.speed, ranges.speed_range(problem), changed)
        self._control_set = widgets.ToggleButtons(
            options=list(_CONTROL_SETS),
            value="disc" if isinstance(problem.controls, Disc) else "square",
            description="controls",
            tooltips=["|u₁| and |u₂| are each at most the speed", "|u| is at most the speed"],
        )
        self._horizon = _text("horizon", "" if horizon is None else f"{horizon:.15g}")
        self._horizon.placeholder = "automatic"
        self._listed = widgets.ToggleButtons(options=["all", "fastest"], description="extremals")
        for text in self._formulas:
            text.observe(self._retyped, "value")
        for other in (*self._shores.values(), self._control_set, self._horizon, self._listed):
            other.observe(lambda _: changed(), "value")
        self.widget = widgets.VBox(
            [
                *_section("Current", *self._formulas, self._parameter_rows),
                *_section("Trip", *(dial.widget for dial in (*self._ends, self._departure))),
                *self._shores.values(),
                *_section("Vehicle", self._control_set, self._speed.widget),
                *_section("Search", self._listed, self._horizon),
            ]
        )

    def read(self) -> Request:
        """What the inputs say now. Raises `ProblemError` if that is no problem."""
        constraints = list(self._constraints)
        for place, text in self._shores.items():
            constraints[place] = Shore(text.value)
        a1, a2, b1, b2 = (dial.value for dial in self._ends)
        values = {name: self._parameters[name].value for name in self._used}
        problem = Problem(
            self._flow(values),
            (a1, a2),
            (b1, b2),
            _CONTROL_SETS[self._control_set.value](self._speed.value),
            constraints,
            self._departure.value,
        )
        fastest_only = self._listed.value == "fastest"
        return Request(problem, _horizon(self._horizon.value), fastest_only, self._new)

    def move_end(self, index: int, x: tuple[float, float]) -> None:
        """Put the start (0) or the goal (1) near `x`, as one edit."""
        for dial, value in zip(self._ends[2 * index :], x, strict=False):
            dial.put_near(value)
        self._changed()

    def close(self) -> None:
        self._parameter_rows.children = [dial.widget for dial in self._parameters.values()]
        discard(self.widget)

    def _flow(self, values: dict[str, float]) -> Flow:
        return Flow(self._formulas[0].value, self._formulas[1].value, **values)

    def _parameter(self, name: str, value: float) -> Dial:
        return Dial(name, value, ranges.parameter_range(value), self._changed)

    def _retyped(self, change: Any) -> None:
        """Show a slider for each name in the formulas. One that comes back has its old value."""
        try:
            typed = [name for text in self._formulas for name in _parameters_in(text.value)]
            flow = self._flow(dict.fromkeys([*self._parameters, *typed], NEW_VALUE))
        except ProblemError:
            pass  # `read` meets the same fault, and reports it.
        else:
            used = {symbol.name for v in flow.expressions for symbol in v.free_symbols}
            self._used = [name for name in flow.parameters if name in used or name in typed]
            self._new = tuple(name for name in self._used if name not in self._parameters)
            self._parameters |= {name: self._parameter(name, NEW_VALUE) for name in self._new}
            self._parameter_rows.children = [self._parameters[n].widget for n in self._used]
        self._changed()
        self._new = ()


def _parameters_in(formula: str) -> list[str]:
    """The names that can be parameters. A word before a bracket is a misspelt function."""
    text = as_text(formula, "the formula")
    calls = re.findall(r"(?<![^\W\d])([^\W\d]\w+)\s*\(", text)
    return [n for n in names_in(text) if n not in calls and not _NO_PARAMETER.fullmatch(n)]


def _horizon(text: str) -> float | None:
    if not text.strip():
        return None
    try:
        number = float(text)
    except ValueError:
        raise ProblemError(f"the horizon must be a number or empty, not {text[:30]!r}.") from None
    return positive(number, "the horizon")


def _text(name: str, value: str) -> Any:
    return widgets.Text(value, description=name, continuous_update=False)


def _section(title: str, *rows: Any) -> list[Any]:
    return [widgets.Label(title).add_class("navcore-heading"), *rows]
