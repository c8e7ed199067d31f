"""One step holds every route, even when the step is long and the drawing hides no error."""

import numpy as np
import pytest
import shapely

import navcore as nc
from navcore.proof import covering, shores
from navcore.proof.formulas import Formulas
from navcore.proof.front import Fineness, Front
from navcore.proof.intervals import Interval
from navcore.proof.motion import Motion, Pace, Step
from navcore.proof.outline import Outline

FLOWS = [
    ("x/4 + sin(pi*t)/2", "-x^2"),
    ("2*y + t", "-x"),
    ("sin(3*y + 2*t)", "cos(2*x*y - t)"),
    ("0.3*cos(20*t)", "0"),
    ("2*exp(-((y - 0.3)/0.03)^2)", "0"),
    ("sign(y - x/3)", "abs(x - 0.2)"),
]
# Not convex, and with a hole.
SHAPE = shapely.Polygon(
    [(-0.6, -0.5), (0.7, -0.4), (0.1, 0.1), (0.6, 0.6), (-0.5, 0.45)],
    [[(-0.45, -0.3), (-0.05, -0.25), (-0.2, 0.3)]],
)
H, PARTS = 0.12, 60


@pytest.fixture(autouse=True)
def _overflow_is_expected():
    with np.errstate(all="ignore"):
        yield


def controls_for(problem, rng, count):
    """Of shape (PARTS, count, 2), at full speed, with at most one switch."""
    headings = rng.uniform(0, 2 * np.pi, (2, count))
    switch = rng.choice([0.25, 0.5, 0.75, 1, 1], count)
    angle = np.where((np.arange(PARTS)[:, None] + 0.5) / PARTS < switch, *headings)
    u = np.stack([np.cos(angle), np.sin(angle)], axis=-1)
    return np.sign(u) if isinstance(problem.controls, nc.Square) else u


def sail(problem, x, controls, direction=1):
    """The paths, by small steps of the midpoint rule."""
    path, dt = [x], H / PARTS

    def velocity(s, x, u):
        t = problem.departure + (s if direction > 0 else H - s)
        speed = np.asarray(problem.controls.speed_at(t, x))[..., None]
        return direction * problem.flow.velocity(t, x) + speed * u

    for i, u in enumerate(controls):
        x = x + dt * velocity((i + 0.5) * dt, x + dt / 2 * velocity(i * dt, x, u), u)
        path.append(x)
    return np.array(path)


def on_edges(outline, rng, count):
    edge, along = rng.integers(len(outline), size=count), rng.uniform(-0.2, 1.2, (count, 1))
    along = np.clip(along, 0, 1)
    return edge, along, (1 - along) * outline.ends[edge, 0] + along * outline.ends[edge, 1]


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("longest", [0.01, 0.3])
def test_the_current_carries_each_edge_into_its_boxes(flow, direction, longest):
    problem = nc.Problem(nc.Flow(*flow), (0, 0), (1, 1), nc.Square(1), departure=0.4)
    motion = Motion.of(problem) if direction > 0 else Motion.of(problem).reversed(H)
    rng, outline = np.random.default_rng(3), Outline.of(SHAPE, longest)
    landing, _, _ = motion.carry(outline.ends, Step(0, H), Pace(1.0))
    edge, along, z = on_edges(outline, rng, 1500)
    u = controls_for(problem, rng, len(z))
    late = ((np.arange(PARTS) + 0.5) / PARTS)[:, None, None]
    end = sail(problem, z - H * ((1 - late) * u).mean(axis=0), u, direction)[-1]
    z = end - H * (late * u).mean(axis=0)
    lo, hi = ((1 - along) * e[edge, 0] + along * e[edge, 1] for e in (landing.lo, landing.hi))
    assert (np.maximum(lo - z, z - hi) < 1e-6).all()


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("controls", [nc.Square(1), nc.Disc(1), nc.Disc("1 + x*y + sin(5*t)/3")])
def test_a_step_holds_every_route_that_stays_in_the_water(flow, controls):
    land = [nc.Shore("x + y/4 <= 0.55"), nc.Island((-0.2, -0.6), 0.15)]
    problem = nc.Problem(nc.Flow(*flow), (0, 0), (-1, 1), controls, land, departure=0.4)
    fineness = Fineness(H, 1e-4, 1e-4)
    front = Front(SHAPE, Motion.of(problem), fineness.land(problem, 4, 1), fineness, problem.speed)
    front.shape = front.land.cut(SHAPE)
    rng = np.random.default_rng(4)
    starts = shapely.get_coordinates(front.shape.buffer(-1e-6).segmentize(0.002))
    while front.time < H:
        front.advance(H)
    paths = sail(problem, starts, controls_for(problem, rng, len(starts)))
    afloat = np.all([(shore.g(paths) <= 0).all(axis=0) for shore in problem.boundaries], axis=0)
    assert afloat.sum() > 1500
    assert shapely.dwithin(front.shape, shapely.points(paths[-1, afloat]), 1e-5).all()
    assert front.shape.area < 3 * SHAPE.area


