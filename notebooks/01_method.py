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
# # The method
#
# The maximum principle turns a search over all routes into a search over one angle. This notebook
# shows how. It states each of the paper's equations with the code that carries it out, fires single
# shots, and finds the optimum of the paper's first example with SciPy's root finder. Nothing is
# compiled until the last part, which says what the fast search adds.
#
# ## The problem
#
# The vehicle is at $x = (x_1, x_2)$, with $x_1$ across the river and $x_2$ along it. It moves
# through the water with a velocity $u$ of our choosing, and the water moves with $v(t, x)$:
#
# $$
# \text{minimise } T \quad \text{subject to} \quad
# \dot x = u + v(t, x), \quad x(0) = A, \quad x(T) = B, \quad
# |u_1| \le 1, \quad |u_2| \le 1, \quad |x_1| \le 1.
# $$
#
# The last condition, to stay between the banks, is a *state constraint*. It is what makes the
# problem hard. In our example $v = (x_1/4,\, -x_1^2)$: the water stands still in the middle and is
# fastest at the banks, so the vehicle wants to be exactly where the constraint stops it. The text,
# and all that is worked by hand, is for these values of the parameters:

# %% tags=["parameters"]
spread = 0.25  # the cross-current, away from the middle
shear = 1  # the downstream current at the banks
start = (0, 0)
goal = (-0.5, -6)
horizon = 6  # follow each shot, and list the extremals, up to this time
output_folder = None  # name a folder to keep the figure of the field

# %%
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq

import navcore as nc
from navcore import plots
from navcore.files.parameters import from_text
from navcore.paper import aiming
from navcore.paper.examples import paper_example
from navcore.shooting import equations

spread, shear, start, goal, horizon = from_text(spread, shear, start, goal, horizon)

# %%
flow = nc.Flow("spread*x1", "-shear*x1**2", spread=spread, shear=shear)
problem = nc.Problem(flow, start, goal, constraints=[nc.Banks(-1, 1)])
problem

# %% [markdown]
# ## The maximum principle
#
# Attach to the route an *adjoint* vector $\psi(t)$, a number $\lambda$ that is the price of time,
# and a scalar multiplier $\mu(t)$ for the banks. In Gamkrelidze's form of the principle, $\mu$
# multiplies the speed across the river, $\Gamma = u_1 + v_1$, rather than the position. The
# Hamiltonian is
#
# $$
# \bar H = \langle \psi,\, u + v \rangle - \mu\,\Gamma - \lambda
#        = \langle p,\, u + v \rangle - \lambda,
# \qquad p = (\psi_1 - \mu,\ \psi_2).
# $$
#
# Think of $p$ as the direction in which a small push would save the most time. The paper's Theorem
# 1 says that a fastest route has multipliers, with $\lambda \ge 0$, that meet five conditions.
#
# | | condition | meaning |
# |---|---|---|
# | (a) | $\dot\psi = -\partial \bar H/\partial x = -(\partial v/\partial x)^{\mathsf T}\, p$ | The shear of the current turns $p$. |
# | (b) | $u$ maximises $\bar H$, and so $\langle p, u\rangle$ | Steer along $p$ as hard as possible. |
# | (c) | $h(t) = \max_u \bar H$ has $h(T) = 0$, and $\dot h = \partial \bar H/\partial t = \langle p,\, \partial v/\partial t\rangle$ for almost all $t$ | The arrival time is free. Along the way $h$ changes only as the flow does, so in a steady flow it is zero throughout. |
# | (d) | $\mu$ is continuous: constant in open water, rising on the left bank, falling on the right | A bank can push but not pull. |
# | (e) | $\lambda$ and $p$ are never zero together | Without this, multipliers that are all zero would meet (a) to (d) on any route. |
#
# Any route that meets them is an *extremal*. They are necessary conditions, like $f' = 0$ at a
# minimum: the optimum is an extremal, and most extremals are not optimal. The continuity in (d)
# rests on the paper's assumption **(H)**: $|v_1| < 1$, so the vehicle can always overcome the
# cross-current.
#
# Here are the Hamiltonian and conditions (a) and (b) as they stand in
# [`navcore/shooting/equations.py`](../navcore/shooting/equations.py). The numbers in brackets are
# those of the paper's equations.

# %%
aiming.source(equations.hamiltonian, equations.adjoint_equation, equations.maximum_condition)

