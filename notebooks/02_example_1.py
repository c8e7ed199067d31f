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
output_folder = "results"  # where the figure of the field is saved; None saves nothing
figure_name = "example_1"  # a changed figure never replaces the paper's: it gets "_changed"

# %%
import matplotlib.pyplot as plt

import navcore as nc
from navcore import plots
from navcore.files.parameters import from_text
from navcore.paper import teaching
from navcore.paper.examples import paper_example
from navcore.paper.figures import save_example

# On a command line, papermill passes a point such as "(0.5,-4)" as text.
spread, shear = from_text(spread, shear)
start, goal, horizon = from_text(start, goal, horizon)

# %%
flow = nc.Flow("spread*x1", "-shear*x1**2", spread=spread, shear=shear)
problem = nc.Problem(flow, start, goal, controls=nc.Square(1), constraints=[nc.Banks(-1, 1)])
problem

# %% [markdown]
# ## The flow
#
# The middle of the river is still, and the trip would take 6 there. At a bank the current doubles
# the vehicle's speed. The square of controls makes the detour free: steering across takes nothing
# from $u_2$. The cross-current is at most $1/4$, so the paper's assumption (H), $|v_1| < 1$, holds.

# %%
plots.plot_flow(problem)
plt.show()

# %% [markdown]
# ## The field of extremals
#
# The table lists every route that satisfies the maximum principle and arrives within the horizon.
# The angle $\theta$ is the direction of the adjoint $\psi$ at the start. To *ride* a bank is to travel
# along it. All extremals that ride the same bank share one $\theta$, and differ in when they leave it.

# %%
field = nc.solve(problem, horizon)
field

# %% [markdown]
# This is our version of the paper's figure 1. Extremals that stay in open water are blue, those that
# ride the left bank red, and those that ride the right bank black.
#
# **It has eleven curves where the paper has four.** Two of ours ride the left bank, two ride the
# right, and seven stay in open water. The five fastest are drawn in full, each with its travel time.
# The six pale ones zigzag down the slow middle of the river. The paper's text describes only its
# optimum, which is ours, so we cannot say which of the others it drew.
#
# Grey arrows show the current everywhere, and bold arrows the current that the fastest vehicle
# meets. The legend gives their scale. White dots mark the time along the optimum.

# %%
save_example(1, field, field.plot(), output_folder, figure_name)
plt.show()

# %% [markdown]
# ## Beside the paper

# %% tags=["summary"]
teaching.beside_the_paper(1, field)

# %% [markdown]
# The optimum is the paper's. All eleven extremals arrive by time 6, and a longer horizon adds none.
# The last two are only $5 \cdot 10^{-4}$ apart in $\theta$, and look like one curve. The
# [replication report](07_replication.ipynb) asks why the paper has fewer.
#
# The extremals of time 4.106 and 4.567 each stand for a *family* of routes with the same time. The
# river is symmetric and the Hamiltonian is conserved, so a route that leaves one bank reaches the
# other with $p_1 = \psi_1 - \mu = 0$ exactly, and may ride there too. However it shares its riding
# time between the two banks, it arrives at the same moment. Each family is listed once.

# %% [markdown]
# ## Along the optimum
#
# The vehicle heads downstream at full power throughout ($u_2 = -1$). It makes for the left bank,
# holds it with $u_1 = 1/4$ against the cross-current, and leaves just in time to reach B. The
# dotted lines are the junctions, where it joins and leaves the bank. Between them $\mu = \psi_1$, and
# $\mu$ rises, as condition (d) requires on the left bank.

# %%
field.optimal

# %%
plots.plot_multipliers(field.optimal)
plt.show()

# %% [markdown]
# `verify` tests each condition of the paper's Theorem 1 along this route, with an integrator of its
# own. Each row of this *certificate* says how far the route is from meeting one condition.

# %%
certificate = nc.verify(field.optimal)
certificate

# %% tags=["summary"]
print(certificate.verdict)

# %% [markdown]
# ## Try it
#
# With the goal on the left, the left bank wins. Move the goal to the right: by symmetry the two
# banks must tie at $x_1 = 0$. Then weaken the shear. Does the vehicle ever give up the bank?
#
# The still picture shows the optimum for two values, one on each side of the change of bank. The
# sliders below it need a running notebook.
#
# Next: [a tide across the river](03_example_2.ipynb).

# %%
goals = {f"goal at x1 = {x1}": paper_example(1).replace(goal=(x1, -6)) for x1 in (-0.5, 0.8)}
teaching.plot_side_by_side({name: nc.fastest(changed) for name, changed in goals.items()})
plt.show()

# %% tags=["nbval-ignore-output"]
nc.explore(problem)
