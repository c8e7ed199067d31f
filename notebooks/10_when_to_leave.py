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
# # When to leave
#
# In a tide, the hour of departure can matter more than the route. Here a slow boat goes in through
# the Golden Gate, and we find its fastest route for every quarter of an hour in a day. Then we ask
# how late it can leave and still keep an appointment. The text describes the default parameters;
# the tables and pictures follow yours.
#
# > **This is not for navigation.**
# >
# > - **The channel is a model:** straight, with a current that is strongest in the middle and dies
# >   away at the banks. It has no eddies, shoals, wind or traffic.
# > - **The clock's zero is arbitrary.** The tide has a realistic size and rhythm, but its phases are
# >   tied to no date. No time below is a prediction for any real day.
#
# The tide's harmonic constants are those of NOAA (the United States' National Oceanic and
# Atmospheric Administration) for its current station SFB1203. We use six constituents. Lengths are
# in metres, and times in seconds.

# %% tags=["parameters"]
# NOAA station SFB1203: (amplitude in knots, phase in degrees)
constituents = {
    "M2": (1.954, 158.0),
    "S2": (0.418, 169.5),
    "N2": (0.416, 123.3),
    "K1": (0.592, 158.5),
    "O1": (0.294, 148.0),
    "P1": (0.193, 177.2),
}
mean_current = 0.16  # knots
half_width = 800  # metres
start = (-600, 0)
goal = (600, 6000)
speed = 1.5  # metres a second, through the water
departures_an_hour = 4
deadline_hour = 12  # arrive by this hour of the clock

# %%
import matplotlib.pyplot as plt
import numpy as np

import navcore as nc
from navcore.files.parameters import from_text
from navcore.paper import teaching

# On a command line, papermill passes a point such as "(600,5000)" as text.
constituents, mean_current, half_width = from_text(constituents, mean_current, half_width)
start, goal, speed = from_text(start, goal, speed)
departures_an_hour, deadline_hour = from_text(departures_an_hour, deadline_hour)

# %% [markdown]
# ## A tide from its constituents
#
# A tidal current is a sum of cosines, whose frequencies $\omega_k$ come from the motions of the moon
# and the sun. Measurements at a station give each its amplitude $a_k$ and phase $\varphi_k$. We lay
# $x_2$ along the flood, and give the channel the half-width $w$:
#
# $$v_1 = 0, \qquad v_2 = \Big(1 - \frac{x_1^2}{w^2}\Big)\Big(a_0 + \sum_k a_k \cos(\omega_k t - \varphi_k)\Big).$$

# %%
shape = (0, "1 - (x1/w)**2")
flow = nc.tidal_flow(constituents, shape, mean=mean_current, unit="knots", w=half_width)
problem = nc.Problem(flow, start, goal, nc.Disc(speed), [nc.Banks(-half_width, half_width)])

# %%
HOUR, hours = 3600, np.linspace(0, 24, 289)
_, ax = plt.subplots(figsize=(6.8, 2.4), layout="constrained")
ax.plot(hours, flow.velocity(HOUR * hours, (0, 0))[:, 1])
ax.axhline(0, color="0.7", linewidth=0.8)
ax.set(xlabel="clock (hours)", ylabel="$v_2$ in mid-channel (m/s)")
plt.show()

# %% [markdown]
# The flood, above the line, runs towards the goal, and the ebb runs against the boat. At their
# strongest, both are a little faster than the boat.
#
# ## A day of departures
#
# `departures` solves the whole problem afresh for each time, on all cores. The current goes on
# changing while the boat is under way.

# %%
day = nc.departures(problem, np.linspace(0, 24 * HOUR, round(24 * departures_an_hour) + 1))

# %%
day.plot(hours=True)
plt.show()

# %% [markdown]
# `best` is the quickest of these passages. Its table is in seconds, as the problem is.
# `day.to_dataframe()` gives them all, as a pandas table.

# %% tags=["summary"]
day.best

# %%
quickest, slowest = day.best.time / 60, np.nanmax(day.travel_times) / 60
print(f"The passage takes from {quickest:.0f} to {slowest:.0f} minutes, depending on the hour.")

# %% [markdown]
# There are two floods in the day, and the first is the stronger. The route changes with the tide. On
# the flood the boat makes for the middle, where the current helps most. On the ebb it creeps along a
# bank, where the water is still. It takes the left bank when the ebb is dying, and crosses late; it
# takes the right when the ebb is growing, and crosses early.

# %%
worst = problem.replace(departure=day.times[np.nanargmax(day.travel_times)])
routes = {"best departure": nc.fastest(day.best.problem), "worst departure": nc.fastest(worst)}
teaching.plot_side_by_side(routes)
plt.show()

# %% [markdown]
# ## The latest departure that is in time
#
# `latest` finds the last of those departures that arrives by the deadline, and then searches between
# it and the next. So its answer is not tied to the quarter hours.

# %% tags=["summary"]
passage = day.latest(deadline_hour * HOUR)
passage

# %%
print(f"To arrive by hour {deadline_hour}, leave by hour {passage.departure / HOUR:.3f}.")

# %% [markdown]
# ## When there is no route
#
# Suppose that the boat's battery lasts an hour. That is a `horizon`. A departure with no route
# within it has the travel time `nan`, and the result says why. The others are as before.

# %%
on_battery = nc.departures(problem, HOUR * np.arange(13), horizon=HOUR)
on_battery

# %% [markdown]
# ## Which bank wins?
#
# `sweep` does for any named parameter what `departures` does for the clock. Go back to the paper's
# river in [example 2](03_example_2.ipynb), and give its tide an amplitude and a phase:
#
# $$v(t, x) = \left(\tfrac14 x_1 + \text{amplitude} \cdot \sin(\pi t + \text{phase}),\ -x_1^2\right).$$

# %%
tide = nc.Flow("x1/4 + amplitude*sin(pi*t + phase)", "-x1**2", amplitude=0.5, phase=0)
river = nc.Problem(tide, start=(0, 0), goal=(-0.5, -6), constraints=[nc.Banks(-1, 1)])

# %%
banks = nc.sweep(river, phase=np.linspace(-np.pi, np.pi, 49), amplitude=np.linspace(0, 1, 21))
banks.plot().plot(0, 0.5, "ko")
plt.show()

# %%
right = banks.routes == "right bank"
weakest = banks.values["amplitude"][right.any(axis=0)].min()
print(f"The right bank wins at {right.sum()} of {right.size} points, from amplitude {weakest:.2f}.")

# %% [markdown]
# The black dot is the paper's example. B lies left of the middle, so the left bank wins in a weak
# tide. The right bank wins only where a strong tide sets to the right just after the start. The
# travel time is continuous across the border between the colours, but the route is not: there two
# quite different extremals tie. A method that improves one guess would stay on the losing bank.
#
# ## Larger sweeps
#
# Both functions take any `concurrent.futures.Executor`. With the optional extra `navcore[dask]`,
# the same call runs on a cluster:
#
# ```python
# from dask.distributed import Client
#
# with Client() as client:
#     month = nc.departures(problem, np.arange(0, 30 * 24 * HOUR, 600), client.get_executor())
# ```
#
# [The manual's page](../docs/planning.md) has every option. Back to the [index](00_index.ipynb).
