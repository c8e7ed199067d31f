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
# # Beyond the paper's assumptions
#
# The paper assumes a cross-current weaker than the vehicle, no singular controls, a square of
# controls and straight banks. Almost any change to the flow breaks one of these. The maximum
# principle still holds, but its extremals have new kinds of piece. This notebook shows each kind.
# The call is the same throughout: `nc.fastest(problem)`, with no guess.
#
# As in [the method](01_method.ipynb), $p = (\psi_1 - \mu, \psi_2)$ is the vector that the control
# follows, and (H) is the assumption $|v_1| < 1$. A route's table lists its arcs: *free* in open
# water, a *ride* along a shore, a *singular* arc, or a *jump* of $\mu$, which takes no time. In the
# pictures, each arrow shows the current at the moment when the vehicle is nearest to it.

# %% tags=["parameters"]
resolution = 1  # raise it for a finer search

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np

import navcore as nc
from navcore import plots
from navcore.files.parameters import from_text
from navcore.paper import teaching

# %%
fastest = partial(nc.fastest, resolution=from_text(resolution))
river = nc.Problem(nc.Flow("x1/4", "-x1**2"), (0, 0), (-0.5, -6), constraints=[nc.Banks(-1, 1)])

# %% [markdown]
# ## A tide stronger than the vehicle
#
# Take example 2 as its caption prints it: $v_1 = x_1/4 + \sin(\pi t/2)$. On the right bank this
# exceeds 1 for a while, so (H) fails, and a vehicle there would be driven aground. The best route
# keeps clear of the bank with $u_1 = -1$, and lets the tide lay it on the bank *tangentially*, at the very
# moment when $v_1$ has fallen back to 1: $t = 2 - \frac2\pi \arcsin\frac34$.

# %%
printed = fastest(river.replace(flow=nc.Flow("x1/4 + sin(pi*t/2)", "-x1**2")))
printed.plot()
plt.show()

# %%
print(f"v1 falls to 1 at t = {2 - 2 / np.pi * np.arcsin(3 / 4):.6f}")
printed

# %% [markdown]
# At that moment $u_1$ is at its limit, so the problem is not regular in the paper's sense, and
# nothing forces $p_1 = 0$ on arrival. Instead $\mu$ *jumps*, in the direction that condition (d)
# allows, and takes $p_1$ to zero at a stroke. A search that asks for a continuous $\mu$ cannot find
# this route.

# %%
plots.plot_multipliers(printed)
plt.show()

# %% [markdown]
# ## Pushed off the bank
#
# A current can also be too strong the other way. This gust blows towards the middle of the river,
# and peaks at $t = 2$. Once it exceeds the vehicle's speed, no control holds the bank: the exit is
# *forced*. The vehicle steers for the bank at full power, is carried off it, and comes back when
# the gust has passed. The search can no longer choose the time of this exit, so it varies the size
# of a jump in $\mu$ there instead.

# %%
gust = fastest(river.replace(flow=nc.Flow("-1.8*x1*exp(-2*(t - 2)**2)", "-x1**2")))
gust.plot()
plt.show()

# %%
gust

# %% [markdown]
# A gust is best seen as it happens. `gust.animate("gust.gif")` would also save this film.

# %% tags=["nbval-ignore-output"]
gust.animate(frames=36, fps=8, dpi=70)

# %% [markdown]
# ## A touch
#
# A route may also meet a bank for one instant. Here the fastest water is at $x_1 = 0.8$, and a gust
# blows towards the right bank. The vehicle stays in the fast water as long as it can. It is
# carried just as far as the bank, and gets there as the gust falls back to 1, at
# $t = 2 + \sqrt{(\ln 2)/2}$. There $\mu$ jumps, but not far enough to make $p_1$ zero, so no ride
# begins. (The purple piece is the subject of the next section.)

# %%
onshore = nc.Flow("2*exp(-2*(t - 2)**2)", "(x1 - 0.8)**2 - 1")
touch = fastest(river.replace(flow=onshore, goal=(0, -8)))
touch.plot()
plt.show()

# %%
print(f"the gust falls to 1 at t = {2 + np.sqrt(np.log(2) / 2):.6f}")
touch

# %% [markdown]
# ## Singular arcs
#
# An ordinary river is fastest in the middle. The best route goes there and stays, with $u_1$
# strictly inside its range. That needs $p_1 = 0$ for a whole stretch, where the maximum condition
# says nothing about $u_1$: the arc is *singular*. Differentiating finds the control. With
# $p_1 = 0$,
#
# $$\dot p_1 = -p_2 \frac{\partial v_2}{\partial x_1} = 0,$$
#
# so the vehicle is in a lane where $\partial v_2/\partial x_1 = 0$, and $u_1$ is whatever keeps it
# there. The Legendre-Clebsch condition, $p_2\, \partial^2 v_2/\partial x_1^2 \le 0$, tells a fast
# lane from a slow one. A lane is ridden much like a bank, but can be left to either side. In a
# current that runs along $x_1$ the indices swap, and it is $u_2$ that is singular.
#
# In the straight river the vehicle makes a speed of 2 in the lane, so the length of 6 would take 3.
# In the slower water on its way to the lane it falls behind by a distance of $1/24$, and as much again
# on its way out. The least time is therefore $3 + 1/24$.

# %%
middle = river.replace(flow=nc.Flow("0", "x1**2 - 1"), start=(0.5, 0))
straight = fastest(middle)
winding = fastest(middle.replace(flow=nc.Flow("0", "(x1 - 0.3*sin(x2))**2 - 1")))
across = fastest(nc.Problem(nc.Flow("1 - x2**2", "0"), (0, 0.5), (3, -0.5)))

