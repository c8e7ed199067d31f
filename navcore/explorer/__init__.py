"""Live sliders for any problem. The widgets are imported only when `explore` is called."""

from typing import TYPE_CHECKING

from navcore.model.problem import Problem

if TYPE_CHECKING:
    from navcore.explorer.app import Explorer


def explore(problem: Problem, horizon: float | None = None) -> "Explorer":
    """An ipywidgets app that solves `problem` again at each move of a slider.

    `horizon` is that of `solve`. The app's `problem`, `field` and `route` are those in its picture.
    """
    from navcore.explorer.app import Explorer

    return Explorer(problem, horizon)
