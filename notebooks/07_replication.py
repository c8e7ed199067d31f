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
# # Replication report
#
# This notebook takes the numerical claims of the paper, which are in its Section 5, and gives a
# verdict on each. Every number in a table is computed as it runs, apart from the paper's own.
#
# | column | what it is |
# |---|---|
# | the paper | What its text states. We did not read values off its figures. |
# | its algorithm | The paper's method, written again from its description: Runge-Kutta with a fixed step, a grid in $\theta$ with bisection, and a tolerance for junctions and arrivals. |
# | navcore | The same boundary-value problem, with every switch and junction located. |
# | direct | Collocation, solved by IPOPT from several guesses. It uses no maximum principle, so it finds minima and cannot count extremals. It needs CasADi. |
#
# The prose describes the default parameters; the tables follow yours.
#
# The algorithm's parameters are the paper's, with two exceptions. It states no horizon, that is, no longest
# travel time to search for, so we take 6; a longer one changes nothing. And it tries an exit at every step along a
# bank, which takes minutes. Here one step in a hundred is tried first, and bisection then finds
# the right step between two of those. Set `exit_stride = 1`, or run `make paper-algorithm`, to try them all.

# %% tags=["parameters"]
step = 0.0001
theta_step = 0.01
junction_tolerance = 0.001
arrival_tolerance = 0.001
horizon = 6
exit_stride = 100
gap = 0.002  # prove each optimum global to within this share of its time

# %%
import matplotlib.pyplot as plt

from navcore.files.parameters import from_text
from navcore.paper import replication
from navcore.paper.algorithm import Settings

# %%
tolerances = junction_tolerance, arrival_tolerance
settings = Settings(*from_text(step, theta_step, *tolerances, horizon, exit_stride))
study = replication.Study(settings)

# %% [markdown]
# ## Example 1: the steady river
#
# A time counts as reproduced if navcore's rounds to the paper's two decimals. The paper gives the
# count for this example in passing, when it says that example 2 has four extremals as this one does.
# The last three rows are what its method relies on: no singular arc, a continuous $\mu$, and a grid
# in $\theta$ that finds every extremal. A dash marks what a method does not compute.

# %%
study.claims(1)

# %% [markdown]
# The optimum stands. But the field is larger than the paper says, and the paper's own algorithm, as
# we wrote it, also finds more than four. Each extremal passes the
# [certificate](../docs/certificate.md), so none is a numerical artefact.
#
# Could the paper simply have stopped at a shorter horizon? One between 4.567 and 4.725 does leave
# four extremals, but they fit its text badly. Two of them ride the left bank, while the paper calls
# its optimum "the red one", as if there were one. None of them stays in open water, while the caption
# of figure 1 provides for blue curves, and the paper remarks of example 2 that, unlike here, only one
# extremal stays off the banks. So a horizon alone is an unlikely explanation. More probably the paper
# found or drew only some of the extremals; its text does not let us tell which.
#
# ## Example 2: the tide
#
# The paper misprints this flow. We use our reading of it, $v_1 = x_1/4 + \sin(\pi t)/2$. The evidence is
# [below](#Which-flow-is-example-2?).

# %%
study.claims(2)

# %% [markdown]
# With that reading both times stand, on the banks that the paper names. But no horizon gives the four
# extremals that it describes: a third route by the right bank arrives just before the first one in open water.
#
# ## Example 3: the pulsing current

# %%
study.claims(3)

# %% [markdown]
# Here everything stands, down to the kind of each extremal.
#
# ## Do the counts depend on our horizon?

# %%
replication.counts_by_horizon([6, 12, 30])

# %% [markdown]
# They do not: with twice or five times as long to arrive, the search finds the same 11, 13 and 7
# extremals. So these counts belong to the problems, and not to our choice of 6.
#
# In examples 1 and 2 one can see why. The flow does not depend on $x_2$, so $\psi_2$ is constant and
# $u_2$ never switches. With $u_2 = 1$ the vehicle never gains on B. With $u_2 = -1$ it goes
# downstream at a speed of at least 1, and so is level with B by time 6, once and for all.
#
# ## What the grid steps over
#
# The paper's algorithm fires a shot for each $\theta$ on a grid. It bisects only where two
# neighbouring shots end in different ways, such as on opposite sides of the goal. If a pair of extremals
# lies between two shots, both shots pass on the same side of the goal, and nothing gives the pair
# away. The last two columns say where the shots on either side of each missed extremal ended.
# The paper does not say when it bisects; this rule is our reading.

