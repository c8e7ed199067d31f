# A boat with a top speed, a tide, and an island. Solve it with: navcore run examples/river.yaml
v1: tide*sin(pi*t)
v2: -0.8*(1 - x1^2)
parameters: {tide: 0.3}
start: [-0.8, 0]
goal: [0.7, -5]
controls: disc
banks: [-1, 1]
islands:
  - [0, -2.5, 0.4]
