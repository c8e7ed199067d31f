"""From a voyage to its extremal.

`chart` resamples the part of the sea that is needed onto a conformal map (`projection`), where the
current and the coast (`shoreline`) are splines (`spline`). A pass over a `graph` tells how large
that part must be and confines the search to a corridor (`scouting`). `plane` states the problem
for the search.
"""
