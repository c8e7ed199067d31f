"""A reference case by `hj-reachability`: prints the seconds and the travel time as JSON.

The front of the reachable set moves out from the start until it covers the goal. The grid is
fitted round the known route, and compilation is not timed, both of which favour this method.
"""

import argparse
import json
import math
from typing import Any

import hj_reachability as hj
import jax
import jax.numpy as jnp
import numpy as np
import sympy

import navcore as nc
from benchmarks.measure import CASES, once, problem_of

_LOOKS = 200
_MARGIN = 0.1


class Vehicle(hj.ControlAndDisturbanceAffineDynamics):  # type: ignore[misc]
    """x' = u + v(t, x), with no disturbance."""

    def __init__(self, problem: nc.Problem) -> None:
        speed, flow = problem.controls.speed, problem.flow
        round_controls = isinstance(problem.controls, nc.Disc)
        corner = jnp.full(2, speed)
        u = hj.sets.Ball(jnp.zeros(2), speed) if round_controls else hj.sets.Box(-corner, corner)
        super().__init__("max", "min", u, hj.sets.Box(jnp.zeros(1), jnp.zeros(1)))
        self.problem = problem
        self.velocity = sympy.lambdify(flow.symbols, list(flow.expressions), "jax", cse=True)

    def open_loop_dynamics(self, state: Any, time: Any) -> Any:
        values = self.problem.flow.parameters.values()
        return jnp.array(self.velocity(self.problem.departure + time, *state, *values))

    def control_jacobian(self, *_: Any) -> Any:
        return jnp.eye(2)

    def disturbance_jacobian(self, *_: Any) -> Any:
        return jnp.zeros((2, 1))


def measure(name: str, cells: int) -> tuple[float, float]:
    """Seconds and travel time, on a grid with `cells` along its longer side."""
    problem, route = problem_of(name), np.array(CASES[name]["route"])
    margin = _MARGIN * np.ptp(route, axis=0).max()
    low, high = route.min(axis=0) - margin, route.max(axis=0) + margin
    cell = (high - low).max() / cells
    shape = tuple(int(n) + 1 for n in np.round((high - low) / cell))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(hj.sets.Box(low, high), shape)
    points = np.asarray(grid.states)

    # A grid cannot hold a point, so the front starts as it is once it is three cells wide.
    head_start = 3 * cell / problem.controls.speed
    centre = problem.start + head_start * problem.flow.velocity(problem.departure, problem.start)
    front = jnp.asarray(problem.controls.norm(points - centre) - 3 * cell)
    land = np.max([np.full(shape, -np.inf), *(b.g(points) for b in problem.boundaries)], axis=0)
    settings = hj.SolverSettings.with_accuracy(
        "very_high", value_postprocessor=hj.solver.static_obstacle(jnp.asarray(land))
    )
    vehicle, goal = Vehicle(problem), jnp.array(problem.goal)
    interval = CASES[name]["direct"] / _LOOKS

    def traced(now: Any, values: Any) -> tuple[Any, Any]:
        values = hj.step(settings, vehicle, grid, now, values, now + interval, progress_bar=False)
        return values, grid.interpolate(values, goal)

    advance = jax.jit(traced)

    def travel_time() -> float:
        values, before = front, math.inf
        for now in np.arange(head_start, CASES[name]["horizon"], interval, dtype=np.float32):
            values, at_goal = advance(now, values)
            level = float(at_goal)  # JAX would compile even a comparison.
            if level <= 0:
                return float(now + interval * before / (before - level))
            before = level
        return math.nan

    # Twice, since JAX compiles again for an input that is its own output.
    first = np.float32(head_start)
    jax.block_until_ready(advance(first, advance(first, front)[0]))
    return once(travel_time)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("cells", type=int, nargs="+")
    options = parser.parse_args()
    print(json.dumps([measure(options.case, cells) for cells in options.cells]))
