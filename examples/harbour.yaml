# Round a breakwater into a harbour, where the speed drops near the coast.
v1: drift
v2: 0
controls: disc
speed: 1 - 0.4*exp(-depth)
parameters:
  drift: 0.3
  coast: -1
  depth: y - coast
start: [0, 0]
goal: {circle: [3, 0, 0.25]}
shores:
  - y >= coast
polygons:
  - [[2, -1.2], [2.3, -1.2], [2.3, 1.2], [4, 1.2], [4, 1.5], [2, 1.5]]
margin: 0.1
