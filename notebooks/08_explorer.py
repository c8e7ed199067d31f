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
# # The explorer
#
# Change the problem by hand, and watch its extremals follow. Each move of a slider solves the whole
# problem again, from the maximum principle.

# %% tags=["parameters"]
example = 2  # which of the paper's examples to open: 1, 2 or 3
horizon = None  # list the extremals that arrive within this time; None lets the solver choose

# %%
import matplotlib.pyplot as plt

import navcore as nc
from navcore.files.parameters import from_text
from navcore.paper import teaching
from navcore.paper.examples import paper_example

example, horizon = from_text(example, horizon)

# %% tags=["nbval-ignore-output"]
app = nc.explore(paper_example(example), horizon)
app

# %% [markdown]
# The sliders need a running notebook; or type `navcore explore` in a terminal, for a page of their
# own. For those who read this on GitHub, here is a still picture of the explorer on example 2.
#
# ![A screenshot of the explorer: sliders, a map of the extremals, their table and charts](../figures/explorer.png)
#
# ## Things to try
#
# | example | do this | and see |
# |---|---|---|
# | 2 | Press play. | All the vehicles set out together while the tide swings. The highlighted one wins. |
# | 2 | Click the rows of the table. | $\mu$ changes only while the selected extremal rides a bank. |
# | 2 | Raise `tide` past 0.75. | Assumption (H) fails, and the app says so. The solver carries on. |
# | 1 | Drag B across the river. | The optimum changes banks as B passes the middle. |
# | 1 | Choose `disc`. | The control turns smoothly, and the route meets the bank at a tangent. |
# | 1 | Type `-(1 - x1^2)` for $v_2$. | The fast water is now in the middle, and the optimum follows a singular arc. |
# | 2 | Drag the left bank inwards. | The fast water along it is lost, and the right bank wins. |
# | any | Put a new name in a formula. | It gets a slider. |
#
# Here are three of those, for readers without a running notebook.

# %%
steady = paper_example(1)
changes = {
    "B on the right": steady.replace(goal=(0.5, -6)),
    "disc": steady.replace(controls=nc.Disc(1)),
    "fast in the middle": steady.replace(flow=nc.Flow("x1/4", "-(1 - x1^2)")),
}
teaching.plot_side_by_side({name: nc.fastest(problem) for name, problem in changes.items()})
plt.show()

# %% [markdown]
# ## Take the result with you
#
# `app.problem` and `app.field` are those in the picture. Move a slider, then run these cells again.

# %%
app.problem

# %%
route = app.field.optimal
print(f"Time {route.time:.6f} ({route.route}); the certificate holds: {nc.verify(route).ok}")

# %% [markdown]
# `nc.explore` opens on any `nc.Problem`, with a slider for each named parameter. The menu also holds
# some classics of the field, and [the manual](../docs/explorer.md) describes every control.
#
# Next: [your own flow](09_your_own_flow.ipynb).
