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
# # Example 3: a pulsing current that sets to one side
#
# In the paper's last flow the tide runs along the river, and the cross-current grows downstream:
#
# $$v(t, x) = \left(\tfrac14 x_1 + \tfrac1{10} x_2,\ -x_1^2 - \tfrac12 \sin^2 \tfrac{\pi t}{2}\right).$$
#
# The ends, banks and controls are those of [example 1](02_example_1.ipynb). This is the formula of
# the paper's text; the caption of its figure leaves the $t$ out of the sine. The text here
# describes the paper's values of the parameters; the tables and pictures follow yours.

# %% tags=["parameters"]
spread = 0.25  # the cross-current, away from the middle
drift = 0.1  # how fast the cross-current grows along the river
shear = 1  # the downstream current at the banks
tide = 0.5  # the height of the downstream pulse
start = (0, 0)
goal = (-0.5, -6)
horizon = 6  # list the extremals that arrive within this time
output_folder = "results"  # where the figure of the field is saved; None saves nothing
figure_name = "example_3"  # a changed figure never replaces the paper's: it gets "_changed"

# %%
import matplotlib.pyplot as plt

import navcore as nc
from navcore import plots
from navcore.files.parameters import from_text
from navcore.paper import teaching
from navcore.paper.examples import paper_example
from navcore.paper.figures import save_example

# On a command line, papermill passes a point such as "(0.5,-4)" as text.
spread, drift, shear, tide = from_text(spread, drift, shear, tide)
start, goal, horizon = from_text(start, goal, horizon)

# %%
v1, v2 = "spread*x1 + drift*x2", "-shear*x1**2 - tide*sin(pi*t/2)**2"
flow = nc.Flow(v1, v2, spread=spread, drift=drift, shear=shear, tide=tide)
problem = nc.Problem(flow, start, goal, controls=nc.Square(1), constraints=[nc.Banks(-1, 1)])
problem

# %% [markdown]
# ## The flow
#
# The pulse has period 2 and only ever helps. Further downstream, the water flows more and more to
# the left: on the left bank, level with B, $v_1 = -0.85$. So assumption (H), $|v_1| < 1$, holds on this
# stretch of the river, though it fails beyond $x_2 = -7.5$.

# %%
teaching.plot_snapshots(problem, times=[0, 0.5, 1])
plt.show()

# %% [markdown]
# ## The field of extremals
#
# Near B it is slow work to get away from the left bank, and quick to come over from the right. The
# best routes by the two banks therefore take almost the same time.

# %%
field = nc.solve(problem, horizon)
field

# %% [markdown]
# This is our version of the paper's figure 3, with seven curves as in the paper. Extremals that stay
# in open water are blue, the one that rides the left bank red, and the one that rides the right bank
# black. Each carries its travel time. Each arrow shows the current at the moment when the fastest
# vehicle is nearest to it.

# %%
save_example(3, field, field.plot(), output_folder, figure_name)
plt.show()

# %% [markdown]
# ## Beside the paper

# %% tags=["summary"]
teaching.beside_the_paper(3, field)

# %% [markdown]
# The paper reports the same field: five extremals in open water, one on the right bank, and the
# optimum.

# %% [markdown]
# ## Along the optimum
#
# The optimum leaves the left bank much earlier than in example 1, because it has to fight the
# cross-current all the way to B. On the bank, $u_1$ grows with that current. And since $v_1$ now
# depends on $x_2$, $\psi_2$ changes wherever $\psi_1 \ne \mu$: it is constant only during the ride.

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
# Raise the drift, and the right bank takes over. How much does it need?
#
# The still picture shows the optimum for two values, one on each side of the change of bank. The
# sliders below it need a running notebook.
#
# Next: [what happens when the paper's assumptions fail](05_beyond_the_paper.ipynb).

# %%
drifts = {f"drift = {rate}": paper_example(3).replace(drift=rate) for rate in (0.05, 0.12)}
teaching.plot_side_by_side({name: nc.fastest(changed) for name, changed in drifts.items()})
plt.show()

# %% tags=["nbval-ignore-output"]
nc.explore(problem)
