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
output_folder = "../figures"
figure_name = "example_2"  # change it with the values above, to keep the paper's figure

# %%
from pathlib import Path

import matplotlib.pyplot as plt
from navcore.examples import paper_example

import navcore as nc
from navcore import plots, teaching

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
# This is the paper's figure 2. Extremals that stay in open water are blue, those that ride the left
# bank red, and those that ride the right bank black. Each carries its travel time.

# %%
ax = field.plot()
plots.save_figure(ax, Path(output_folder, figure_name))
plt.show()

# %% [markdown]
# ## Beside the paper

# %% tags=["summary"]
teaching.beside_the_paper(2, field)

# %% [markdown]
# Both of the paper's times come out, on the banks that it names. It draws four extremals: one on
# the left bank, two on the right, and one in open water. Within 6 there are thirteen, among them a
# third on the right bank, which swings to the left before it joins.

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
# own.

# %%
certificate = nc.verify(field.optimal)
certificate

# %% tags=["summary"]
print("The optimum", "passes" if certificate.ok else "FAILS", "the check of the maximum principle.")

# %% [markdown]
# ## Try it
#
# The two banks are close rivals, so a small change can swap them. Raise the tide, or leave at
# another moment. From a tide of $3/4$ on, (H) fails.
#
# The still picture shows the optimum on each side of the change. The sliders below it need a
# running notebook.
#
# Next: [a pulsing current](04_example_3.ipynb).

# %%
tides = {f"tide = {strength}": paper_example(2).replace(tide=strength) for strength in (0.2, 0.7)}
teaching.plot_side_by_side({name: nc.fastest(changed) for name, changed in tides.items()})
plt.show()

# %% tags=["nbval-ignore-output"]
nc.explore(problem)
