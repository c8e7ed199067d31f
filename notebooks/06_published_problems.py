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
# # Published problems
#
# Agreement with one paper could be luck. Here are three problems from elsewhere in the literature
# on Zermelo navigation, each with a published least time. All are in open water, for a boat with
# $|u| \le 1$, so the maximum principle reads
#
# $$\dot x = \frac{p}{|p|} + v(t, x), \qquad \dot p = -\left(\frac{\partial v}{\partial x}\right)^{\mathsf T} p.$$
#
# The solver gets each problem as it stands, with no starting guess.

# %% tags=["parameters"]
resolution = 1  # raise it for a finer search

# %%
import matplotlib.pyplot as plt
from navcore.published import PUBLISHED

import navcore as nc
from navcore import teaching

# %%
routes = {name: nc.fastest(case.problem, resolution=resolution) for name, case in PUBLISHED.items()}
teaching.beside_the_literature(routes)

# %% [markdown]
# "Agrees" means that our time rounds to every digit that the source prints.
#
# ## A linear shear
#
# The classic case, $v = (-x_2, 0)$, from $(3.5, -1.8)$ to the origin. At the start the current runs
# away from the goal at 1.8 times the boat's speed. The boat lets itself be carried off while it
# crosses to the other side of the axis, where the water runs its way, and comes back from there.

# %%
routes["linear shear"].plot()
plt.show()

# %% [markdown]
# Our time differs from the published one in the last digit. This problem has a closed form that can
# settle it. The adjoint is $p = (-1, s)$, where $s$ falls at unit rate from $a$ to $b$, so the trip
# takes $a - b$. Write $r(s) = \sqrt{1 + s^2}$. Then $c = x_2 + r(s)$ is constant, which gives
# $c = r(a) - 1.8 = r(b)$, and the boat ends at
#
# $$x_1 = 3.5 - c\,(a - b) + \tfrac12 \big[s\, r(s) - \operatorname{arsinh} s\big]_b^a.$$
#
# Setting that to zero leaves one equation for $a$.

# %%
exact = teaching.linear_shear_time()
print(f"closed form {exact:.9f}, navcore {routes['linear shear'].time:.9f}")

# %% [markdown]
# ## An unsteady spiral
#
# Water drains towards the origin while it turns, first clockwise and, after $t = 1/2$,
# anticlockwise:
#
# $$v = -0.3\,(x_1, x_2) + \left(t - \tfrac12\right)(-x_2, x_1).$$
#
# The boat goes from $(\sqrt3/2, 1/2)$ to $(0, 1)$. The arrows show the current at departure.

# %%
routes["unsteady spiral"].plot()
plt.show()

# %% [markdown]
# ## Four vortices
#
# Each vortex, with centre $(a, b)$, adds
#
# $$\pm 1.7\,\frac{(b - x_2,\ x_1 - a)}{3\left((x_1 - a)^2 + (x_2 - b)^2\right) + 1}.$$
#
# Those at $(2, 2)$, $(4, 4)$ and $(2, 5)$ turn clockwise, and the one at $(5, 1)$ anticlockwise.
# The boat goes from the origin to $(6, 2)$. There are several ways round the vortices, and a method
# that improves a guess finds whichever lies nearest to that guess. The field of extremals shows
# them together.

# %%
field = nc.solve(PUBLISHED["four vortices"].problem, horizon=11, resolution=resolution)
field.plot()
plt.show()

# %%
field

# %% [markdown]
# ## Checked
#
# Each route passes the test of the maximum principle, made apart from the solver.

# %%
{name: nc.verify(route).ok for name, route in routes.items()}

# %% [markdown]
# Next: [a verdict on each of the paper's claims](07_replication.ipynb).
