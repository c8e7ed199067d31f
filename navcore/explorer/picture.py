"""The widget that shows an answer. Its other half, in the browser, is picture.js."""

import threading
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import anywidget
import traitlets

from navcore.explorer import text
from navcore.explorer.answer import Answer
from navcore.explorer.layout import Layout
from navcore.explorer.map import Map
from navcore.explorer.scenery import Scenery


@dataclass(frozen=True)
class Question:
    """The state of the page at the moment when a request was read from it."""

    #: The value of each input, by the id of its widget.
    inputs: dict[str, Any]
    layout: Layout
    #: The browser's mark on the last move of a grip, and whether that grip is still held.
    stamp: float | None
    held: bool
    #: The problem as it was opened. Each opening gets a map of its own.
    opening: Scenery


class Picture(anywidget.AnyWidget):
    """The notice, the map and the results travel as one frame, so they are never half drawn."""

    _esm = files(__package__).joinpath("picture.js").read_text(encoding="utf-8")
    _css = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    frame: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, question: Question) -> None:
        super().__init__()
        # The solver's thread and the kernel's both draw.
        self._drawing = threading.RLock()
        self._question, self._notice = question, ""
        self.map = Map(question.opening)
        self.answer: Answer | None = None
        self._outdated, self._selected = False, 0
        self._share: float | None = None
        self._draw()

    def show(self, question: Question, result: Answer | str) -> None:
        """Show an answer; or a sentence on why there is none, over the last good picture."""
        with self._drawing:
            if question.opening is not self._question.opening:
                self.map, self.answer, self._selected = Map(question.opening), None, 0
            if isinstance(result, str):
                kept = ["The routes are the last good ones."] * (self.answer is not None)
                self._notice = text.notice("error", [result, *kept])
            else:
                self.map.show(result.scenery, result.curves, hold_still=question.held)
                self.answer, self._notice = result, result.notice
                self._selected = min(self._selected, len(result.curves) - 1)
            self._question = question
            self._outdated = isinstance(result, str) and self.answer is not None
            self._draw()

    def select(self, index: int) -> None:
        with self._drawing:
            if self.answer and 0 <= index < len(self.answer.curves):
                self._selected = index
                self._draw()

    def show_time(self, share: float | None) -> None:
        """Go to a share of the slowest route's time, or with None back to the whole trip."""
        with self._drawing:
            self._share = share
            self._draw()

    def _draw(self) -> None:
        answer, question, selected = self.answer, self._question, self._selected
        elapsed = None if self._share is None else self._share * self.map.duration
        self.frame = {
            "number": self.frame.get("number", 0) + 1,
            "inputs": question.inputs,
            "stamp": question.stamp,
            "notice": self._notice,
            "outdated": self._outdated,
            "headline": answer.headline if answer else text.NO_ROUTE,
            "map": self.map.html(question.layout, selected, elapsed),
            "summary": answer.summary if answer else "",
            "table": answer.table(selected) if answer else "",
            "charts": answer.charts(selected) if answer else "",
        }
