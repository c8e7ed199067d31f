# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Example 2: a tide across the river
#
# Add to the [steady river](02_example_1.ipynb) a cross-current that swings from side to side:
#
# $$v(t, x) = \left(\tfrac14 x_1 + \tfrac12 \sin \pi t,\ -x_1^2\right).$$
#
# The ends, banks and controls are as before. The text here describes the paper's values of the
# parameters; the tables and pictures follow yours.
#
# **This is not the formula that the paper prints.** It prints two, and we believe that both are
# misprints of this one.
#
# | where | $v_1$ | what follows from it |
# |---|---|---|
# | the paper's text | $1/(4x_1) + \sin(\pi t/2)$ | The current is infinite at the start. |
# | its figure's caption | $x_1/4 + \sin(\pi t/2)$ | Assumption (H) fails, and the [optimum](05_beyond_the_paper.ipynb) is on the right bank, not the left. |
# | here | $x_1/4 + \sin(\pi t)/2$ | (H) holds, and both of the paper's travel times come out. |
#
# Ours differs from the caption by the place of one bracket. It is an inference from the published
# times, and the authors have not confirmed it. The [replication report](07_replication.ipynb)
# solves the competing readings.

# %% tags=["parameters"]
spread = 0.25  # the cross-current, away from the middle
shear = 1  # the downstream current at the banks
tide = 0.5  # the amplitude of the tide
start = (0, 0)
goal = (-0.5, -6)
horizon = 6  # list the extremals that arrive within this time
output_folder = "results"  # where the figure of the field is saved; None saves nothing
figure_name = "example_2"  # a changed figure never replaces the paper's: it gets "_changed"

# %%
import matplotlib.pyplot as plt

import navcore as nc
from navcore import plots
from navcore.files.parameters import from_text
from navcore.paper import teaching
from navcore.paper.examples import paper_example
from navcore.paper.figures import save_example

# On a command line, papermill passes a point such as "(0.5,-4)" as text.
spread, shear, tide = from_text(spread, shear, tide)
start, goal, horizon = from_text(start, goal, horizon)

# %%
flow = nc.Flow("spread*x1 + tide*sin(pi*t)", "-shear*x1**2", spread=spread, shear=shear, tide=tide)
problem = nc.Problem(flow, start, goal, controls=nc.Square(1), constraints=[nc.Banks(-1, 1)])
problem

# %% [markdown]
# ## The flow
#
# The tide has period 2. It first sets to the right, then to the left. The cross-current never
# exceeds $3/4$, so the vehicle can always overcome it.

# %%
teaching.plot_snapshots(problem, times=[0, 0.5, 1.5])
plt.show()

# %% [markdown]
# ## The field of extremals
#
# The tide breaks the symmetry of example 1. It first carries the vehicle to the right, so the right
# bank is reached much sooner than the left. But B lies on the left, and the way back costs more
# than the early start gains.

# %%
field = nc.solve(problem, horizon)
field

# %% [markdown]
# This is our version of the paper's figure 2. Extremals that stay in open water are blue, those that
# ride the left bank red, and those that ride the right bank black.
#
# **It has thirteen curves where the paper has four.** The paper describes one on the left bank, two
# on the right, and one in open water. We find those kinds, and also a third route by the right bank
# and eight more in open water. Those eight are the pale bundle in the middle.
#
# The current changes during the voyage, so each arrow shows it at the moment when the fastest
# vehicle is nearest. That is why the arrows swing from side to side down the river. For one moment
# instead, ask for `field.plot(time=0.5)`.

# %%
saved = save_example(2, field, field.plot(), output_folder, figure_name)
plt.show()

# %% [markdown]
# Here the vehicles leave together, and the arrows move with the tide. Each travel time appears as
# its vehicle arrives.

# %% tags=["nbval-ignore-output", "animation"]
field.animate(f"{saved}.gif" if saved else None, frames=48, fps=10)

# %% [markdown]
# ## Beside the paper

# %% tags=["summary"]
teaching.beside_the_paper(2, field)

# %% [markdown]
# With our reading of the flow, both of the paper's times come out, on the banks that it names. The
# count does not. Our third route by the right bank, which swings to the left before it joins, is
# faster than any in open water, so no horizon leaves just the four that the paper describes.

# %% [markdown]
# ## Along the optimum
#
# On the bank the control must cancel a cross-current that keeps changing, so $u_1 = -v_1$ traces
# the tide. It stays strictly between $-1$ and $1$: that is assumption (H) at work, and the reason
# why $\mu$ is continuous at the dotted junctions.

# %%
field.optimal

# %%
plots.plot_multipliers(field.optimal)
plt.show()

# %% [markdown]
# `verify` tests each condition of the paper's Theorem 1 along this route, with an integrator of its
# own. [Example 1](02_example_1.ipynb) shows the whole certificate; here is its verdict.

# %% tags=["summary"]
print(nc.verify(field.optimal).verdict)

# %% [markdown]
# ## Try it
#
# The two banks are close rivals, so a small change can swap them. Raise the tide, or leave at
# another moment. From a tide of $3/4$ on, the cross-current at a bank can match the vehicle's speed,
# and assumption (H) fails.
#
# The still picture shows the optimum for two values, one on each side of the change of bank. The
# sliders below it need a running notebook.
#
# Next: [a pulsing current](04_example_3.ipynb).

# %%
tides = {f"tide = {strength}": paper_example(2).replace(tide=strength) for strength in (0.2, 0.7)}
teaching.plot_side_by_side({name: nc.fastest(changed) for name, changed in tides.items()})
plt.show()

# %% tags=["nbval-ignore-output"]
nc.explore(problem)
