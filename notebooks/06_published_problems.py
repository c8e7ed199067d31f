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
# # A gallery of classics
#
# Agreement with one paper could be luck. Here are nine well-known problems of Zermelo navigation,
# each stated as its field writes it, and each with a closed form or a published time to compare.
# The solver gets every problem as it stands, with no starting guess.
#
# Most of the field means a boat with a top speed, $|u| \le 1$, which is `nc.Disc(1)`. For such a
# boat in open water the maximum principle reads
#
# $$\dot x = \frac{p}{|p|} + v(t, x), \qquad \dot p = -\left(\frac{\partial v}{\partial x}\right)^{\mathsf T} p.$$
#
# [The rules for formulas](../docs/formulas.md) list everything that you may type.

# %% tags=["parameters"]
resolution = 1  # raise it for a finer search

# %%
import math

import matplotlib.pyplot as plt
import sympy

import navcore as nc
from navcore.files.parameters import from_text
from navcore.paper import closed_forms, teaching
from navcore.paper.published import PUBLISHED

resolution = from_text(resolution)
boat, routes = nc.Disc(1), {}


def show(name, problem, exact=None):
    """Solve, draw, and print the time beside the closed form."""
    routes[name] = route = nc.fastest(problem, resolution=resolution)
    route.plot()
    plt.show()
    print(f"navcore {route.time:.5f}" + (f", closed form {exact:.5f}" if exact else ""))
    for note in problem.notes:
        print(note)


# %% [markdown]
# ## Crossing a river
#
# The oldest question of all is how to reach the far bank, anywhere, in the least time. The goal is
# a `Segment`, so $p$ must end at right angles to it. The answer is to head straight across and let
# the stream carry the boat down. The crossing then takes the river's width over the boat's speed.

# %%
river = nc.Flow(0, "-stream*(1 - x^2)", stream=1.5)
far_bank = nc.Segment((1, -3), (1, 1))
show("river crossing", nc.Problem(river, (-1, 0), far_bank, boat, [nc.Banks(-1, 1)]), exact=2)

# %% [markdown]
# ## The Rankine vortex
#
# A core of radius $R$ turns like a solid wheel, and outside it the speed falls as $1/r$. The current
# has a kink at $r = R$. navcore rounds such a kink off over a tiny width, and says how wide that is.
#
# The flow is the same from every side, so the angular momentum of $p$ is constant. That reduces the
# least time to two integrals, which `closed_forms.rankine_time` works out.

# %%
spin = "omega*where(r < R, 1, (R/r)^2)"
vortex = nc.Flow("-spin*y", "spin*x", spin=spin, r="hypot(x, y)", omega=0.8, R=1)
exact = closed_forms.rankine_time(omega=0.8, distance=2)
show("Rankine vortex", nc.Problem(vortex, (-2, 0), (2, 0), boat), exact)


# %% [markdown]
# ## A jet with sharp edges
#
# The water runs at $U$ in a strip, and is still outside it. This time the flow is a Python
# function. The boat meets the jet at the critical angle, as light does, rides just inside its edge,
# and leaves at the same angle. For ends that are $D$ apart and $h$ from the edge, that takes
#
# $$T = \frac{D}{1 + U} + 2h\sqrt{1 - \frac{1}{(1 + U)^2}}.$$


# %%
def jet(t, x, y, U, w):
    return U if abs(y) < w else 0


exact = 5 / 3 + 2 * 0.75 * math.sqrt(1 - 1 / 3**2)
show("sharp jet", nc.Problem(nc.Flow(jet, 0, U=2, w=0.25), (0, -1), (5, -1), boat), exact)

# %% [markdown]
# ## A harbour with a breakwater
#
# The coast is an inequality, the breakwater is a `Polygon`, and the voyage ends on entering the
# anchorage, a `Circle`. In a uniform drift $v$ the fastest route is a taut string round the corners.
# A leg from $a$ to $b$ takes the time $T$ for which $|b - a - vT| = T$.

# %%
breakwater = nc.Polygon([(2, -1.2), (2.3, -1.2), (2.3, 1.2), (4, 1.2), (4, 1.5), (2, 1.5)])
land = [nc.Shore("y >= -1"), breakwater]
harbour = nc.Problem(nc.Flow("drift", 0, drift=0.3), (0, 0), nc.Circle((3, 0), 0.25), boat, land)

corners = [(0, 0), (2, 1.5), (4, 1.5), (4, 1.2), (3, 0)]
show("harbour", harbour, closed_forms.legs_time(corners, drift=(0.3, 0), radius=0.25))