# %% [markdown]
# ## One shot
#
# Only the direction of $p$ matters, so take $\mu(0) = 0$ and $\psi(0) = (\cos\theta, \sin\theta)$.
# Once $\theta$ is chosen, (b) gives the control, and the equations for $x$ and $\psi$ fix all the
# rest. Each $\theta$ is a *shot*, and `nc.shoot` fires one. On the square of controls it turns a
# corner wherever $p_1$ changes sign.

# %%
# The paper's shooting needs (H). If your parameters break it, we shoot at example 1 instead.
river = problem if problem.assumptions(horizon).regular else paper_example(1)
nc.shoot(river, theta=4.2, duration=5)

# %% [markdown]
# ## Aim at B
#
# We need $x(T) = B$: two equations, for the two unknowns $\theta$ and $T$. Let $T$ be the moment at
# which the shot draws level with B. What is left is the *miss*, $x_1(T) - B_1$. As a function of
# $\theta$ it is the *shooting function*, and each of its roots is an extremal.
#
# On the left below is the shot that we have just fired. On the right is the shooting function, from
# a fan of shots aimed downstream, with a dot for ours.

# %%
fan = aiming.Family(lambda theta: nc.shoot(river, theta, horizon), np.pi, 2 * np.pi, "θ", 160)
aiming.plot_aim(fan, 4.2)
plt.show()

# %% [markdown]
# Now aim by hand. Drag the slider, or click it and use the arrow keys. How many ways to B can you
# find, and which of them is the fastest?

# %% tags=["nbval-ignore-output"]
aiming.slider(fan, 4.2)

# %% [markdown]
# There are seven. The dip at $\theta = 4.96$ only just crosses the axis, so its two roots look like
# one. They are 0.0005 apart, and the paper's grid of angles has a step of 0.01.

# %%
aiming.plot_roots(fan)
plt.show()
fan

# %% [markdown]
# ## At a bank: the junction
#
# These *inner* extremals are all slow, because they keep crossing the still water in the middle. To
# ride along a bank the vehicle must cancel the cross-current: $u_1 = -v_1$. By (H) that lies strictly
# between $-1$ and $1$, and such a $u_1$ maximises $p_1 u_1$ only if $p_1 = 0$. So on a bank
#
# $$\mu = \psi_1.$$
#
# But $\mu$ cannot jump, so **a shot may join a bank only if it arrives with $p_1 = 0$ already**. Such
# a point is a *junction*.

# %%
aiming.source(equations.control_on_bank, equations.mu_on_bank, equations.junction)

# %% [markdown]
# Nearly every shot that meets a bank is therefore a dead end. Just two survive: they lie at the edges
# of the shaded bands above, between the shots that run aground and those that turn in time.
#
# Here we can find them by hand. The flow is steady, so by (c) $\langle p, u + v\rangle$ is constant.
# So is $\psi_2 = \sin\theta$, since $v$ does not depend on $x_2$. At A the water is still, and the
# constant is $|\cos\theta| + |\sin\theta|$. On a bank, heading downstream with $p_1 = 0$, it is
# $2|\sin\theta|$. The two agree when $\theta = 5\pi/4$ or $7\pi/4$. On the way to the left bank
# $\dot x_1 = -1 + x_1/4$, which gets there at $t = 4\ln(5/4) = 0.8926$. Bisection agrees:

# %%
for shot in fan.junctions:
    ride = shot.rides[0]
    print(f"theta = {shot.theta / np.pi:.4f} pi joins the {ride.constraint} at {ride.start:.4f}")

# %% [markdown]
# ## Along the bank, and off it
#
# On the left bank (a) gives $\dot\mu = \dot\psi_1 = 2 x_1 \psi_2 = \sqrt 2$. That is positive, as
# (d) demands: the faster water lies beyond the bank, and the bank is holding the vehicle back from
# it. Where $\mu$ would move the wrong way, the ride has to end.

# %%
aiming.source(equations.forced_exit)

# %% [markdown]
# It may also end at any earlier moment. Freeze $\mu$, and $\psi_1$ carries on, so $p_1$ leaves zero
# and $u_1 = \operatorname{sign} p_1$ takes the vehicle off the bank. The angle $\theta$ was spent
# on reaching the junction; **the exit time takes its place** as the number to aim at B with. So each
# junction starts a new family of shots, with a shooting function of its own.

