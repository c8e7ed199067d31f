"""The control and the multipliers along one extremal."""

from itertools import groupby

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from navcore.model.constraints import Banks
from navcore.plots import style
from navcore.plots.scene import refuse_a_sea
from navcore.search.results import Extremal

_FIRST, _SECOND = "#0072b2", "#d55e00"


def plot_multipliers(extremal: Extremal) -> Figure:
    """Draw u, psi and mu against elapsed time. Dotted lines mark the junctions."""
    refuse_a_sea(extremal.problem)
    figure, axes = plt.subplots(3, sharex=True, figsize=(6.4, 5.4), layout="constrained")
    control, adjoint, measure = axes
    along = extremal.sample(style.times_along(extremal))
    for ax, symbol, values in ((control, "u", along.u), (adjoint, r"\psi", along.psi)):
        ax.plot(along.t, values[:, 0], color=_FIRST, label=f"${symbol}_1$")
        ax.plot(along.t, values[:, 1], color=_SECOND, linestyle="--", label=f"${symbol}_2$")
    problem = extremal.problem
    if all(isinstance(constraint, Banks) for constraint in problem.constraints):
        measure.plot(along.t, along.mu, color=style.BLACK, linewidth=2, label=r"$\mu$")
        if problem.constraints:  # The square's u1 is the sign of the gap between the two.
            measure.plot(along.t, along.psi[:, 0], color=_FIRST, linewidth=1, label=r"$\psi_1$")
    else:
        met = {arc.constraint for arc in extremal.arcs}
        for boundary, values in zip(problem.boundaries, along.multipliers.T, strict=True):
            if boundary.name in met:
                measure.plot(along.t, boundary.sign * values, linewidth=2, label=boundary.name)
        if not measure.lines:
            measure.plot(along.t, along.mu, color=style.BLACK, linewidth=2, label=r"$\mu$")
    names = "control $u$", r"adjoint $\psi$", r"multiplier $\mu$"
    for ax, name in zip(axes, names, strict=True):
        ax.set_ylabel(name)
        ax.axhline(0, color="0.8", linewidth=0.6, zorder=0)
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        _mark_junctions(ax, extremal, named=ax is control)
    measure.set(xlim=(0, extremal.time), xlabel="time since departure")
    figure.align_ylabels()
    if not extremal.complete:
        figure.suptitle(style.INCOMPLETE, color=style.RED, fontsize=9)
    return figure


def _mark_junctions(ax: Axes, extremal: Extremal, *, named: bool) -> None:
    for (kind, constraint), group in groupby(extremal.arcs, lambda a: (a.kind, a.constraint)):
        if kind == "free":
            continue
        arcs = list(group)
        start, end = arcs[0].start, arcs[-1].end
        colour = style.colour_at(style.place_of(constraint)) if constraint else style.PURPLE
        ax.axvspan(start, end, color=colour, alpha=0.07, linewidth=0)
        for junction in sorted({start, end}):
            ax.axvline(junction, color=colour, linestyle=":", linewidth=1)
        if named and end - start > 0.1 * extremal.time:  # A shorter arc has no room for a name.
            name = constraint if kind == "ride" and constraint else kind
            text = ax.text((start + end) / 2, 1.03, name, transform=ax.get_xaxis_transform())
            text.set(ha="center", va="bottom", color=colour, fontsize=9)