# %%
study.missed(1)

# %% [markdown]
# In example 1 two extremals lie very close together. One shot of the grid happens to arrive within
# the tolerance, and the algorithm counts the two as one.

# %%
study.missed(2)

# %%
study.missed(3)

# %% [markdown]
# None of the missed extremals comes near the optimum, so the paper's conclusions do not depend on
# them.
#
# ## Are the optima global?
#
# The paper takes the fastest of its extremals, which is the optimum only if it missed no faster one.
# Our search samples too, so agreeing with it settles nothing. `nc.prove` argues in another way. It
# encloses every place that the vehicle could have reached, with any steering at all, and finds a time
# before which B is certainly not among them. [Notebook 11](11_proof.ipynb) explains the argument, and
# [the manual](../docs/proof.md) says what it assumes about rounding.

# %% tags=["summary"]
replication.global_optimality(from_text(gap))

# %% [markdown]
# So no route, extremal or not, beats any of the paper's three optima by more than 0.2%.
#
# ## Which flow is example 2?
#
# The first row is the formula in the paper's text, and the second is the one in its caption. The
# others are a small slip of the pen away. navcore solves each, and the direct method checks the
# optimum. A route counts for the first bank that it meets.

# %%
replication.readings()

# %% [markdown]
# Only the last reading gives both published times. It also meets assumption (H), which the paper
# relies on and the caption's formula breaks, and it differs from the caption by the place of one
# bracket. We infer that it is the flow that was computed. The authors have not confirmed this, and
# no list of readings can be complete.
#
# ## Error against step size
#
# Runge-Kutta is of fourth order on smooth equations. But the control jumps, and a fixed step finds
# a switch, a junction or an exit only to within one step. Here the two tolerances stay at ten
# steps, as in the paper, and the error is measured from navcore's time.

# %%
convergence = replication.Convergence(steps=[0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001])
convergence.table()

# %%
convergence.plot()
plt.show()

# %% [markdown]
# The error falls about in proportion to the step. It scatters, since it depends on where within a
# step each event falls. At the paper's step it is far smaller than the two decimals that the paper
# prints, so its settings are ample for its claims.
#
# ## Misprints
#
# We list these to save the next reader some time. They refer to the preprint, arXiv:1906.03901, and
# none of them touches its theory or its conclusions.
#
# | where | printed | we read |
# |---|---|---|
# | example 2, text | $v_1 = 1/(4x_1) + \sin(\pi t/2)$ | $x_1/4 + \sin(\pi t)/2$ |
# | figure 2, caption | $v_1 = x_1/4 + \sin(\pi t/2)$ | the same |
# | figure 3, caption | $\sin^2(\pi/2)$ | $\sin^2(\pi t/2)$, as in the text; see the table below |
# | example 3 | $v(x)$ | $v(t, x)$ |
# | Theorem 1(d), and the formula $\mu = \psi_1$ | $\lvert x^*(t) \rvert$ | $\lvert x_1^*(t) \rvert$ |
# | the set $S_3$ of Proposition 2 | $\psi_1 - \mu = 0$ or $\psi_2 = 0$ | "and": the first holds all along a bank |
# | assumption (H) | $\lvert v_1 \rvert < 1$ on the whole plane | on the banks, where the proof uses it: $x_1/4$ is unbounded in all three examples |

# %%
replication.caption_of_example_3()

# %% [markdown]
# ## Verdict

# %% tags=["summary"]
study.verdict()

# %% [markdown]
# Every travel time in the paper's text is reproduced by three methods, those of example 2 with our
# reading of its misprinted flow. So is the whole field of example 3. The fields of examples 1 and 2
# hold 11 and 13 extremals where the paper reports four each, at every horizon from 6 to 30. All the
# others are slower than the paper's optima, and those optima are proved to be global, to within 0.2%.
#
# Back to the [index](00_index.ipynb).
