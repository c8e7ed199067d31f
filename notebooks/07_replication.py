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
# The parameters are the paper's, with two exceptions. It states no horizon, and a count of
# extremals means nothing without one, so we take 6. And it tries an exit at every step along a
# bank, which takes minutes. Here one step in a hundred is tried first, and bisection finds the step
# between them. Set `exit_stride = 1`, or run `make paper-algorithm`, to try them all.

# %% tags=["parameters"]
step = 0.0001
theta_step = 0.01
junction_tolerance = 0.001
arrival_tolerance = 0.001
horizon = 6
exit_stride = 100

# %%
import matplotlib.pyplot as plt
from navcore.paper_algorithm import Settings

from navcore import replication

# %%
settings = Settings(step, theta_step, junction_tolerance, arrival_tolerance, horizon, exit_stride)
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
# The optimum stands. Within our horizon the field is larger than the paper says, and its own
# algorithm agrees. Each extremal passes the [certificate](../docs/certificate.md), so none is an
# artefact. A shorter horizon does give four, and may be all that lies behind the difference.
#
# ## Example 2: the tide
#
# This uses $v_1 = x_1/4 + \sin(\pi t)/2$, which is not what the paper prints. The evidence is
# [below](#Which-flow-is-example-2?).

# %%
study.claims(2)

# %% [markdown]
# Both times stand, on the banks that the paper names. But no horizon gives the four extremals that
# it describes: a third route by the right bank arrives just before the first one in open water.
#
# ## Example 3: the pulsing current

# %%
study.claims(3)

# %% [markdown]
# Here everything stands, down to the kind of each extremal.
#
# ## What the grid steps over
#
# Bisection starts only where two neighbouring shots end in different ways. If a pair of extremals
# lies between two shots, both shots pass on the same side of the goal, and nothing gives the pair
# away. The last two columns say where the shots on either side of each missed extremal ended.
# The paper does not say when it bisects; this rule is our reading.

# %%
study.missed(1)

# %% [markdown]
# In example 1 the grid happens to land within the tolerance of a close pair, and sees the two as
# one.

# %%
study.missed(2)

# %%
study.missed(3)

# %% [markdown]
# None of the missed extremals comes near the optimum, so the paper's conclusions do not depend on
# them.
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
# Every travel time in the paper's text is reproduced by three methods, those of example 2 with
# its flow corrected. So is the whole field of example 3. The fields of examples 1 and 2 hold more
# extremals than the paper reports, all of them slower than its optima.
#
# Back to the [index](00_index.ipynb).