# %%
lanes = {"a straight lane": straight, "a winding lane": winding, "a lane along x1": across}
teaching.plot_side_by_side(lanes)
plt.show()

# %%
print(f"by hand: {3 + 1 / 24:.6f}")
straight

# %% [markdown]
# ## Ties, and ends on a bank
#
# In still water the square makes sideways motion free. Every route with $u_2 = -1$ that ends at B
# takes the same time, and $p_1 = 0$ throughout. The solver returns one, and marks it as a `family`.
#
# A start on a bank needs no junction to begin a ride there, and a goal on a bank may be reached in
# the middle of one.

# %%
tie = fastest(river.replace(flow=nc.Flow(0, 0)))
ferry = fastest(river.replace(start=(1, 0), goal=(-1, -6)))
teaching.plot_side_by_side({"still water": tie, "from bank to bank": ferry})
plt.show()

# %%
print(f"still water: {tie.time:.6f}, one of a family: {tie.family}")
print(f"from bank to bank: {ferry.time:.6f}")

# %% [markdown]
# ## A boat with a top speed
#
# A real boat has $|u| \le 1$: a disc. Then $u = p/|p|$ turns smoothly, and steering across costs
# speed downstream. This is Zermelo's navigation problem. A route has no corners, so it meets a bank
# and leaves it tangentially. The disc lies inside the square, so it is never the faster of the two.
# The [next notebook](06_published_problems.ipynb) has a current that outruns the boat.

# %%
boat = fastest(river.replace(controls=nc.Disc(1)))
teaching.plot_side_by_side({"square": fastest(river), "disc": boat})
plt.show()

# %%
boat

# %% [markdown]
# ## A long river
#
# With the disc there is no singular arc in the fast lane. The route only draws ever closer to it,
# and neighbouring shots part exponentially. Over a river ten times as long, a change in the last
# digit of $\theta$ decides between the banks, so no single shot can be aimed at B. The solver
# therefore starts a new family of shots from points along the way.

# %%
long = fastest(middle.replace(goal=(-0.5, -60), controls=nc.Disc(1)))
long.plot()
plt.show()

# %%
print(f"least time {long.time:.5f}")

# %% [markdown]
# ## Islands and curved shores
#
# Any smooth shore is a constraint $g(x) \le 0$ with a multiplier of its own, and
# $p = \psi - \mu \nabla g$. In still water the answer is a taut string: a tangent, an arc of the
# coast, and a tangent. Round an island of radius $r$, midway between ends that are 2 apart, its
# length is $2\sqrt{1 - r^2} + 2r \arcsin r$.

# %%
island = fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (2, 0), nc.Disc(1), [nc.Island((1, 0), 0.4)]))
island.plot()
plt.show()

# %%
print(f"{island.time:.7f}, by hand {2 * np.sqrt(1 - 0.4**2) + 0.8 * np.arcsin(0.4):.7f}")

# %% [markdown]
# Land may overlap: an island on a bank makes a headland. With the square, $\mu$ may jump where a
# route meets or leaves one, since following the coast takes both controls to their limits there. A
# `Shore` takes any formula $g$, with the water where $g \le 0$.

# %%
headlands = [nc.Banks(-1, 1), nc.Island((-1, -3), 0.4), nc.Island((1, -3), 0.4)]
narrows = fastest(river.replace(constraints=headlands))

# %%
bends = [nc.Shore("x1 - 0.8*sin(x2) - 0.5"), nc.Shore("0.8*sin(x2) - 0.5 - x1")]
meander = fastest(nc.Problem(nc.Flow("0.2*sin(pi*t)", -0.3), (0, 0), (-0.5, -7), nc.Disc(1), bends))
teaching.plot_side_by_side({"headlands": narrows, "a meander": meander})
plt.show()

# %%
print(f"headlands {narrows.time:.6f}, meander {meander.time:.6f}")

# %% [markdown]
# ## Metres and seconds
#
# The solver takes its scales from the problem, so any consistent units will do. Here a boat making
# 1.5 m/s goes 6 km along a model channel 1600 m wide, in a tide of 1.2 m/s with a period of 12.42
# hours. With the tide it seeks the middle; against it, the slack water by the banks.

# %%
tide = nc.Flow(0, "1.2*cos(2*pi*t/44712)*(1 - (x1/800)**2)")
channel = nc.Problem(tide, (-600, 0), (600, 6000), nc.Disc(1.5), [nc.Banks(-800, 800)])
flood, ebb = fastest(channel), fastest(channel.replace(departure=22356))

# %%
teaching.plot_side_by_side({"with the tide": flood, "against it": ebb})
plt.show()

# %%
print(f"with the tide {flood.time / 60:.2f} min, against it {ebb.time / 60:.2f} min")

# %% [markdown]
# ## When there is no route
#
# If nothing arrives, that is an error with a reason, not an empty answer. It tells a current that
# is too strong from a horizon that is too short.

# %%
try:
    fastest(river, horizon=3)
except nc.NoExtremalError as error:
    print(error)

# %% [markdown]
# ## Are these right?
#
# `verify` tests the conditions of the maximum principle along each route, with none of the solver's
# code. And a search that ran into a limit of its own would say so, with `complete` false.

# %%
routes = [printed, gust, touch, straight, winding, across, tie, ferry]
routes += [boat, long, island, narrows, meander, flood, ebb]
print(f"verified: {sum(nc.verify(route).ok for route in routes)} of {len(routes)}")
print(f"complete: {sum(route.complete for route in routes)} of {len(routes)}")

# %% [markdown]
# Next: [problems that others have solved](06_published_problems.ipynb).
