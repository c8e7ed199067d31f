"""A program written against a released navcore keeps working.

`data/` lists what the release's docs and notebooks use. Add to it at a release; remove nothing.
In a signature, "*" marks a keyword-only argument and "=" an optional one.
"""

import dataclasses
import importlib
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import navcore as nc
from navcore.cli import main, runner

DATA = Path(__file__).parent / "data"
NAMES = json.loads((DATA / "names.json").read_text())
NOTEBOOK_PARAMETERS = json.loads((DATA / "notebook_parameters.json").read_text())
FLAGS = {
    "run": "--v1 --v2 -p --parameter --start --goal --controls --speed --banks --island --shore "
    "--departure --horizon --out",
    "reproduce": "--example -p --out",
    "explore": "--port --no-browser",
}


@pytest.mark.parametrize("name", NAMES)
def test_a_released_name_takes_its_released_arguments(name):
    module, _, path = name.partition(":")
    owner, _, member = path.partition(".")
    found = getattr(importlib.import_module(module), owner)
    if member:
        fields = dataclasses.fields(found) if dataclasses.is_dataclass(found) else ()
        if member in [field.name for field in fields]:
            return
        found = getattr(found, member)
    if (released := NAMES[name]) is None:
        return
    signature = inspect.signature(found)
    own = ["self"] * ("self" in signature.parameters)
    in_order = own + [word.rstrip("=") for word in released if not word.startswith("*")]
    assert list(signature.parameters)[: len(in_order)] == in_order
    signature.bind(*in_order, **{word.strip("*="): 0 for word in released if word[0] == "*"})
    signature.bind(*own, *(word for word in released if word[-1] != "="))


@pytest.mark.parametrize("notebook", NOTEBOOK_PARAMETERS)
def test_a_notebook_keeps_its_parameters(notebook):
    today = runner.default_parameters(runner.read_notebook(runner.notebook_path(notebook)))
    assert set(NOTEBOOK_PARAMETERS[notebook]) <= today.keys()


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(FLAGS[command].split()) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_the_released_readme_runs():
    problem = nc.Problem(
        flow=nc.Flow("x1/4 + a*sin(pi*t)", "-x1^2", a=0.5),
        start=(0, 0),
        goal=(-0.5, -6),
        controls=nc.Square(1),
        constraints=[nc.Banks(-1, 1)],
    )
    assert len(nc.solve(problem, horizon=6).extremals) == 13
    route = nc.fastest(problem)
    assert (route.time, route.route) == (pytest.approx(3.63460983, abs=1e-8), "left bank")
    assert nc.verify(route).ok
    assert nc.verify(route)["dynamics"].residual < 1e-7
    assert pickle.loads(pickle.dumps(route)).time == route.time
    assert nc.departures(problem, [0, 0.5, 1, 1.5], progress=False).best.time <= route.time


def test_the_released_manual_runs():
    from navcore.examples import paper_example

    from navcore import direct, paper_algorithm

    problem = paper_example(2)
    report = problem.replace(tide=0.9).assumptions(6)
    assert not report.regular
    assert report.regularity[0].where
    assert len(report.singularity) == 2

    plan = nc.departures(problem, np.linspace(0, 2, 5), progress=False)
    assert plan.latest(5).arrival == pytest.approx(5)
    assert nc.fastest(plan.best.problem).time == pytest.approx(plan.best.time)
    grid = nc.sweep(problem, departure=[0, 1], tide=[0, 0.2, 0.4], progress=False)
    assert grid.travel_times.shape == (2, 3)
    assert grid.best.values.keys() == {"departure", "tide"}

    constituents = {"M2": (1.954, 158.0), "K1": (0.592, 158.5)}
    flow = nc.tidal_flow(constituents, shape=(0, "1 - (x1/w)^2"), mean=0.16, unit="knots", w=800)
    knots = 0.16 + sum(a * np.cos(np.radians(phase)) for a, phase in constituents.values())
    assert flow.velocity(0, (0, 0))[1] == pytest.approx(knots * 1852 / 3600)

    settings = paper_algorithm.Settings.with_step(1e-3, exit_stride=100)
    arrival = paper_algorithm.solve(paper_example(3), settings).arrivals[0]
    assert arrival.time == pytest.approx(3.1923, abs=5e-3)
    route = direct.solve(paper_example(3), starts=2, seed=0)
    assert route.time >= 3.1923 - route.error - 1e-4
    assert route.x.shape[1] == route.u.shape[1] == 2
