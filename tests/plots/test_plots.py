import dataclasses
import itertools
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.quiver import Quiver
from reference import CASES, FIELDS, problem_of

import navcore as nc
from navcore.plots import plot_flow, plot_multipliers, save_figure, style
from navcore.plots.labels import time_labels


@cache
def field_of(name):
    return nc.solve(problem_of(name), 6)


def labels(ax):
    ax.figure.draw_without_rendering()
    return [text for text in ax.texts if text.get_visible() and text.get_text()[0].isdigit()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().texts]


def colours_of(ax):
    """The colour of the picture at a point of the plane."""
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    return lambda x: tuple(image[tuple(ax.transData.transform(x).astype(int)[::-1])])


def overlaps(ax):
    ax.figure.draw_without_rendering()
    shown = [text for text in ax.texts if text.get_visible()]
    boxes = [(text.get_bbox_patch() or text).get_window_extent() for text in shown]
    return [(a, b) for a, b in itertools.combinations(boxes, 2) if a.overlaps(b)]


def arrows(ax, which=0):
    """Those all around, or with `which` = 1, those on the route."""
    quiver = ax.findobj(Quiver)[which]
    return quiver.get_offsets(), np.column_stack([quiver.U, quiver.V])


def distance_in_pixels(ax, point, line):
    point, corners = ax.transData.transform(point), ax.transData.transform(line.get_xydata())
    return np.hypot(*(corners - point).T).min()


@pytest.mark.parametrize(
    ("name", "size"),
    [*((name, None) for name in FIELDS), ("example-2", (4.6, 5)), ("example-3", (9, 4))],
)
def test_the_fastest_curves_carry_their_times_and_no_label_hides_another(name, size):
    ax = field_of(name).plot()
    if size:
        ax.figure.set_size_inches(size)
    assert len(labels(ax)) == (7 if name == "example-3" else 5)
    for text, line, known in zip(labels(ax), ax.lines, FIELDS[name], strict=False):
        assert float(text.get_text()) == pytest.approx(known["time"], abs=0.005)
        assert distance_in_pixels(ax, text.get_position(), line) < 3
    assert overlaps(ax) == []


@pytest.mark.parametrize("name", FIELDS)
def test_the_colours_are_the_papers_and_the_optimum_stands_out(name):
    ax = field_of(name).plot()
    for line, known in zip(ax.lines, FIELDS[name], strict=True):
        bank = known["rides"][0]["bank"] if known["rides"] else None
        expected = {None: [0, 0, 1], "left": [1, 0, 0], "right": [0, 0, 0]}[bank]
        assert np.round(to_rgb(line.get_color())).tolist() == expected
    best, *others = (line.get_linewidth() for line in ax.lines)
    assert best > 2 * max(others)
    assert {"A", "B"} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize("name", FIELDS)
def test_each_label_lies_on_one_curve_only(name):
    ax = field_of(name).plot()
    for text, own in zip(labels(ax), ax.lines, strict=False):
        others = (line for line in ax.lines if line is not own)
        nearest = min(distance_in_pixels(ax, text.get_position(), line) for line in others)
        assert nearest > text.get_window_extent().height / 2


def test_slow_extremals_recede_and_the_legend_gives_their_times():
    ax = field_of("example-2").plot()
    assert [line.get_alpha() is None for line in ax.lines] == [True] * 5 + [False] * 8
    assert "8 slower: 5.54 to 5.69" in legend(ax)
    assert "Square" in ax.get_legend().get_title().get_text()
    assert len(labels(field_of("example-2").plot(labelled=99))) == 13


def test_arrows_on_the_route_show_the_current_when_the_vehicle_is_there():
    route = nc.fastest(problem_of("example-2").replace(departure=10.3))
    ax = route.plot()
    x, v = arrows(ax, 1)
    clock = np.arange(10.5, 10.3 + route.time - 0.03, 0.25)
    assert np.asarray(x) == pytest.approx(route.sample(clock - 10.3).x, abs=2e-3)
    assert v == pytest.approx(route.problem.flow.velocity(clock, x))
    ticks = {text.get_text(): text.xy for text in ax.texts if text.get_text().startswith("$t$")}
    assert ticks["$t$ = 12"] == pytest.approx(route.sample(1.7).x[0], abs=2e-3)


def test_figure_2_shows_its_tide_and_any_moment_can_be_asked_for():
    steady = field_of("example-1").problem.flow
    x, v = arrows(field_of("example-2").plot())
    tide = (v - steady.velocity(0, x))[:, 0]
    assert (tide.min(), tide.max()) == pytest.approx((-0.5, 0.5), abs=0.02)
    ax = field_of("example-2").plot(time=1.5)
    x, v = arrows(ax)
    assert (v - steady.velocity(0, x))[:, 0] == pytest.approx(-0.5)
    assert "the vehicle at $t$ = 1.5" in legend(ax)


