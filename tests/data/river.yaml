# The paper's example 2.
v1: x1/4 + tide*sin(pi*t)
v2: -x1^2
parameters:
  tide: 0.5
start: [0, 0]
goal: [-0.5, -6]
controls: square
speed: 1
banks: [-1, 1]
horizon: 4
