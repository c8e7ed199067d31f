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
# shows how, and works the paper's first example by hand as far as a hand can go.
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
# fastest at the banks, so the vehicle wants to be exactly where the constraint bites. The text,
# and all that is worked by hand, is for these values of the parameters:

# %% tags=["parameters"]
spread = 0.25  # the cross-current, away from the middle
shear = 1  # the downstream current at the banks
start = (0, 0)
goal = (-0.5, -6)
horizon = 6  # list the extremals that arrive within this time
output_folder = None  # name a folder to keep the figure of the field

# %%
import matplotlib.pyplot as plt
import numpy as np

import navcore as nc
from navcore import plots, teaching

# %%
flow = nc.Flow("spread*x1", "-shear*x1**2", spread=spread, shear=shear)
problem = nc.Problem(flow, start, goal, constraints=[nc.Banks(-1, 1)])
problem

# %% [markdown]
# ## The maximum principle
#
# Attach to the route an *adjoint* vector $\psi(t)$, a number $\lambda$ that is the price of time,
# and a scalar multiplier $\mu(t)$ for the banks. In Gamkrelidze's form of the principle, $\mu$
# multiplies the speed across the river, $u_1 + v_1$, rather than the position. The Hamiltonian is
#
# $$
# \bar H = \langle \psi,\, u + v \rangle - \mu\,(u_1 + v_1) - \lambda
#        = \langle p,\, u + v \rangle - \lambda,
# \qquad p = (\psi_1 - \mu,\ \psi_2).
# $$
#
# Think of $p$ as the direction in which a small push would save the most time. The paper's Theorem
# 1 says that a fastest route has multipliers that meet five conditions.
#
# | | condition | meaning |
# |---|---|---|
# | (a) | $\dot\psi = -(\partial v/\partial x)^{\mathsf T}\, p$ | The shear of the current turns $p$. |
# | (b) | $u$ maximises $\langle p, u\rangle$ | Steer along $p$ as hard as possible. |
# | (c) | $\bar H = 0$ at $T$, with $\lambda \ge 0$ | The arrival time is free. |
# | (d) | $\mu$ is continuous: constant in open water, rising on the left bank, falling on the right | A bank can push but not pull. |
# | (e) | $\lambda$ and $p$ are never zero together | The other four say something. |
#
# Any route that meets them is an *extremal*. They are necessary conditions, like $f' = 0$ at a
# minimum: the optimum is an extremal, and most extremals are not optimal.
#
# The continuity in (d) rests on the paper's assumption **(H)**: $|v_1| < 1$, so the vehicle can
# always overcome the cross-current.
#
# ## In open water: shoot
#
# On the square of controls, (b) gives $u = (\operatorname{sign} p_1, \operatorname{sign} p_2)$.
# Only the direction of $p$ matters, so take $\mu(0) = 0$ and
#
# $$\psi(0) = (\cos\theta, \sin\theta).$$
#
# Once $\theta$ is chosen, the equations for $x$ and $\psi$ fix all the rest. Each $\theta$ is a
# *shot*. On the left below is a fan of shots aimed downstream. A shot turns a corner wherever $p_1$
# changes sign; the blue ones turn in time, and zigzag down the river. One that happens to pass
# through B is an *inner* extremal. The red and black ones meet a bank.

# %%
teaching.plot_shots(problem, duration=4)
plt.show()

