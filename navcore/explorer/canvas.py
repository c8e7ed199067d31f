"""What the map and the charts share of bqplot."""

from collections.abc import Sequence
from typing import Any

import bqplot
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

_MARGIN = {"top": 8, "bottom": 24, "left": 50, "right": 12}


def scale() -> Any:
    return bqplot.LinearScale(min=0, max=1, allow_padding=False)


def figure(
    marks: Sequence[Any], pixels: Sequence[int], labels: tuple[str, str], grid: bool = False
) -> Any:
    """A figure whose axes enclose `pixels`. It takes its scales from its first mark."""
    scales = marks[0].scales
    margin = _MARGIN | ({"bottom": 40} if labels[0] else {})
    shared = {"grid_lines": "solid" if grid else "none", "tick_format": "~g"}
    axes = [
        bqplot.Axis(scale=scales["x"], label=labels[0], label_offset="32px", **shared),
        bqplot.Axis(scale=scales["y"], label=labels[1], label_offset="38px", side="left", **shared),
    ]
    width = pixels[0] + margin["left"] + margin["right"]
    height = pixels[1] + margin["top"] + margin["bottom"]
    return bqplot.Figure(
        marks=list(marks),
        axes=axes,
        fig_margin=margin,
        padding_y=0,
        display_toolbar=False,
        layout=widgets.Layout(width=f"{width}px", height=f"{height}px", flex="none"),
    )


def update(widget: Any, **traits: Any) -> None:
    """Send whatever differs in one message, so that the browser never draws half a change."""
    with widget.hold_sync():
        for name, value in traits.items():
            old = getattr(widget, name)
            if isinstance(value, np.ndarray):
                if old is None or not np.array_equal(old, value, equal_nan=True):
                    setattr(widget, name, value)
            elif old != value:
                setattr(widget, name, value)


def place(mark: Any, points: ArrayLike, **traits: Any) -> None:
    """Move a mark to `points`, of shape (..., 2)."""
    xy = np.asarray(points, dtype=float)
    update(mark, x=xy[..., 0].copy(), y=xy[..., 1].copy(), **traits)
