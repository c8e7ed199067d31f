"""The compiled search. `navcore.search.driver` is its only door to Python objects.

Inside, a vector of the plane is a complex number, the start is the origin, the vehicle's speed
is 1, and the unit of time is the first slab. `docs/method.md` explains the search.
"""
