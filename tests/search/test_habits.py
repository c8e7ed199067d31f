"""Results and searches behave as Python users expect."""

import signal
import subprocess
import sys
import time
from concurrent.futures import CancelledError

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from reference import problem_of

import navcore as nc
from navcore.search import progress

EDDIES = nc.Problem(nc.Flow("2*sin(3*y + t)", "2*sin(3*x - t)"), (0, 0), (9, 0), nc.Disc(1))


@pytest.fixture(scope="module")
def field():
    return nc.solve(problem_of("example-2"), horizon=6)


def test_a_field_is_a_sequence_of_its_extremals(field):
    assert len(field) == 13
    assert field[0] is field.optimal
    assert field[-1] is field.extremals[-1]
    assert field[:3] == field.extremals[:3]
    assert tuple(field) == field.extremals
    assert next(reversed(field)) is field[-1]
    assert field[2] in field
    with pytest.raises(IndexError):
        field[13]


def test_a_sample_with_no_times_has_the_ends_and_every_corner(field):
    route, at = field.optimal, field.optimal.sample()
    assert np.all(np.diff(at.t) > 0)
    assert {0, route.time, *(arc.start for arc in route.arcs)} <= set(at.t)
    np.testing.assert_allclose(at.x[[0, -1]], [route.problem.start, route.arrival], atol=1e-9)


def test_tables_for_pandas(field):
    assert field.to_dataframe()["time"].tolist() == [route.time for route in field]
    frame, at = field.optimal.to_dataframe(), field.optimal.sample()
    assert frame.equals(at.to_dataframe())
    np.testing.assert_array_equal(frame[["x1", "x2"]], at.x)


def test_a_route_saves_itself(field, tmp_path):
    path = field.optimal.save(tmp_path / "route.csv")
    assert f"{field.optimal.time:.7g}"[:-1] in path.read_text()


def test_the_options_of_a_plot_reach_it(field):
    ax = field.optimal.plot(time=0.5, color="teal", label="by the bank")
    assert any(to_rgba(line.get_color()) == to_rgba("teal") for line in ax.lines)
    assert "by the bank" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("index", [0, None])
def test_an_animation_is_saved(field, index, tmp_path):
    result = field if index is None else field[index]
    result.animate(tmp_path / "film.gif", frames=2, dpi=30)
    assert (tmp_path / "film.gif").read_bytes().startswith(b"GIF")


@pytest.mark.parametrize("controls", [nc.Square(1), nc.Disc(2), nc.Disc("2 + y/9")])
def test_every_printed_result_names_its_controls(controls):
    field = nc.solve(nc.Problem(nc.Flow("y/9", 0), (0, 0), (1, 2), controls))
    for result in (field, field.optimal):
        assert str(controls) in repr(result)
        assert str(controls) in str(result)
        assert f"{type(controls).__name__}(speed=" in result._repr_html_()


def test_a_result_says_by_how_much_its_kinks_were_rounded():
    field = nc.solve(nc.Problem(nc.Flow("abs(y)/2", 0), (0, -1), (0, 1), nc.Disc(1)), 2.2)
    for result in (field, field.optimal):
        assert f"rounded over {field.problem.rounding:.1g}" in repr(result)
        assert field.problem.notes[0] in str(result)


def test_a_thread_that_outlives_the_main_one_can_solve():
    code = """
import threading, navcore as nc
def solve():
    threading.main_thread().join()
    print(len(nc.solve(nc.Problem(nc.Flow(0, 0), (0, 0), (1, 2), nc.Disc(1)))))
threading.Thread(target=solve).start()
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=600) == "1\n"


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="this system has no timers")
def test_ctrl_c_ends_both_halves_of_a_search():
    nc.solve(EDDIES.replace(goal=(0.1, 0)), 0.2)

    def interrupt(*_):
        raise KeyboardInterrupt

    former = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, 0.3)
    began = time.process_time()
    try:
        with pytest.raises(KeyboardInterrupt):
            nc.solve(EDDIES, 40, budget=5)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, former)
    time.sleep(1.5)  # A half that ran on would spend this.
    assert time.process_time() - began < 1.3


def test_a_search_can_be_abandoned():
    pauses = iter([False, False, True])
    with progress.abandon_when(lambda: next(pauses)), pytest.raises(CancelledError):
        nc.solve(EDDIES, 40)


def test_only_a_long_search_shows_its_progress(monkeypatch, capsys):
    nc.solve(problem_of("example-2"), 6)
    assert "searched to" not in capsys.readouterr().err
    monkeypatch.setattr(progress, "_SILENT_FOR", 0)
    pauses = iter([False, False, True])
    with progress.abandon_when(lambda: next(pauses)), pytest.raises(CancelledError):
        nc.solve(EDDIES, 40)
    assert "navcore: searched to time" in capsys.readouterr().err
