"""The inputs that spell out one problem: formulas, sliders and the control set."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from navcore.explorer import ranges
from navcore.explorer.answer import Request
from navcore.explorer.dial import Dial, discard
from navcore.explorer.formulas import Formulas, text_box
from navcore.explorer.layout import Layout
from navcore.model.constraints import Shore
from navcore.model.controls import Controls, Disc, Square
from navcore.model.goals import Circle, Segment
from navcore.model.problem import Problem
from navcore.support.errors import ProblemError, positive

_CONTROL_SETS: dict[str, type[Controls]] = {"square": Square, "disc": Disc}


class Form:
    """Inputs that call `changed` once after each edit."""

    widget: Any

    def __init__(self, changed: Callable[[], None]) -> None:
        self._report, self._editing = changed, False

    def read(self) -> Request:
        """What the inputs say now. Raises `ProblemError` if that is no problem."""
        raise NotImplementedError

    def layout(self) -> Layout:
        """The places that the inputs give now. May raise `ProblemError` too."""
        raise NotImplementedError

    def put(self, layout: Layout) -> None:
        """Take new places, without calling `changed`."""
        raise NotImplementedError

    def close(self) -> None:
        discard(self.widget)

    @contextmanager
    def quietly(self) -> Iterator[None]:
        before, self._editing = self._editing, True
        try:
            yield
        finally:
            self._editing = before

    def _changed(self, _: Any = None) -> None:
        if not self._editing:
            self._report()


class PlaneForm(Form):
    """Opens on a request. Its sliders reach as far as suits the problem `first`."""

    def __init__(self, request: Request, first: Problem, changed: Callable[[], None]) -> None:
        super().__init__(changed)
        problem, changed = request.problem, self._changed
        self._constraints, self._goal_kind = tuple(problem.constraints), type(problem.goal)
        self._formulas = formulas = Formulas(problem, first, changed)
        reach = [ranges.position_range(first, axis) for axis in (0, 1)]
        reach.append(ranges.parameter_range(first.target.radius))
        self._places = [
            Dial(name, value, reach[kind], changed)
            for name, value, kind in _numbers(Layout.of(problem))
        ]
        self._departure = Dial(
            "departure", problem.departure, ranges.departure_range(first), changed
        )
        self._speed = Dial("speed", problem.speed, ranges.speed_range(first), changed)
        self._control_set = widgets.ToggleButtons(
            options=list(_CONTROL_SETS),
            value="disc" if isinstance(problem.controls, Disc) else "square",
            description="controls",
            tooltips=["|u₁| and |u₂| are each at most the speed", "|u| is at most the speed"],
        )
        horizon = "" if request.horizon is None else f"{request.horizon:.15g}"
        self._horizon = text_box("horizon", horizon, "automatic")
        self._listed = widgets.ToggleButtons(
            options=["all", "fastest"], index=int(request.fastest_only), description="extremals"
        )
        for other in (self._control_set, self._horizon, self._listed):
            other.observe(changed, "value")
        formulas.speed.observe(self._show_speed, "value")
        self._show_speed()
        self.widget = widgets.VBox(
            [
                *section("Current", *formulas.flow, *formulas.shores, formulas.dials),
                *section("Trip", *(dial.widget for dial in (*self._places, self._departure))),
                *section("Vehicle", self._control_set, self._speed.widget, *formulas.disc),
                *section("Search", self._listed, self._horizon),
            ]
        )

    def read(self) -> Request:
        flow, layout = self._formulas.read_flow(), self.layout()
        problem = Problem(
            flow,
            layout.start,
            layout.goal,
            self._controls(),
            layout.constraints,
            self._departure.value,
        )
        fastest_only = self._listed.value == "fastest"
        return Request(problem, _horizon(self._horizon.value), fastest_only, self._formulas.new)

    def layout(self) -> Layout:
        a1, a2, b1, b2, *more = (dial.value for dial in self._places)
        goal: Any = b1, b2
        if more:
            goal = (
                Circle(goal, *more)
                if self._goal_kind is Circle
                else Segment(goal, (more[0], more[1]))
            )
        constraints = tuple(
            self._formulas.read_shore(place) if isinstance(land, Shore) else land
            for place, land in enumerate(self._constraints)
        )
        return Layout((a1, a2), goal, constraints)

    def put(self, layout: Layout) -> None:
        self._constraints = layout.constraints
        with self.quietly():
            for dial, (_, value, _) in zip(self._places, _numbers(layout), strict=True):
                dial.box.value = value

    def close(self) -> None:
        self._formulas.show_all_dials()
        super().close()

    def _controls(self) -> Controls:
        if not self._formulas.speed.value.strip():
            return _CONTROL_SETS[self._control_set.value](self._speed.value)
        if self._control_set.value != "disc":
            raise ProblemError("only the disc can have a formula for its speed; choose the disc.")
        return self._formulas.read_disc()

    def _show_speed(self, _: Any = None) -> None:
        self._speed.widget.layout.display = "none" if self._formulas.speed.value.strip() else None


def _numbers(layout: Layout) -> Iterator[tuple[str, float, int]]:
    """Each number of the start and the goal: its name, and 0 for x1, 1 for x2, 2 for a radius."""
    goal = layout.goal
    points = {"start": layout.start}
    if isinstance(goal, Segment):
        points |= {"goal": goal.a, "to": goal.b}
    else:
        points["goal"] = goal.centre if isinstance(goal, Circle) else goal
    for name, x in points.items():
        yield f"{name} x₁", x[0], 0
        yield f"{name} x₂", x[1], 1
    if isinstance(goal, Circle):
        yield "radius", goal.radius, 2


def _horizon(text: str) -> float | None:
    if not text.strip():
        return None
    try:
        number = float(text)
    except ValueError:
        raise ProblemError(f"the horizon must be a number or empty, not {text[:30]!r}.") from None
    return positive(number, "the horizon")


def section(title: str, *rows: Any) -> list[Any]:
    return [widgets.Label(title).add_class("navcore-heading"), *rows]
