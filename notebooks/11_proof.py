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
# # The proof: no route is faster
#
# The maximum principle is a necessary condition. The paper lists the extremals that it finds and
# takes the fastest, which is the optimum only if none was missed. This notebook settles the
# question in another way, which uses no extremals at all.
#
# Let $R(t)$ be the *reachable set*: every place where the vehicle can be at the time $t$, however
# it steers. The least travel time is the first $t$ at which $R(t)$ holds B. So if we can draw a
# polygon that is sure to hold $R(t)$, no route arrives before that polygon touches B.
#
# We take the river of [example 2](03_example_2.ipynb), in our reading of its flow. The text
# describes the values below; the tables and pictures follow yours.

# %% tags=["parameters"]
tide = 0.5  # the amplitude of the tide; 0 gives example 1
start = (0, 0)
goal = (-0.5, -6)
horizon = 6  # draw the extremals that arrive within this time
gap = 0.002  # prove that no route is faster by more than this part of the time

# %%
import matplotlib.pyplot as plt
import numpy as np

import navcore as nc
from navcore.files.parameters import from_text

# On a command line, papermill passes a point such as "(0.5,-4)" as text.
tide, start, goal, horizon, gap = from_text(tide, start, goal, horizon, gap)

# %%
flow = nc.Flow("x1/4 + tide*sin(pi*t)", "-x1**2", tide=tide)
problem = nc.Problem(flow, start, goal, controls=nc.Square(1), constraints=[nc.Banks(-1, 1)])
field = nc.solve(problem, horizon=horizon)
best = field.optimal
print(f"{len(field)} extremals; the fastest takes {best.time:.5f}")

# %% [markdown]
# ## The front grows
#
# `nc.reachable` grows the polygon. Its edge at one time is called a *front*, or an *isochrone*.
# Downstream it runs ahead along the banks, where the current is strongest. Upstream the same
# current holds it back at the banks.

# %%
reach = nc.reachable(problem, until=best.time, progress=False)
ax = reach.plot()
ax.plot(*best.sample().x.T, color="crimson", linewidth=2)
plt.show()

# %% [markdown]
# The red line is the optimum. It meets B just as the last front does. The same polygons give the
# earliest arrival at any other place, and `inf` for one that is on land or not reached in time.

# %%
for place in [(1, -3.5), (0, -4), (0, 2), (0, 5)]:
    print(f"{place}: {reach.arrival_time(place):.1f}")

# %% [markdown]
# ## The extremals ride on its edge
#
# A route that arrives first is on the edge of $R(t)$ all the way. If it were ever inside, another
# route could be a little ahead of it from then on. The maximum principle is the condition for
# staying on the edge, and the adjoint vector $p$ is the front's outward normal.
#
# The dots below are the vehicles of all the extremals. Each sets out on the front. In time the
# slower ones fall behind it, because some other route reaches the same place sooner. They still
# meet the maximum principle, which looks only at nearby routes.

# %%
figure, axes = plt.subplots(1, 4, figsize=(11, 4.6), sharey=True, layout="constrained")
for ax, time in zip(axes, best.time * np.array([0.2, 0.45, 0.7, 1]), strict=True):
    reach.plot(ax, times=[time], time=time, legend=False)
    for route in reversed(field):
        path = route.sample(np.linspace(0, time, 100)).x
        colour = "crimson" if route is best else "dimgray"
        ax.plot(*path.T, color=colour, linewidth=1, marker="o", markersize=5, markevery=[-1])
    ax.set_title(f"$t$ = {time:.2f}")
    ax.label_outer()
plt.show()

# %% [markdown]
# ## Why the polygon is sure to hold every route
#
# A time step of length $h$ does four things to the polygon.
#
# 1. Grow it by $\tfrac h2 U$: all that the vehicle can do in half a step.
# 2. Carry it with the current for the whole step.
# 3. Grow it by $\tfrac h2 U$ again.
# 4. Cut away the land.
#
# A real vehicle steers and drifts at once, so this is not exact. But the order is symmetric, and
# the errors of size $h^2$ cancel, however the vehicle steers. What remains is of size $h^3$, and
# depends on the first and second derivatives of $v$ near each edge.
#
# Those derivatives are not sampled, since samples can miss a thin jet. They are bounded by
# *interval arithmetic*, which puts a whole box into the formula and returns a range that holds
# every value in it. Each edge is then pushed outward by the bound on its error. The effect is
# that of a slightly faster vehicle, and what that vehicle cannot do, ours cannot do either.
#
# `nc.prove` shortens the steps until the bound is within the gap that you ask for.

# %% tags=["summary"]
proof = nc.prove(best, gap=gap, progress=False)
print(f"With v1 = x1/4 + {tide:g} sin(pi t), the fastest extremal takes {best.time:.5f}.")
print(f"No route at all is faster by more than {gap:.2%}: {'proved' if proof.ok else 'NOT proved'}")

# %% [markdown]
# ## It can say no
#
# The next extremal meets the maximum principle just as well, and passes `verify`. The proof
# refuses it: the bound stops rising at the true optimum, well short of this route's time.

# %%
for runner_up in field[1:2]:
    refusal = nc.prove(runner_up, gap=gap, progress=False)
    print(f"time {runner_up.time:.5f}; verify: {nc.verify(runner_up).ok}; prove: {refusal.ok}")
    print(refusal.reason)

# %% [markdown]
# ## A jet that is easy to miss
#
# Here a jet of width 0.02 runs beside a trip of length 10. The straight line takes the time 10,
# and it is an extremal to any precision that a computer has, since the current along it is below
# $10^{-270}$. A method that samples the current may well call it optimal. The intervals see the
# jet, and the front reaches B far sooner: the optimum is 6.364.

# %%
jet = nc.Problem(nc.Flow("0.8*exp(-(x2/0.02)^2)", 0), (0, -0.5), (10, -0.5), nc.Disc(1))
ax = nc.reachable(jet, until=6.364, progress=False).plot(times=7)
plt.show()

# %% [markdown]
# ## What the proof assumes
#
# The interval arithmetic is rounded outward. It assumes that NumPy's `sin`, `exp` and the like are
# right to 32 units in the last place. The polygons are computed in ordinary floating point, with a
# margin of $10^{-9}$ of their size in every step. [The manual](../docs/proof.md) gives the argument
# in full, and says where the bound is weak.
