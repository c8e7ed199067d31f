"""The boxes for a problem's formulas, and a slider for each parameter that they name."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from navcore.explorer import ranges
from navcore.explorer.answer import NEW_VALUE
from navcore.explorer.dial import Dial
from navcore.model.constraints import Shore
from navcore.model.controls import Disc
from navcore.model.flow import Flow
from navcore.model.formula import names_in
from navcore.model.formulas import as_text
from navcore.model.problem import Problem
from navcore.support.errors import ProblemError

# More likely a slip for a coordinate than a parameter; or a name that a constructor takes itself.
_NO_PARAMETER = re.compile(r"[xyXY]_?\d*|v[12]|self")


class _Owner:
    """The flow, a shore or the disc: a box for each of its formulas and named parts."""

    def __init__(self, original: Any, texts: dict[str, Any], make: Callable[..., Any]) -> None:
        self._original, self._make, self._count = original, make, len(texts)
        labelled = [*texts.items(), *original.parts.items()]
        self._texts = [text for _, text in labelled]
        self.boxes = [text_box(name, str(text)) for name, text in labelled]

    def names(self) -> list[str]:
        """The parameters that it needs."""
        known = list(self._original.parameters)
        if self._is_unedited():
            return known
        texts, parts = self._typed(), self._original.parts
        kept = [n for n in known if re.search(rf"(?<![^\W\d]){re.escape(n)}\b", " ".join(texts))]
        typed = (name for text in texts for name in _parameters_in(text))
        return [name for name in dict.fromkeys([*kept, *typed]) if name not in parts]

    def read(self, values: dict[str, float]) -> Any:
        own = {name: values.get(name, NEW_VALUE) for name in self.names()}
        if self._is_unedited() and own == self._original.parameters:
            return self._original
        texts = self._typed()
        parts = dict(zip(self._original.parts, texts[self._count :], strict=True))
        return self._make(*texts[: self._count], **parts, **own)

    def _is_unedited(self) -> bool:
        return [box.value for box in self.boxes] == self._texts

    def _typed(self) -> list[str]:
        """The original of a text that is unchanged, since one that navcore built may be longer."""
        pairs = zip(self.boxes, self._texts, strict=True)
        return [text if box.value == text else box.value for box, text in pairs]


class Formulas:
    """Opens on `problem`, with sliders that suit `first`. Calls `changed` after each edit."""

    def __init__(self, problem: Problem, first: Problem, changed: Callable[[], None]) -> None:
        self._changed, self._first = changed, first
        flow, controls = problem.flow, problem.controls
        self._flow = _Owner(flow, {"v₁": flow.v1, "v₂": flow.v2}, Flow)
        speed = controls.speed if controls.varies else ""
        self._disc = _Owner(controls, {"formula": speed}, Disc)
        shores = {i: land for i, land in enumerate(problem.constraints) if isinstance(land, Shore)}
        self._shores = {
            place: _Owner(shore, {"shore" + f" {number}" * (len(shores) > 1): shore.g}, Shore)
            for number, (place, shore) in enumerate(shores.items(), 1)
        }
        self.flow, self.disc, self.speed = self._flow.boxes, self._disc.boxes, self._disc.boxes[0]
        self.speed.placeholder = "for a speed that varies"
        self.shores = [box for shore in self._shores.values() for box in shore.boxes]
        self._dials = {name: self._dial(name, v) for name, v in sorted(problem.parameters.items())}
        self.dials = widgets.VBox()
        self.show_all_dials()
        #: The parameters that the edit at hand has brought in. One may be a slip of the hand.
        self.new: tuple[str, ...] = ()
        for box in (*self.flow, *self.disc, *self.shores):
            box.observe(self._retyped, "value")

    def read_flow(self) -> Flow:
        flow: Flow = self._flow.read(self._values())
        return flow

    def read_shore(self, place: int) -> Shore:
        shore: Shore = self._shores[place].read(self._values())
        return shore

    def read_disc(self) -> Disc:
        disc: Disc = self._disc.read(self._values())
        return disc

    def show_all_dials(self) -> None:
        self._show(list(self._dials))

    def _show(self, names: Sequence[str]) -> None:
        self.dials.children = [self._dials[name].widget for name in names]

    def _values(self) -> dict[str, float]:
        return {name: dial.value for name, dial in self._dials.items()}

    def _dial(self, name: str, value: float) -> Dial:
        stops = ranges.parameter_range(self._first.parameters.get(name, NEW_VALUE))
        return Dial(name, value, stops, self._changed)

    def _retyped(self, _: Any) -> None:
        """Show a slider for each name in the formulas. One that comes back has its old value."""
        owners = [self._flow, *self._shores.values()] + [self._disc] * bool(
            self.speed.value.strip()
        )
        with suppress(ProblemError):  # The form meets the same fault as it reads, and reports it.
            used = sorted({name for one in owners for name in one.read(self._values()).parameters})
            self.new = tuple(name for name in used if name not in self._dials)
            self._dials |= {name: self._dial(name, NEW_VALUE) for name in self.new}
            self._show(used)
        self._changed()
        self.new = ()


def _parameters_in(formula: str) -> list[str]:
    """The names that can be parameters. A word before a bracket is a misspelt function."""
    try:
        text = as_text(formula, "the formula")
    except ProblemError:
        return []  # Its owner reports that, under its own name.
    calls = re.findall(r"(?<![^\W\d])([^\W\d]\w+)\s*\(", text)
    return [n for n in names_in(text) if n not in calls and not _NO_PARAMETER.fullmatch(n)]


def text_box(name: str, value: str, placeholder: str = "") -> Any:
    return widgets.Text(value, description=name, placeholder=placeholder, continuous_update=False)
