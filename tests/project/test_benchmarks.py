"""What the benchmark measures errors from, and how it reports. Nothing here is timed."""

import subprocess
import sys

import pytest
from reference import problem_of

from benchmarks import ipopt, measure, truth, versions
from navcore.paper.teaching import linear_shear_time


def test_the_reference_shot_gives_the_closed_form_from_a_rough_guess():
    time = truth.shot_time(problem_of("betts-shear"), theta=1.8, time=5)
    assert time == pytest.approx(linear_shear_time(), abs=1e-11)


@pytest.mark.parametrize("name", ["example-2", "techy-unsteady"])
def test_ipopt_is_timed_on_a_solve_that_finds_the_optimum(name):
    pytest.importorskip("casadi")
    assert ipopt.prepared(name, 100)[1] == pytest.approx(truth.true_time(name), rel=1e-4)


def test_a_timed_version_reports_what_it_found():
    case = measure.CASES["example-3"]
    with versions.today() as version:
        found, too_soon = version.solve(case), version.solve(case, horizon=1)
    assert (found.time, found.complete) == (pytest.approx(case["exact"], rel=1e-7), True)
    assert str(too_soon).endswith("no route")


def test_a_timed_versions_peak_memory_is_its_own():
    ballast = b"x" * 600_000_000
    with versions.today() as version:
        peak = version.solve(measure.CASES["example-3"]).megabytes
    assert 20 < peak < len(ballast) / 1e6


def test_a_missed_target_stands_out_in_the_markdown(capsys):
    measure.print_targets("Title", [("a", measure.duration(0.0123), True), ("b", "2 s", False)])
    assert capsys.readouterr().out.splitlines()[4:6] == [
        "| a | 12.3 ms | met |",
        "| b | 2 s | **missed** |",
    ]


def test_an_unknown_part_is_refused_by_name():
    command = [sys.executable, "-m", "benchmarks", "pears"]
    run = subprocess.run(command, cwd=measure.ROOT, capture_output=True, text=True, timeout=120)
    assert run.returncode == 2
    assert "no part 'pears'; there are: first_solve" in run.stderr
