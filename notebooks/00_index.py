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
# # The fastest way down a river
#
# A vehicle has to get from A to B in a current that changes with place and time, without running
# aground. Which route is fastest?
#
# These notebooks are a companion to *Time-Optimal Control Problem With State Constraints In A
# Time-Periodic Flow Field*, by R. Chertovskih, N. T. Khalil and F. L. Pereira
# ([arXiv:1906.03901](https://arxiv.org/abs/1906.03901)). The paper answers with Pontryagin's
# maximum principle: compute every route that satisfies it, an *extremal*, and keep the fastest. The
# package `navcore` does that for the paper's examples, and for any flow that you can write as a
# formula.
#
# ## A first look
#
# State a problem, solve it, and draw it. Here the river is fastest at its banks, and a tide runs
# across it. Change a number and run the cells again. The very first solve after an install compiles
# the solver, which takes [a little while](../docs/install.md); later ones take a fraction of a second.

# %% tags=["parameters"]
tide = 0.5  # the strength of the cross-current
start = (0, 0)
goal = (-0.5, -6)
horizon = 5  # list the extremals that arrive within this time
output_folder = None  # name a folder to keep the figure of the field

# %%
import matplotlib.pyplot as plt

import navcore as nc
from navcore import plots
from navcore.files.parameters import from_text

# On a command line, papermill passes a point such as "(0.5,-4)" as text.
tide, start, goal, horizon = from_text(tide, start, goal, horizon)

# %%
flow = nc.Flow("x1/4 + tide*sin(pi*t)", "-x1**2", tide=tide)
problem = nc.Problem(flow, start, goal, constraints=[nc.Banks(-1, 1)])
field = nc.solve(problem, horizon)

# %% [markdown]
# Each curve is an extremal, with its travel time written on it. The highlighted one is the fastest.
# The bold arrows along it show the current that its vehicle meets.

# %%
ax = field.plot()
if output_folder:
    plots.save_figure(ax, f"{output_folder}/first_look")
plt.show()

# %%
print(
    f"With {problem.controls}, the least time is {field.optimal.time:.6f}: {field.optimal.route}."
)

# %% [markdown]
# ## Contents
#
# **The paper**
#
# | notebook | what it shows |
# |---|---|
# | [1. The method](01_method.ipynb) | From the maximum principle to a search over one angle, with a case worked by hand |
# | [2. Example 1](02_example_1.ipynb) | A steady river, and the paper's figure 1 |
# | [3. Example 2](03_example_2.ipynb) | A tide across the river, figure 2, and a misprint |
# | [4. Example 3](04_example_3.ipynb) | A pulsing current that sets to one side, and figure 3 |
#
# **Further, and how far to trust it**
#
# | notebook | what it shows |
# |---|---|
# | [5. Beyond the paper's assumptions](05_beyond_the_paper.ipynb) | Strong tides, singular arcs, a boat with a top speed, islands, real units |
# | [6. Published problems](06_published_problems.ipynb) | The field's classic problems, with their known times beside ours |
# | [7. Replication report](07_replication.ipynb) | A verdict on each of the paper's numerical claims |
# | [11. The proof](11_proof.ipynb) | Where the vehicle can be at each time, and why no route at all beats the optimum |
#
# **Your turn**
#
# | notebook | what it shows |
# |---|---|
# | [8. Explorer](08_explorer.ipynb) | Sliders for the flow, the ends and the vehicle |
# | [9. Your own flow](09_your_own_flow.ipynb) | A template, from formulas to a checked route as CSV |
# | [10. When to leave](10_when_to_leave.ipynb) | The best departure over a day of tides |
# | [12. A passage](12_passage.ipynb) | A route through a forecast file. This one alone needs the optional extra `ocean` |
#
# Each notebook runs on its own. A student might read 1 to 3 and then play with 8; a referee can
# start at 7 and go on to 11. The first code cell of each notebook holds its parameters.
