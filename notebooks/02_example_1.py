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
# # Example 1: a steady river
#
# The paper's first flow does not change with time:
#
# $$v(x) = \left(\tfrac14 x_1,\ -x_1^2\right).$$
#
# The vehicle goes from $A = (0, 0)$ to $B = (-0.5, -6)$, between banks at $x_1 = \pm 1$, with
# $|u_1| \le 1$ and $|u_2| \le 1$. [The method](01_method.ipynb) explains the terms. The text here
# describes the paper's values of the parameters; the tables and pictures follow yours.

# %% tags=["parameters"]
spread = 0.25  # the cross-current, away from the middle
shear = 1  # the downstream current at the banks
start = (0, 0)
goal = (-0.5, -6)
horizon = 6  # list the extremals that arrive within this time
output_folder = "../figures"
figure_name = "example_1"  # change it with the values above, to keep the paper's figure

# %%
from pathlib import Path

import matplotlib.pyplot as plt
from navcore.examples import paper_example

import navcore as nc
from navcore import plots, teaching

# %%
flow = nc.Flow("spread*x1", "-shear*x1**2", spread=spread, shear=shear)
problem = nc.Problem(flow, start, goal, controls=nc.Square(1), constraints=[nc.Banks(-1, 1)])
problem

# %% [markdown]
# ## The flow
#
# The middle of the river is still, and the trip would take 6 there. At a bank the current doubles
# the vehicle's speed. The square of controls makes the detour free: steering across takes nothing
# from $u_2$. The cross-current is at most $1/4$, so assumption (H) holds.

# %%
plots.plot_flow(problem)
plt.show()

# %% [markdown]
# ## The field of extremals
#
# The table lists every route that satisfies the maximum principle and arrives within the horizon.
# All that ride the same bank share one $\theta$, and differ in when they leave it.

# %%
field = nc.solve(problem, horizon)
field

# %% [markdown]
# This is the paper's figure 1. Extremals that stay in open water are blue, those that ride the left
# bank red, and those that ride the right bank black. Each carries its travel time.

# %%
ax = field.plot()
plots.save_figure(ax, Path(output_folder, figure_name))
plt.show()

# %% [markdown]
# ## Beside the paper

# %% tags=["summary"]
teaching.beside_the_paper(1, field)

# %% [markdown]
# The optimum is the paper's. The paper draws four extremals and states no horizon. Within 6 there
# are eleven; the last two are only $5 \cdot 10^{-4}$ apart in $\theta$, and look like one curve.
#
# The extremals of time 4.106 and 4.567 each stand for a *family*. The river is symmetric and the
# Hamiltonian is conserved, so a route that leaves one bank reaches the other with $p_1 = 0$
# exactly, and may ride there too. Any way of sharing the riding time between the banks arrives at
# the same moment. Each family is listed once.

# %% [markdown]
# ## Along the optimum
#
# The vehicle heads downstream at full power throughout ($u_2 = -1$). It makes for the left bank,
# holds it with $u_1 = 1/4$ against the cross-current, and leaves just in time to reach B. The
# dotted lines are the junctions. Between them $\mu = \psi_1$, and it rises, as it must on the left
# bank.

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
# With the goal on the left, the left bank wins. Move the goal to the right: by symmetry the two
# banks must tie at $x_1 = 0$. Then weaken the shear. Does the vehicle ever give up the bank?
#
# The still picture shows the optimum on each side of the change. The sliders below it need a
# running notebook.
#
# Next: [a tide across the river](03_example_2.ipynb).

# %%
goals = {f"goal at x1 = {x1}": paper_example(1).replace(goal=(x1, -6)) for x1 in (-0.5, 0.8)}
teaching.plot_side_by_side({name: nc.fastest(changed) for name, changed in goals.items()})
plt.show()

# %% tags=["nbval-ignore-output"]
nc.explore(problem)
