"""The explorer: a form on the left, and the picture of its latest answer on the right."""

import threading
from importlib.resources import files
from typing import Any

import ipywidgets as widgets

from navcore.explorer import text
from navcore.explorer.answer import Answer, answer
from navcore.explorer.charts import Charts
from navcore.explorer.form import Form, Request
from navcore.explorer.gallery import gallery
from navcore.explorer.latest import Latest
from navcore.explorer.map import Map
from navcore.model.problem import Problem
from navcore.search.results import Field
from navcore.support.errors import ProblemError, positive

_FRAMES, _MILLISECONDS_A_FRAME = 120, 50
_OWN = "Your problem"


class Explorer(widgets.VBox):  # type: ignore[misc]
    """The app that `explore` returns."""

    def __init__(self, problem: Problem, horizon: float | None = None) -> None:
        if not isinstance(problem, Problem):
            raise ProblemError(f"the problem must be a Problem, not a {type(problem).__name__}.")
        first = Request(problem, None if horizon is None else positive(horizon, "the horizon"))
        super().__init__()
        menu = {name: Request(example, None) for name, example in gallery().items()}
        chosen = next((name for name in menu if menu[name].problem == problem), _OWN)
        self._menu = {chosen: first} | menu if chosen == _OWN else menu | {chosen: first}
        self._answer: Answer | None = None
        self._opening = problem
        # The solver's threads and the kernel's both draw.
        self._drawing = threading.RLock()
        self._latest = Latest(self._show, self._show_busy)
        self._form = Form(problem, first.horizon, self._ask)
        self._lay_out(chosen)
        # In this thread, so that a notebook run with nobody watching starts no other.
        self._show(answer(first))
        if self._answer is None:
            self._map.draw(problem, ())
            self._show_time()

    @property
    def problem(self) -> Problem:
        """The problem in the picture."""
        return self._answer.field.problem if self._answer else self._opening

    @property
    def field(self) -> Field | None:
        """The field in the picture; None until something has arrived."""
        return self._answer.field if self._answer else None

    def __repr__(self) -> str:
        return "<Explorer: run this in Jupyter to use its sliders>"

    def _lay_out(self, chosen: str) -> None:
        self._example = widgets.Dropdown(options=list(self._menu), value=chosen, tooltip="Example")
        self._example.observe(self._open_example, "value")
        reset = widgets.Button(description="Reset", tooltip="Undo all changes to this example")
        reset.on_click(self._open_example)
        self._inputs = _box("inputs", _box("menu", self._example, reset), self._form.widget)

        self._map, self._charts = Map(self._pick, self._move_end), Charts()
        play = widgets.Play(max=_FRAMES, interval=_MILLISECONDS_A_FRAME, show_repeat=False)
        self._frame = widgets.IntSlider(max=_FRAMES, readout=False, tooltip="Time")
        self._link = widgets.jslink((play, "value"), (self._frame, "value"))
        self._frame.observe(self._show_time, "value")
        self._clock = widgets.Label()

        self._headline = widgets.HTML(text.headline(None))
        self._table_head, self._rows = widgets.HTML(), widgets.HTML()
        self._choice = widgets.RadioButtons(options=())
        self._choice.observe(self._show_selected, "value")
        self._notices = widgets.HTML().add_class("navcore-notices")
        style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
        results = _box(
            "results",
            self._table_head,
            _box("table", self._rows, self._choice),
            widgets.HTML(text.chart_key()),
            self._charts.widget,
        )
        player = _box("player", play, self._frame, self._clock)
        # In a narrow notebook the results wrap out of sight, so the optimum stays with the map.
        picture = _box("picture", self._headline, self._map.widget, player)
        self.children = (
            widgets.HTML(f"<style>{style}</style>", layout={"display": "none"}),
            self._notices,
            _box("columns", self._inputs, picture, results),
        )
        self.add_class("navcore-explorer")

    def _open_example(self, _: Any) -> None:
        request, old = self._menu[self._example.value], self._form
        self._form = Form(request.problem, request.horizon, self._ask)
        self._inputs.children = self._inputs.children[0], self._form.widget
        old.close()
        self._pick(0)
        self._ask()

    def _ask(self) -> None:
        try:
            request = self._form.read()
        except ProblemError as error:
            # Through the queue, so that no earlier answer can come after it and hide it.
            sentence = str(error)
            self._latest.submit(lambda: sentence)
        else:
            self._latest.submit(lambda: answer(request))

    def _move_end(self, index: int, x: tuple[float, float]) -> None:
        self._form.move_end(index, x)

    def _pick(self, index: int) -> None:
        with self._drawing:
            if index < len(self._choice.options):
                self._choice.index = index

    def _show(self, result: Answer | str) -> None:
        with self._drawing:
            if isinstance(result, str):
                kept = " The picture is the last good one." * (self._answer is not None)
                self._notices.value = text.notice("error", [result + kept])
                self.add_class("navcore-outdated")
                self._map.show_ends(self.problem)
                return
            self._answer = result
            self._map.draw(result.field.problem, result.curves)
            self._offer(len(result.curves))
            self._show_selected()
            self._show_time()
            self._table_head.value = text.table_head(result)
            self._rows.value = text.rows(result.curves)
            self._headline.value = text.headline(result)
            self._notices.value = text.standing(result)
            self.remove_class("navcore-outdated")

    def _offer(self, count: int) -> None:
        """Keep the selected rank, as far as the list reaches."""
        if count != len(self._choice.options):
            index = min(self._choice.index or 0, count - 1)
            with self._choice.hold_sync():
                self._choice.options = [f"extremal {number}" for number in range(count)]
                self._choice.index = index

    def _show_busy(self) -> None:
        with self._drawing:
            self._notices.value = text.notice("calm", ["Solving…"])
            self.add_class("navcore-outdated")

    def _show_selected(self, _: Any = None) -> None:
        with self._drawing:
            if self._answer:
                index = min(self._choice.index or 0, len(self._answer.curves) - 1)
                self._map.select(index)
                self._charts.draw(self._answer.curves[index])

    def _show_time(self, _: Any = None) -> None:
        with self._drawing:
            elapsed = self._map.duration * self._frame.value / _FRAMES
            self._map.show_time(elapsed)
            self._clock.value = f"t = {self.problem.departure + elapsed:.5g}"


def _box(name: str, *children: Any) -> Any:
    """A box that style.css lays out."""
    return widgets.Box(children).add_class(f"navcore-{name}")
