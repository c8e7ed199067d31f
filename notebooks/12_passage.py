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
# # A passage through a forecast
#
# The paper's flows are formulas. People who plan for a glider, a survey boat or a ship have a file
# of currents instead. This notebook opens such a file, finds the fastest route through it, asks
# when to leave, and saves the route for a chart plotter. It needs the optional extra `ocean`.
#
# > **This is not for navigation.** A file of currents knows nothing of shoals, traffic or weather,
# > and its coast is only as good as its grid.
#
# With the default parameters the notebook needs no network. It writes **a model**: a small, made-up
# estuary with one tide, which is no real place. To use a real forecast, set `currents` to its path,
# and give two places in its water. [The manual](../docs/ocean.md) says where free forecasts come
# from. The text describes the model; the tables and pictures follow your parameters.

# %% tags=["parameters"]
currents = None  # a NetCDF or GRIB file, a folder or a pattern; None for the model estuary
start = (-29.985, 45.02)  # longitude, latitude; or text, such as "45°01.2'N 29°59.1'W"
goal = (-29.74, 45.082)
speed = "3 kn"  # through the water, with its unit
departure = None  # a date in UTC; by default, a fifth of the way through the forecast
margin = 100  # metres to keep from land
output_folder = "results"

# %%
from pathlib import Path

import matplotlib.pyplot as plt

import navcore as nc
from navcore.files.parameters import from_text
from navcore.ocean import best_departure
from navcore.ocean.estuary import write_estuary
from navcore.ocean.typed import parse_place, parse_speed

start, goal = (parse_place(end) if isinstance(end, str) else end for end in (start, goal))
margin = from_text(margin)

# %% [markdown]
# ## What the file holds
#
# `read_currents` takes the file as it was saved. Before you trust a route, read the table and look
# at the map: they show which variables were taken for the current, in what unit, and what counts as
# land. Anything that had to be assumed is listed at the end of the table.

# %%
sea = nc.read_currents(currents or write_estuary(Path(output_folder, "model_estuary.nc")))
sea

# %%
if departure is None and not sea.steady:
    departure = sea.times[len(sea.times) // 5]
sea.plot(time=departure)
plt.show()

# %% [markdown]
# ## The fastest route
#
# The problem is stated as in the other notebooks, with the sea in place of a flow. Places are
# (longitude, latitude), and speeds are in metres a second. The controls are a disc, since a boat's
# speed does not depend on its heading.

# %% tags=["summary"]
controls = nc.Disc(parse_speed(str(speed)))
problem = nc.Problem(sea, start, goal, controls, departure=departure, margin=margin)
route = nc.fastest(problem)
print(route)

# %%
route.plot()
plt.show()

# %% [markdown]
# The boat goes up the estuary against the ebb, which runs hardest in the deep channels. So the
# route keeps to the shallows and to the lee of the islands. It is longer than the shortest way, and
# arrives sooner. The thin lines are isochrones: each bounds the water that can be reached by its
# time, and they crowd together where the ebb is strong.
#
# The route is an extremal of the paper's maximum principle, with the coast as its state constraint.
# The same certificate checks it.

# %%
nc.verify(route).ok

# %% [markdown]
# ## When to leave
#
# In a tide the hour matters more than the route. `departures` solves the voyage for each of a list
# of dates. The last few have no route, because the forecast ends before the boat would arrive.

# %%
if not sea.steady:
    nc.departures(problem, sea.times[:: 1 + len(sea.times) // 20]).plot()
    plt.show()

# %% [markdown]
# `best_departure` searches the rest of the forecast more finely. On the flood, the route takes to
# the deep channel that it shunned before.

# %%
if not sea.steady:
    best = best_departure(problem)
    print(best.summary)
    best.plot()
    plt.show()

# %% [markdown]
# ## Take it along
#
# The course to steer differs from the course over the ground, since the boat must allow for the
# current. GPX is for a chart plotter, GeoJSON for a map, and CSV for a spreadsheet.

# %%
legs = route.sample([route.time * k / 5 for k in range(6)]).to_dataframe()
legs[["longitude", "latitude", "course_to_steer", "course_over_ground"]].round(
    {"longitude": 3, "latitude": 3, "course_to_steer": 0, "course_over_ground": 0}
)

# %%
for suffix in ("gpx", "geojson", "csv"):
    route.save(Path(output_folder, f"passage.{suffix}"))