def test_the_arrow_in_the_legend_is_to_scale():
    ax = plot_flow(nc.Problem(nc.Flow(0.3, 0.4), (0, 0), (0, -6), constraints=[nc.Banks(-1, 1)]))
    ax.figure.draw_without_rendering()
    (quiver,), (key,) = ax.findobj(Quiver), ax.get_legend().legend_handles
    outline = quiver.get_transform().transform(quiver.get_paths()[0].vertices)
    length = np.hypot(*(outline[3] - (outline[0] + outline[6]) / 2)) * 72 / ax.figure.dpi
    assert legend(ax) == ["current, speed 0.5"]
    assert key.get_markersize() == pytest.approx(length)


def test_routes_take_a_colour_and_a_name():
    first, second = field_of("example-3")[:2]
    ax = first.plot(color="C1", label="first")
    second.plot(ax, color="green", label="second", linestyle="--")
    assert {line.get_color() for line in ax.lines} == {"C1", "green"}
    assert legend(ax)[:2] == ax.get_legend_handles_labels()[1] == ["first", "second"]
    ax = field_of("example-3").plot(color="C2", label="all")
    assert ({line.get_color() for line in ax.lines}, legend(ax)[0]) == ({"C2"}, "all")


@pytest.mark.parametrize("across", ["x1 - 0.3137", "0.8*x1 + 0.6*x2 - 0.25096"])
def test_a_jet_or_a_spit_thinner_than_any_grid_is_seen(across):
    def colour_on_it(flow, land):
        ax = plot_flow(nc.Problem(flow, (-1, -1), (1, 1), constraints=land))
        for quiver in ax.findobj(Quiver):
            quiver.remove()
        ax.figure.canvas.draw()
        column, row = ax.transData.transform((0.3137, 0)).astype(int)
        image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
        return image[row - 1 : row + 2, column - 1 : column + 2].min(axis=(0, 1))

    bump = f"exp(-(({across})/1e-6)^2)"
    assert colour_on_it(nc.Flow(bump, 0), []) == pytest.approx(to_rgb(style.FAST_WATER), abs=0.1)
    spit = nc.Shore(f"{bump} - 0.5 - x2^2")
    assert colour_on_it(nc.Flow(0, 0), [spit]) == pytest.approx(to_rgb(style.COAST), abs=0.1)


def test_a_broad_current_is_not_shaded():
    assert not field_of("example-3").plot().images


@pytest.mark.parametrize("name", CASES)
def test_any_route_is_drawn_whole_with_arrows_in_the_water(name):
    route = nc.fastest(problem := problem_of(name))
    ax = route.plot()
    drawn = np.vstack([line.get_xydata() for line in ax.lines])
    size = np.ptp(drawn)
    assert drawn[[0, -1]] == pytest.approx(np.array([problem.start, problem.goal]), abs=1e-5 * size)
    assert all(ax.viewLim.contains(*x) for x in drawn)
    assert [float(text.get_text()) for text in labels(ax)] == pytest.approx([route.time], rel=5e-3)
    if ax.findobj(Quiver):
        x, _ = arrows(ax)
        assert all(boundary.g(x).max() <= 0 for boundary in problem.boundaries)
    else:
        assert problem.flow.expressions == (0, 0)


def test_arrows_point_along_the_current_at_the_time_asked():
    problem = problem_of("example-2")
    x, drawn = arrows(plot_flow(problem, time=0.5))
    v = problem.flow.velocity(0.5, x)
    assert np.arctan2(*drawn.T) == pytest.approx(np.arctan2(*v.T))


def test_land_is_shaded_and_water_is_not():
    land = [nc.Banks(-1, 1), nc.Island((0.3, -3), 0.3), nc.Shore("x1 - 0.9 - 0.3*sin(x2)")]
    ax = plot_flow(nc.Problem(nc.Flow(0, 0), (0, 0), (0, -6), constraints=land))
    colour = colours_of(ax)
    for x in (-1.07, -3), (0.3, -3), (0.8, -1.5):
        assert colour(x) == to_rgb(style.LAND)
    for x in (-0.9, -3), (0.3, -2), (0.8, -4.7):
        assert colour(x) == (1, 1, 1)


def test_a_polygon_one_bank_and_a_far_bank_as_the_goal_are_drawn():
    hook = nc.Polygon([(2, -1), (3, -1), (3, 1), (2.7, 1), (2.7, -0.5), (2, -0.5)])
    far_bank = nc.Segment((5, -100), (5, 100))
    ax = plot_flow(
        nc.Problem(nc.Flow(0, 0), (0, 0), far_bank, nc.Disc(1), [hook, nc.Banks(None, 5)])
    )
    colour = colours_of(ax)
    assert colour((2.85, 0.5)) == colour((5.3, 1)) == to_rgb(style.LAND)
    assert colour((2.3, 0.5)) == colour((-0.3, 1)) == (1, 1, 1)
    assert colour((5, 1)) == to_rgb(style.GOAL)
    assert ax.viewLim.height < 5


