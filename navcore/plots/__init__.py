"""Figures in the paper's style, for any problem."""

from navcore.plots.animation import Animation, animate_field, animate_route
from navcore.plots.multipliers import plot_multipliers
from navcore.plots.routes import plot_field, plot_route
from navcore.plots.saving import save_figure
from navcore.plots.scene import plot_flow
from navcore.plots.sweeps import plot_sweep

__all__ = [
    "Animation",
    "animate_field",
    "animate_route",
    "plot_field",
    "plot_flow",
    "plot_multipliers",
    "plot_route",
    "plot_sweep",
    "save_figure",
]