# %%
rides = []
for shot in fan.junctions:
    leaving_at = partial(nc.shoot, river, shot.theta, horizon)
    last_exit = np.fmin(shot.crossing.time, shot.time)
    rides.append(aiming.Family(leaving_at, shot.rides[0].start, last_exit, "exit time"))
aiming.plot_roots(*rides)
plt.show()

# %% [markdown]
# ## The optimum, in a few lines
#
# The last root on the red curve stays longest in the fast water. Two calls of `brentq` find it. The
# first takes the banks away, and seeks the $\theta$ whose shot makes its first turn, where $p_1 = 0$,
# exactly at $x_1 = -1$. The second seeks the exit time whose shot passes through B.

# %%
example = paper_example(1)


def first_turn(theta):
    shot = nc.shoot(example.replace(constraints=[]), theta, 3)
    return shot.sample(shot.arcs[0].end).x[0, 0]


theta = brentq(lambda theta: first_turn(theta) + 1, 3.5, 4.5)
leave = brentq(lambda leave: nc.shoot(example, theta, 5, [leave]).crossing.miss, 2, 3.2)
time = nc.shoot(example, theta, 5, [leave]).crossing.time
print(f"theta {theta:.6f}, exit {leave:.6f}, travel time {time:.6f}")

# %%
best = nc.shoot(example, theta, time, exits=[leave])
best.plot()
plt.show()
best

# %% [markdown]
# That is the paper's 3.43. Here is the whole story of its multipliers. In the bottom panel, $\psi_1$
# rises to meet $\mu$ at the first dotted line, carries it along during the ride, and leaves it behind
# at the second. From here on we use the fast search, and begin by asking it for the same route.

# %%
route = nc.fastest(problem)
plots.plot_multipliers(route)
plt.show()
route

# %% [markdown]
# ## What the fast search adds
#
# The extremals form a tree of families, each with one parameter. The trunk is the fan of shots. Each
# junction starts a family of exits, whose members may find further junctions. We have walked this
# tree by hand, with brackets that we read off a picture. `nc.solve` and `nc.fastest` solve the same
# equations, and add four things.
#
# - **They find their own brackets.** They look closer wherever neighbouring shots part or nearly
#   hit, so they see close pairs of roots such as the one above, and they follow every junction.
# - **They are compiled.** The whole field takes less time than one shot does here.
# - **They keep their digits on a long river**, where neighbouring shots part exponentially and no
#   single $\theta$ is accurate enough. They restart the shots on the way.
# - **They go beyond the paper's setting**: to islands and curved shores, to tides that break (H) and
#   make $\mu$ jump, and to singular controls. `nc.shoot` refuses those, and says why.
#
# [The method's page](../docs/method.md) tells how. There are more extremals the longer we wait, so
# `solve` lists those that arrive within a *horizon*. It finds our seven inner extremals and our four
# along the banks.

# %%
field = nc.solve(problem, horizon)
ax = field.plot()
if output_folder:
    plots.save_figure(ax, Path(output_folder, "method"))
plt.show()

# %%
by_hand = sum(len(family.roots) for family in [fan, *rides])
print(f"roots in our pictures: {by_hand}; extremals in the field: {len(field)}")
print(f"the fastest takes {field.optimal.time:.6f}")

# %% [markdown]
# ## Checking the answer
#
# `verify` integrates the equations along a route, without the solver's compiled code, and tests each
# condition of the theorem. A pass shows that the route is an extremal. That it is the *fastest*
# rests on the search having missed none; `nc.prove` bounds the time of every other route, and the
# [replication report](07_replication.ipynb) compares with a method of another kind.

# %%
print(nc.verify(route).verdict)

# %% [markdown]
# ## Try it
#
# 1. Move the goal to $(-0.5, -8)$. Which of $\theta$, the entry time and the exit time change, and
#    by how much? Predict, then run.
# 2. Change the brackets of the two calls of `brentq`, and the bank in the first, to find the fastest
#    route along the right bank. It takes 3.891740.
# 3. Reverse the profile: `nc.Flow("0", "x1**2 - 1")` is fastest in the middle. Use (d) to show that
#    no extremal heading downstream rides a bank. What does the optimum do instead?
#    ([Notebook 5](05_beyond_the_paper.ipynb) has the answer.)
#
# Next: [the paper's first example](02_example_1.ipynb), in full.