# %% [markdown]
# ## At a bank: the junction
#
# To ride along a bank the vehicle must cancel the cross-current: $u_1 = -v_1$. By (H) that lies
# strictly between $-1$ and $1$, and such a $u_1$ maximises $p_1 u_1$ only if $p_1 = 0$. So on a
# bank
#
# $$\mu = \psi_1.$$
#
# But $\mu$ cannot jump, so **a shot may join a bank only if it arrives with $p_1 = 0$ already**.
# The right-hand picture above shows $p_1$ at the moment of contact. Nearly every shot that meets a
# bank is a dead end. Just two survive, where the curves reach zero.
#
# Here we can find them by hand. The flow is steady, so $\langle p, u + v\rangle$ is constant, and
# so is $\psi_2 = \sin\theta$, since $v$ does not depend on $x_2$. At A the water is still, and the
# constant is $|\cos\theta| + |\sin\theta|$. On a bank, heading downstream with $p_1 = 0$, it is
# $2|\sin\theta|$. The two agree when $\theta = 5\pi/4$ or $7\pi/4$. On the way to the left bank
# $\dot x_1 = -1 + x_1/4$, which gets there at $t = 4\ln(5/4)$. The solver knows none of this:

# %%
route = nc.fastest(problem)
print(f"theta: {route.theta:.7f}, by hand {5 * np.pi / 4:.7f}")
for ride in route.rides:
    print(f"entry: {ride.start:.7f}, by hand {4 * np.log(5 / 4):.7f}")

# %% [markdown]
# ## Along the bank, and off it
#
# On the left bank (a) gives $\dot\mu = \dot\psi_1 = 2 x_1 \psi_2 = \sqrt 2$. That is positive, as
# (d) demands: the faster water lies beyond the bank, and the bank is holding the vehicle back from
# it. Where $\mu$ would move the wrong way, the ride has to end.
#
# It may also end at any earlier moment. Freeze $\mu$, and $\psi_1$ carries on, so $p_1$ leaves zero
# and $u_1 = \operatorname{sign} p_1$ takes the vehicle off the bank. The angle $\theta$ was spent
# on reaching the junction; **the exit time takes its place** as the number to aim at B with.
#
# Here is the whole story along the optimum. In the bottom panel, $\psi_1$ rises to meet $\mu$ at
# the first dotted line, carries it along during the ride, and leaves it behind at the second.

# %%
plots.plot_multipliers(route)
plt.show()

# %%
for ride in route.rides:
    mu = route.sample([ride.start, ride.end]).mu
    print(f"slope of mu on the bank: {(mu[1] - mu[0]) / (ride.end - ride.start):.6f}")
route

# %% [markdown]
# ## The whole field
#
# So the extremals form a tree of families, each with one parameter. The root is the fan of shots.
# Each junction starts a new family, whose parameter is the exit time, and its members may find
# further junctions. Every family is searched in the same way: sample it, look closer wherever
# neighbours behave differently or nearly hit, and polish each root.
#
# Two things need care. A fixed step across a corner loses accuracy, so the solver locates every
# switch and contact, and restarts there. And roots come in close pairs, which an even grid of
# angles steps over.
#
# There are more extremals the longer we wait, so `solve` lists those that arrive within a
# *horizon*. `fastest` returns the first alone, and saves time by dropping beaten candidates early.

# %%
field = nc.solve(problem, horizon)
ax = field.plot()
if output_folder:
    plots.save_figure(ax, f"{output_folder}/method")
plt.show()

# %%
print(f"{len(field.extremals)} extremals; the fastest takes {field.optimal.time:.6f}")

# %% [markdown]
# ## Checking the answer
#
# `verify` integrates a route again with SciPy, without the solver's compiled code, and tests each
# condition of the theorem. A pass shows that the route is an extremal. That it is the *fastest*
# rests on the search having missed none, which is a numerical matter and not a proof; the
# [replication report](07_replication.ipynb) checks it against a method of another kind.

# %%
nc.verify(route)

# %% [markdown]
# ## Try it
#
# 1. Move the goal to $(-0.5, -8)$. Which of $\theta$, the entry time and the exit time change, and
#    by how much? Predict, then run.
# 2. Reverse the profile: `nc.Flow("0", "x1**2 - 1")` is fastest in the middle. Use (d) to show that
#    no extremal heading downstream rides a bank. What does the optimum do instead?
#    ([Notebook 5](05_beyond_the_paper.ipynb) has the answer.)
#
# Next: [the paper's first example](02_example_1.ipynb), in full.
