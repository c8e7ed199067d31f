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
# # Your own flow
#
# This notebook is a template. The cell below is a whole problem: change it, run every cell, and you
# have the field of extremals, a check of the fastest, a figure, and the route as CSV.
#
# The vehicle moves by $\dot x = u + v(t, x)$, where $u$ is its own velocity through the water and
# $v$ is the current. Any units will do, so long as they agree. Write formulas as you would on
# paper: `x` and `y` mean `x1` and `x2`, and `x^2`, `2x`, `sin(pi t)`, `abs(y)` and
# `where(y > 0, 1, 0)` all work. [The rules for formulas](../docs/formulas.md) list the rest.
#
# With the defaults, a boat with a top speed runs down a tidal river, and an island lies in its way.

# %% tags=["parameters"]
v1 = "tide*sin(pi*t)"  # the current along x1, in t, x1, x2 and your parameters
v2 = "-0.8*(1 - x1^2)"  # the current along x2
parameters = {"tide": 0.3}  # numbers, or named parts such as "r": "hypot(x, y)"
start = (-0.8, 0)
goal = (0.7, -5)  # or {"circle": (x1, x2, radius)}, or {"segment": [(x1, x2), (x1, x2)]}
controls = "disc"  # "disc" for |u| <= speed, or "square" for |u1|, |u2| <= speed
speed = 1  # for the disc, also a formula such as "1 + y/10"
banks = (-1, 1)  # straight banks at these x1; (None, 1) for one bank, or None
islands = [(0, -2.5, 0.4)]  # each as (x1, x2, radius), or []
polygons = []  # each as a list of corners, such as [(0, -1), (1, -1), (1, -1.2)]
margin = 0  # the distance to keep from every polygon
shores = []  # inequalities that hold in the water, such as "x <= 1 + sin(y)/4"
departure = 0  # the flow's clock at the start
horizon = None  # list the extremals that arrive within this time; None lets the solver choose
output_folder = "results"

# %%
from pathlib import Path

import matplotlib.pyplot as plt

import navcore as nc
from navcore import plots
from navcore.files.description import problem_from
from navcore.files.parameters import from_text
from navcore.paper import teaching

parameters, start, goal, horizon = from_text(parameters, start, goal, horizon)
banks, islands, polygons, shores = from_text(banks, islands, polygons, shores)

# %% [markdown]
# ## The problem
#
# Read this table before you trust the answer: it is what will be solved.

# %% tags=["summary"]
flow = {"v1": v1, "v2": v2, "parameters": parameters}
land = {
    "banks": banks,
    "islands": islands,
    "polygons": polygons,
    "margin": margin,
    "shores": shores,
}
problem = problem_from(
    **flow, **land, start=start, goal=goal, controls=controls, speed=speed, departure=departure
)
problem.table()

# %% [markdown]
# ## The field of extremals
#
# Each of these routes meets the maximum principle, and the first is the fastest.

# %% tags=["summary"]
field = nc.solve(problem, horizon)
field.table()

# %%
ax = field.plot()
plots.save_figure(ax, Path(output_folder, "field"))
plt.show()

# %% [markdown]
# The paper assumes (H), that the vehicle outruns the current across each shore, and that no control
# is singular. The solver needs neither. Where one fails, expect a jump of $\mu$ or a singular arc:
# see [notebook 5](05_beyond_the_paper.ipynb).

# %%
problem.assumptions(field.horizon)

# %% [markdown]
# ## The fastest route

# %% tags=["summary"]
route = field.optimal
route.table()

# %%
plots.plot_multipliers(route)
plt.show()

# %% [markdown]
# ## Its certificate
#
# `verify` replays the route with an integrator of its own, and measures how far it is from each
# condition of the paper's Theorem 1. `certificate.table()` lists them all.

# %% tags=["summary"]
certificate = nc.verify(route)
print(certificate.verdict if certificate.ok else certificate)

# %% tags=["doubts"]
if not certificate.ok:
    print(f"The route fails its certificate, on {', '.join(certificate.failed)}.")
for limit in field.limits:
    print(f"The search may be incomplete: {limit}")

# %% [markdown]
# ## The route as CSV
#
# The file has 200 rows or more, with one at every switch and junction. The course to steer is the
# direction of $u$, in degrees clockwise from the $x_2$ axis: a compass course, if $x_1$ points east
# and $x_2$ north. It differs from the track over the ground, because it allows for the current.

# %%
csv_file = route.save(Path(output_folder, "route.csv"))
teaching.some_rows(csv_file)

# %% [markdown]
# ## Without opening a notebook
#
# `navcore run` runs this notebook on a problem given in flags:
#
# ```
# navcore run --v1 x1/4 --v2 -x1^2 --start 0,0 --goal -0.5,-6 --banks -1,1
# ```
#
# Or write the names of the parameters in a YAML file. [examples/river.yaml](../examples/river.yaml)
# holds this notebook's problem, and `navcore run examples/river.yaml` solves it.
#
# [The manual](../docs/your-own-flow.md) lists every key, flag and column.
#
# Next: [when to leave](10_when_to_leave.ipynb).
