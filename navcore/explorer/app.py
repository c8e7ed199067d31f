"""The explorer: its controls, and the picture of their latest answer."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import ipywidgets as widgets
from traitlets import TraitError

from navcore.explorer.answer import Answer, Request, sentence_for
from navcore.explorer.dial import discard, within
from navcore.explorer.form import Form, PlaneForm
from navcore.explorer.gallery import gallery
from navcore.explorer.latest import Latest
from navcore.explorer.picture import Picture, Question
from navcore.model.problem import Problem
from navcore.search.results import Field
from navcore.support.errors import ProblemError, positive

_FRAMES, _MILLISECONDS_A_FRAME = 120, 50


class Explorer(widgets.VBox):  # type: ignore[misc]
    """The app that `explore` returns. If it need not `wait`, it appears before its answer."""

    def __init__(
        self,
        problem: Problem,
        horizon: float | None = None,
        *,
        name: str = "Your problem",
        wait: bool = True,
    ) -> None:
        if not isinstance(problem, Problem):
            raise ProblemError(f"the problem must be a Problem, not a {type(problem).__name__}.")
        first = _request(problem, None if horizon is None else positive(horizon, "the horizon"))
        super().__init__()
        menu = gallery()
        name = next((title for title in menu if menu[title].problem == problem), name)
        self._menu = menu | {name: first} if name in menu else {name: first} | menu
        self._latest = Latest()
        self._solved: tuple[Request, Answer] | None = None
        self._stamp: float | None = None
        self._held = False
        self._choose(name)
        self._make_controls()
        self._picture = Picture(self._question())
        self._picture.on_msg(self._heard)
        self._grid = _box("grid", self._picture, self._player, self._inputs)
        self.children = (self._grid,)
        self.add_class("navcore-explorer")
        if wait:  # In this thread, so that a notebook run with nobody watching starts no other.
            self._solve(self._question(), first)
        else:
            self._ask()

    @property
    def problem(self) -> Problem:
        """The problem in the picture."""
        answer = self._picture.answer
        return answer.scenery.problem if answer else self._opening.problem

    @property
    def field(self) -> Field | None:
        """The field in the picture; None until something has arrived, and on a sea."""
        return answer.field if (answer := self._picture.answer) else None

    @property
    def route(self) -> Any:
        """The fastest route in the picture; None until something has arrived."""
        return answer.route if (answer := self._picture.answer) else None

    def __repr__(self) -> str:
        return "<Explorer: run this in Jupyter to use its sliders>"

    def _choose(self, name: str) -> None:
        self._name, self._request = name, self._menu[name]
        self._opening = self._request.scenery()
        self._layout = self._opening.layout

    def _make_controls(self) -> None:
        """New widgets, which hold the last request that was sound."""
        self._example = widgets.Dropdown(
            options=list(self._menu), value=self._name, tooltip="Example"
        )
        self._example.observe(self._open_example, "value")
        reset = widgets.Button(description="Reset", tooltip="Undo all changes to this example")
        reset.on_click(self._open_example)
        self._form = _form(self._request, self._opening.problem, self._ask)
        self._inputs = _box("inputs", _box("menu", self._example, reset), self._form.widget)

        play = widgets.Play(max=_FRAMES, interval=_MILLISECONDS_A_FRAME, show_repeat=False)
        frame = widgets.IntSlider(max=_FRAMES, readout=False, description="time")
        self._link = widgets.jslink((play, "value"), (frame, "value"))
        # The first stop is the whole trip, and the second its departure.
        frame.observe(
            lambda to: self._picture.show_time((to.new - 1) / (_FRAMES - 1) if to.new else None),
            "value",
        )
        self._player = _box("player", play, frame)

    def _open_example(self, _: Any) -> None:
        self._choose(self._example.value)
        old, self._form = self._form, _form(self._request, self._opening.problem, self._ask)
        self._inputs.children = self._inputs.children[0], self._form.widget
        old.close()
        self._ask()

    def _input_widgets(self) -> list[Any]:
        """Sliders come last."""
        kinds = widgets.Text, widgets.FloatText, widgets.Dropdown, widgets.ToggleButtons
        held = list(within(self._inputs))
        return [w for kind in (*kinds, widgets.FloatSlider) for w in held if isinstance(w, kind)]

    def _question(self) -> Question:
        with suppress(ProblemError):
            self._layout = self._form.layout()
        inputs = {w.model_id: getattr(w, _synced(w)) for w in self._input_widgets()}
        return Question(inputs, self._layout, self._stamp, self._held, self._opening)

    def _ask(self) -> None:
        request: Request | str
        try:
            request = self._request = self._form.read()
        except Exception as error:  # Through the queue too, so that no earlier answer hides it.
            request = sentence_for(error)
        question = self._question()
        self._latest.submit(lambda: self._solve(question, request))

    def _solve(self, question: Question, request: Request | str) -> None:
        if isinstance(request, str):
            self._picture.show(question, request)
            return
        try:
            if self._solved is None or self._solved[0] != request:
                self._solved = request, request.answer()
            self._picture.show(question, self._solved[1])
        except CancelledError:
            raise
        except Exception as error:  # In a widget's thread, nobody would see the traceback.
            self._picture.show(question, sentence_for(error))

    def _heard(self, _: Any, message: dict[str, Any], __: Any) -> None:
        match message:
            case {"kind": "ping"}:
                self._picture.send({"idle": self._latest.wait(0)})
            case {"kind": "pick", "index": int(index)}:
                self._picture.select(index)
            case {"kind": "move", "key": key, "to": [x1, x2], "held": held, "stamp": stamp}:
                self._stamp, self._held = stamp, held
                self._move(key, (x1, x2))
                self._held = False
            case {"kind": "renew", "inputs": dict(inputs)}:
                self._renew(inputs)

    def _move(self, name: str, x: tuple[float, float]) -> None:
        # A shape that cannot be, such as a polygon that crosses itself, stays as it was.
        with suppress(ProblemError):
            for grip in self._layout.grips():
                if grip.name == name:
                    self._form.put(grip.moved(self._picture.map.snapped(x)))
        self._ask()

    def _renew(self, inputs: dict[str, Any]) -> None:
        """Take the edits that a cut has lost, and replace every control: any may be stuck."""
        with self._form.quietly():
            for widget in self._input_widgets():
                if widget.comm and widget.model_id in inputs:
                    with suppress(TraitError):
                        setattr(widget, _synced(widget), inputs[widget.model_id])
        with suppress(ProblemError):
            self._request = self._form.read()
        form, link, old = self._form, self._link, (self._inputs, self._player)
        self._make_controls()
        self._grid.children = self._picture, self._player, self._inputs
        link.close()
        old[0].children = old[0].children[:1]
        form.close()
        for widget in old:
            discard(widget)
        self._picture.show_time(None)
        self._ask()


def _request(problem: Problem, horizon: float | None) -> Request:
    if not hasattr(problem, "sea"):
        return Request(problem, horizon)
    from navcore.explorer.sea.passage import SeaRequest

    return SeaRequest.of(problem, horizon)


def _form(request: Any, first: Problem, changed: Callable[[], None]) -> Form:
    if not hasattr(first, "sea"):
        return PlaneForm(request, first, changed)
    from navcore.explorer.sea.passage import SeaForm

    return SeaForm(request, first, changed)


def _synced(widget: Any) -> str:
    """The trait that holds an input's value in the browser."""
    return "index" if widget.has_trait("index") else "value"


def _box(name: str, *children: Any) -> Any:
    """A box that style.css lays out."""
    return widgets.Box(children).add_class(f"navcore-{name}")