# %% [markdown]
# ## The brachistochrone
#
# With no current, and a speed that depends on the place, the problem is Fermat's principle for
# light. A bead that has fallen from the height $h$ moves at $\sqrt{2g(h - y)}$, and its fastest
# path is a cycloid. The speed must be positive at the start, so the bead is released a little above.

# %%
bead = nc.Disc("sqrt(2*g*(h - y))", g=9.81, h=0.01)
exact = closed_forms.cycloid_time(g=9.81, across=2, first_depth=0.01, last_depth=1.01)
show("brachistochrone", nc.Problem(nc.Flow(0, 0), (0, 0), (2, -1), bead), exact)

# %% [markdown]
# ## The double gyre
#
# Two cells turn against each other, and the line between them sways by $\varepsilon$. The flow is
# that of Shadden, Lekien and Marsden, *Definition and properties of Lagrangian coherent structures
# from finite-time Lyapunov exponents in two-dimensional aperiodic flows* (2005). Here sympy takes
# the current from its stream function. The published time, from centre to centre, is for
# $\varepsilon = 0$.

# %%
t, x, y, A, eps, omega = sympy.symbols("t x y A eps omega")
a = eps * sympy.sin(omega * t)
f = a * x**2 + (1 - 2 * a) * x
psi = A * sympy.sin(sympy.pi * f) * sympy.sin(sympy.pi * y)
gyres = nc.Flow(-psi.diff(y), psi.diff(x), A=0.1, eps=0, omega=1)
show("double gyre", nc.Problem(gyres, (1.5, 0.5), (0.5, 0.5), boat))

# %% [markdown]
# ## Zermelo's linear shear
#
# At the start the current runs away from the goal at 1.8 times the boat's speed. The boat lets
# itself be carried off while it crosses to the other side of the axis, where the water runs its way.
#
# The adjoint is $p = (-1, s)$, where $s$ falls at unit rate from $a$ to $b$, so the trip takes
# $a - b$. Write $r(s) = \sqrt{1 + s^2}$. Then $c = y + r(s)$ is constant, which gives
# $c = r(a) - 1.8 = r(b)$, and the boat ends at
#
# $$x = 3.5 - c\,(a - b) + \tfrac12 \big[s\, r(s) - \operatorname{arsinh} s\big]_b^a.$$
#
# Setting that to zero leaves one equation for $a$.

# %%
exact = teaching.linear_shear_time()
show("linear shear", nc.Problem(nc.Flow("-y", 0), (3.5, -1.8), (0, 0), boat), exact)

# %% [markdown]
# ## An unsteady spiral
#
# Water drains towards the origin while it turns, first clockwise and, after $t = 1/2$,
# anticlockwise.

# %%
spiral = nc.Flow("-0.3x - w*y", "w*x - 0.3y", w="t - 0.5")
show("unsteady spiral", nc.Problem(spiral, (math.sqrt(3) / 2, 0.5), (0, 1), boat))


# %% [markdown]
# ## Four vortices
#
# Three of the vortices turn clockwise, and the one at $(5, 1)$ anticlockwise. There are several
# ways round them, and a method that improves a guess finds whichever lies nearest to that guess.
# The field of extremals shows them together.


# %%
def vortices(t, x, y):
    u = v = 0
    for a, b, spin in (2, 2, -1), (4, 4, -1), (2, 5, -1), (5, 1, 1):
        strength = 1.7 * spin / (3 * ((x - a) ** 2 + (y - b) ** 2) + 1)
        u, v = u - strength * (y - b), v + strength * (x - a)
    return u, v


field = nc.solve(nc.Problem(nc.Flow(vortices), (0, 0), (6, 2), boat), 11, resolution=resolution)
routes["four vortices"] = field.optimal
field.plot()
plt.show()

# %% [markdown]
# ## Beside the literature
#
# "Agrees" means that our time rounds to every digit that is published. We took the published times
# and the statements of these four problems from two open projects that quote them: the first from
# opty, and the others from routetools.

# %%
teaching.beside_the_literature({name: routes[name] for name in PUBLISHED})

# %% [markdown]
# For the linear shear the last digit differs, and the closed form settles it.

# %%
print(f"closed form {teaching.linear_shear_time():.9f}, navcore {routes['linear shear'].time:.9f}")

# %% [markdown]
# ## Checked
#
# Each route passes the test of the maximum principle, which is made apart from the solver.

# %%
{name: nc.verify(route).ok for name, route in routes.items()}

# %% [markdown]
# Next: [a verdict on each of the paper's claims](07_replication.ipynb).
