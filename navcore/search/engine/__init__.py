"""The compiled search. Python runs it through `navcore.search.attempt`.

Inside, a vector of the plane is a complex number, the start is the origin, the vehicle's speed
is 1 (or typically 1, if it varies), and the unit of time is the first time step.
`docs/method.md` explains the search.

Glossary
--------
trajectory   A solution x(t), p(t) of the maximum principle from the start. It need not arrive.
family       Trajectories with one parameter s, such as the first angle or the time of an exit.
interval     The part of a family between two neighbouring trajectories.
front        All intervals at one time. It is carried forward one *time step* after another.
straying     How far those in an interval may lie from its chord, in a fold that its ends hide.
tangent      How fast place and p change along the square's front, with a family's parameter.
swing        The time between two switches. A *sway* is the width of the zigzag that they make.
step         One step of the Runge-Kutta method. A time step takes a few.
leg          One trajectory over one time step.
coarse       Integrated to a loose tolerance, only to show where the front lies.
scout        A whole search with larger errors. A *pilot* is one that keeps only its front's lead.
watcher      An event function: nearness to the goal, a switching function, or a shore's g.
event        A peak of a watcher along a leg. One of value zero is an arrival or a junction.
target       A part of a goal that is a set, with its own watcher.
piece        An edge or a corner of a polygon. A trajectory *strikes* the first that it runs into.
guided arc   A boundary arc (a *ride*) or a singular arc (on a *lane*). It may be left at any time.
hop          A brief tie from one shore to another, right beside a lane.
hold         To wait on a shore, with p = 0, until the current pushes the vehicle off.
dash         The whole front turns towards a shore, to hold there. A *retreat* may come first.
landfall     Where a trajectory first runs into land.
dominated    Inside the set that other trajectories have reached, and so not optimal.
touch        The distance that counts as none.
trace        An arrival integrated again from the start, with a *node* kept for each step.
"""