def test_a_round_goal_and_a_speed_that_varies_are_drawn_and_replaced():
    problem = nc.Problem(nc.Flow(0, 0), (0, 0), nc.Circle((4, 0), 1), nc.Disc("1 + y/2"))
    ax = plot_flow(problem, plot_flow(problem))
    assert ax.viewLim.contains(5, 1)
    assert colours_of(ax)((4.5, 0.2)) != (1, 1, 1)
    assert legend(ax) == ["the vehicle's speed"]
    written = labels(ax)
    assert len(written) == len({text.get_text() for text in written}) > 2
    for text in written:
        assert float(text.get_text()) == pytest.approx(1 + text.get_position()[1] / 2, abs=0.01)


def test_a_flow_and_a_shore_that_are_undefined_in_places_are_drawn():
    problem = nc.Problem(nc.Flow("sqrt(x1)", "1/x1"), (0.1, 0), (0.2, 4), constraints=[])
    x, drawn = arrows(plot_flow(problem.replace(constraints=[nc.Shore("log(x1)")])))
    assert np.isfinite(drawn).all()
    assert 0 < x[:, 0].min() < x[:, 0].max() <= 1


def test_routes_on_one_axes_share_one_map():
    _, ax = plt.subplots()
    for extremal in field_of("example-3").extremals[:3]:
        assert extremal.plot(ax) is ax
    assert len(ax.findobj(Quiver)) == 2  # All around, and on the last route.
    assert len(labels(ax)) == 3
    assert overlaps(ax) == []


def test_the_multipliers_are_drawn_with_the_junctions_marked():
    figure = plot_multipliers(field_of("example-1").optimal)
    (ride,) = FIELDS["example-1"][0]["rides"]
    for ax in figure.axes:
        marks = [line.get_xdata()[0] for line in ax.lines if line.get_linestyle() == ":"]
        assert marks == pytest.approx([ride["entry"], ride["exit"]])
    t, mu = figure.axes[2].lines[0].get_data()
    riding = np.clip(t, ride["entry"], ride["exit"]) - ride["entry"]
    assert mu == pytest.approx(np.sqrt(2) * riding, abs=1e-6)


def test_each_shore_that_is_met_has_its_own_multiplier():
    route = nc.fastest(problem_of("meander"))
    names = {text.get_text() for text in plot_multipliers(route).axes[2].get_legend().texts}
    assert names == {"shore 1", "shore 2"}


def test_every_picture_of_an_incomplete_search_says_so():
    field = field_of("example-3")
    route = dataclasses.replace(field.optimal, limits=("It ran out of shots.",))
    cut_short = dataclasses.replace(field, limits=route.limits)
    for ax in cut_short.plot(), route.plot():
        assert style.INCOMPLETE in [text.get_text() for text in ax.texts]
    assert plot_multipliers(route).get_suptitle() == style.INCOMPLETE
    assert style.INCOMPLETE not in [text.get_text() for text in field.plot().texts]


def test_the_same_figure_gives_the_same_bytes(tmp_path, monkeypatch):
    for name, date in ("first.v1", "0"), ("second.png", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", date)
        save_figure(nc.solve(problem_of("example-3"), 6).plot(), tmp_path / name)
    for suffix, magic in (".png", b"\x89PNG"), (".pdf", b"%PDF"):
        first = (tmp_path / f"first.v1{suffix}").read_bytes()
        assert first.startswith(magic)
        assert first == (tmp_path / f"second{suffix}").read_bytes()


def test_rounding_errors_in_a_route_change_no_byte(tmp_path, monkeypatch):
    def sample_with_noise(route, times):
        along = exact(route, times)
        return dataclasses.replace(along, x=along.x + noise.normal(0, 1e-11, along.x.shape))

    exact, noise = nc.Extremal.sample, np.random.default_rng(0)
    save_figure(field_of("example-1").plot(), tmp_path / "exact")
    monkeypatch.setattr(nc.Extremal, "sample", sample_with_noise)
    save_figure(field_of("example-1").plot(), tmp_path / "noisy")
    for suffix in ".png", ".pdf":
        first, second = (path.read_bytes() for path in tmp_path.glob(f"*{suffix}"))
        assert first == second


def test_times_get_a_fourth_digit_only_where_it_is_needed():
    times = [3.4312, 5.6008, 5.6026, 30.51, 2272.27, 2.5e-5]
    assert time_labels(times) == ["3.43", "5.601", "5.603", "30.5", "2272", "2.50e-05"]
