"""Sweeps on threads, processes and a Dask cluster, and how they stop."""

import _thread
import math
import multiprocessing
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import navcore as nc
from navcore.paper.examples import paper_example
from navcore.planning import trials, workers

# Enough for several to a batch, with a short last batch. The horizon leaves some without a route.
PROBLEM, TIMES, HORIZON = paper_example(2), np.linspace(0, 2, 131), 3.64


@pytest.fixture(scope="module")
def serial():
    def travel_time(departure):
        try:
            return nc.fastest(PROBLEM.replace(departure=departure), HORIZON).time
        except nc.NoExtremalError:
            return math.nan

    times = np.array([travel_time(departure) for departure in TIMES])
    assert 0 < np.isnan(times).sum() < len(times)
    return times


def assert_same_answers(executor, serial):
    plan = nc.departures(PROBLEM, TIMES, executor, horizon=HORIZON)
    np.testing.assert_array_equal(plan.travel_times, serial)
    assert ["horizon" in reason for reason in plan.reasons] == np.isnan(serial).tolist()


def test_the_default_agrees_with_a_serial_run(serial):
    assert_same_answers(None, serial)


def test_processes_agree_with_a_serial_run_and_are_left_open(serial):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_same_answers(executor, serial)
        assert executor.submit(abs, -1).result() == 1


def test_a_dask_cluster_agrees_with_a_serial_run(serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_same_answers(client.get_executor(), serial)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert len(done) == 2
        assert min(done.values()) > 0
        with pytest.raises(nc.ProblemError, match=r"client\.get_executor\(\)"):
            nc.departures(PROBLEM, TIMES, client)


def before_each_solve(monkeypatch, action):
    """Call `action` with each departure. Returns a list that grows by each solve begun."""
    solve, begun = trials.optimum, []

    def watched(problem, *arguments, **options):
        begun.append(problem)
        action(problem.departure)
        return solve(problem, *arguments, **options)

    monkeypatch.setattr(trials, "optimum", watched)
    return begun


def test_every_core_works_at_once(monkeypatch):
    together = threading.Barrier(workers.cores(), timeout=60)
    before_each_solve(monkeypatch, lambda _: together.wait())
    assert np.isfinite(nc.departures(PROBLEM, range(workers.cores())).travel_times).all()


def fail():
    raise MemoryError


@pytest.mark.parametrize("own_executor", [False, True])
@pytest.mark.parametrize(
    ("stop", "error"), [(_thread.interrupt_main, KeyboardInterrupt), (fail, MemoryError)]
)
def test_a_sweep_that_is_stopped_leaves_nothing_running(monkeypatch, own_executor, stop, error):
    running = set()

    def slowly(departure):
        if departure == 3:
            stop()
        running.add(departure)
        time.sleep(0.3)
        running.remove(departure)

    begun, threads = before_each_solve(monkeypatch, slowly), set(threading.enumerate())
    with ThreadPoolExecutor(2) as executor:
        with pytest.raises(error):
            nc.departures(PROBLEM, range(5000), executor if own_executor else None)
        count = len(begun)
        assert not running
    assert len(begun) == count < 20 * workers.cores()
    assert set(threading.enumerate()) <= threads


def test_more_jobs_than_are_sent_at_once_come_back_in_order():
    assert workers.share(list, range(3000), None, progress=False) == list(range(3000))


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_sweep_shows_progress(monkeypatch, capsys, progress):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    before_each_solve(monkeypatch, lambda _: time.sleep(0.3))
    nc.departures(PROBLEM, [0, 1], progress=progress)
    assert ("1/2" in capsys.readouterr().err) == progress


def test_a_script_needs_no_main_guard_and_imports_no_plotting(tmp_path):
    script = tmp_path / "plan.py"
    script.write_text(
        "import multiprocessing, sys\n"
        "multiprocessing.set_start_method('spawn')\n"
        "import navcore as nc\n"
        "from navcore.paper.examples import paper_example\n"
        "time = nc.departures(paper_example(2), [0, 2, 4, 6]).travel_times.max()\n"
        "print(f'{time:.6f}', {'matplotlib', 'ipywidgets'} & set(sys.modules))\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=600)
    assert (run.returncode, run.stdout) == (0, "3.634610 set()\n"), run.stderr


def test_workers_go_on_in_a_thread_that_outlives_the_main_one(tmp_path):
    script = tmp_path / "late.py"
    script.write_text(
        "import threading\n"
        "import navcore as nc\n"
        "from navcore.paper.examples import paper_example\n"
        "def late():\n"
        "    threading.main_thread().join()\n"
        "    print(f'{nc.departures(paper_example(2), [0, 2, 4]).travel_times.max():.6f}')\n"
        "threading.Thread(target=late).start()\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=600)
    assert run.stdout == "3.634610\n", run.stderr


def test_the_caller_does_the_work_if_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert workers.share(list, range(600), None, progress=False) == list(range(600))