@pytest.mark.parametrize("current", [0, 2])
def test_half_a_step_steers_at_the_mean_speed_of_the_whole(current):
    """Straight up from y = 0 at the speed 1 + y, a route is at (1 + current) (e^s - 1)."""
    problem = nc.Problem(nc.Flow(0, current), (0, 0), (1, 1), nc.Disc("1 + y"))
    h, outline = 0.02, Outline.of(shapely.box(-1, -1e-3, 1, 0))
    mean_speed = 1 + (1 + current) * (np.expm1(h) / h - 1)
    pace = Pace(speed=1.1, stride=4 * h, slip=1.1 * (1 + current) * h * h / 12)
    ends = Interval.point(outline.ends)
    steering = Motion.of(problem).steering(ends, Step(0, h), pace, first=True)
    tubes = covering.Tubes.steered(outline, ends, steering, is_square=False)
    farthest = (tubes.boxes.hi[..., 1] + tubes.radius)[(outline.ends[..., 1] == 0).all(axis=1)]
    assert mean_speed * h / 2 <= farthest.min() < 1.1 * h / 2


@pytest.mark.parametrize(
    "guess",
    [
        shapely.Polygon(),
        SHAPE,
        shapely.box(5, 5, 6, 6),
        SHAPE.buffer(0.2).difference(shapely.Point(0.12, -0.2).buffer(0.02)),
    ],
)
def test_the_cover_does_not_rely_on_its_guess(monkeypatch, guess):
    monkeypatch.setattr(covering, "_offset", lambda *_: guess)
    outline = Outline.of(SHAPE, 0.2)
    tubes = covering.Tubes(outline, Interval.point(outline.ends), np.full((len(outline), 2), 0.05))
    assert covering.cover(tubes, 1e-4, 0.1, simplify=True).covers(SHAPE.buffer(0.0499))


@pytest.mark.parametrize(
    ("shore", "area"),
    [
        ("0.5 - hypot(x - 0.3, y)", np.pi / 4),
        ("0.5 - abs(x - 0.3) - abs(y)", 0.5),
        ("1.5*exp(-((x - 0.3)/0.01)^2) - 1 - y", 0.015 * np.sqrt(np.pi)),
    ],
)
def test_proved_land_is_land_and_nearly_all_of_it(shore, area):
    (boundary,) = nc.Shore(shore).boundaries
    window = Interval(np.full(2, -1.0), np.full(2, 1.0))
    land, _ = shores.proved_land(Formulas((boundary.exact,), {}, (0, 0)), window, 1e-4)
    land = shores.pared(land, 1e-4)
    assert (boundary.g(shapely.get_coordinates(land.segmentize(1e-3))) > 0).all()
    assert area - 4e-4 * land.length < land.area < area
