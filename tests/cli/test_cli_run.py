import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from reference import DATA

from navcore.cli import main, runner

RIVER = str(DATA / "river.yaml")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def passed_on(monkeypatch):
    """What the notebook is given, for some words on the command line."""

    def run(*words):
        given = {}

        def record(name, parameters, **options):
            given.update(parameters)
            return nbformat.v4.new_notebook()

        monkeypatch.setattr(runner, "run_notebook", record)
        assert main(["run", *words]) == 0
        return given

    return run


def test_a_file_gives_the_field_the_certificate_a_figure_and_the_route(tmp_path, capsys):
    assert main(["run", RIVER]) == 0
    printed = capsys.readouterr().out
    for fact in "3.6346098", "3.7682742", "every condition holds":
        assert fact in printed
    assert "Island" not in printed  # The template's own.
    files = {path.name: path for path in (tmp_path / "results").iterdir()}
    assert sorted(files) == ["field.pdf", "field.png", "report.ipynb", "route.csv"]
    time, *goal = files["route.csv"].read_text().splitlines()[-1].split(",")[:3]
    assert [float(n) for n in (time, *goal)] == pytest.approx([3.634609829, -0.5, -6])
    assert "3.6346098" in runner.text_of(runner.read_notebook(files["report.ipynb"]), "summary")


def test_greek_in_a_windows_encoding_beside_a_strangers_modules(tmp_path):
    for name in "navcore", "numpy":
        (tmp_path / f"{name}.py").write_text("open('ran', 'w')")
    words = [
        "--v1",
        "sin(π t)/2",
        "--v2",
        "0",
        "--start",
        "0,0",
        "--goal",
        "0,2",
        "--controls=disc",
    ]
    run = subprocess.run(
        [shutil.which("navcore", path=Path(sys.executable).parent), "run", *words],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr
    assert b"sin(pi t)/2" in run.stdout
    assert b"time 2" in run.stdout
    assert not (tmp_path / "ran").exists()


def test_an_incomplete_search_shows_in_the_exit_status(capfd):
    undefined_nearby = ["--v1", "0", "--v2", "sqrt(x1 + 0.1)/4", "--controls", "disc"]
    assert main(["run", *undefined_nearby, "--start", "0,0", "--goal", "1,1"]) == 3
    assert "may be incomplete" in capfd.readouterr().err.splitlines()[-1]


def test_a_goal_out_of_reach_gets_one_line(tmp_path, capfd):
    assert main(["run", RIVER, "--horizon", "1"]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert "the horizon 1 is too short" in line
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_flags_alone_say_what_a_file_says(passed_on):
    flow = ["--v1", "x1/4 + tide*sin(pi*t)", "--v2", "-x1^2", "-p", "tide=1/2"]
    rest = ["--start=0,0", "--goal", "-0.5,-6", "--banks", "-1,1", "--horizon", "4"]
    assert passed_on(*flow, *rest) == passed_on(RIVER)


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        (["--goal", "-0.25", "-5"], "goal", [-0.25, -5]),
        (["--goal", "-0.25,", "-5"], "goal", [-0.25, -5]),
        (["--goal", "(-0.25, -5)"], "goal", [-0.25, -5]),
        (["--v2", "-pi*x1"], "v2", "-pi*x1"),
        (["--parameter", "tide = -1e-1"], "parameters", {"tide": -0.1}),
        (["--v2", "-h", "-p", "h=1"], "parameters", {"tide": 0.5, "h": 1}),
        (["--banks", "none"], "banks", None),
        (["--horizon", "none"], "horizon", None),
        (
            ["--island", "2,-3,1", "--island", "2", "-4", ".2"],
            "islands",
            [[2, -3, 1], [2, -4, 0.2]],
        ),
        (["--shore", "-x1 - 2"], "shores", ["-x1 - 2"]),
        (["--shore", "x >= -w", "-p", "w=2"], "shores", ["x >= -w"]),
        (["--v2", "f", "-p", "f=-tide*x^2"], "parameters", {"tide": 0.5, "f": "-tide*x^2"}),
        (["--controls", "disc", "--speed", "2 + x"], "speed", "2 + x"),
        (["--banks", "none,1"], "banks", [None, 1]),
        (["--goal", "circle", "0,-5,.5"], "goal", {"circle": [0, -5, 0.5]}),
        (["--goal", "segment -1,-5 1,-5"], "goal", {"segment": [-1, -5, 1, -5]}),
        (["--polygon", "-1,-2", "0,-2", "0,-3"], "polygons", [[[-1, -2], [0, -2], [0, -3]]]),
    ],
)
def test_a_flag_replaces_what_the_file_says(passed_on, words, key, value):
    assert passed_on(*words, RIVER)[key] == passed_on(RIVER, *words)[key] == value


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["missing.yaml"], "missing.yaml cannot be read"),
        (["--v1", "0", "--v2", "0"], "no start and no goal"),
        ([RIVER, "-p", "tyde=1"], "a parameter 'tyde'; its parameters are: tide."),
        ([RIVER, "-p", "tide"], "NAME=VALUE"),
        ([RIVER, "--v1", "x1 +\n"], "broken syntax"),
        ([RIVER, "--v1", "1/(4x1)"], "not finite at the start"),
        ([RIVER, "--start", "2,0"], "on land"),
        ([RIVER, "--goal", "-0,5,-6"], "the goal must be 2 numbers"),
        ([RIVER, "--goal", "-0,5", "-6"], "the goal must be 2 numbers"),
        ([RIVER, "--speed", "-1"], "the speed must be positive"),
        ([RIVER, "--out", RIVER], "is a file"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(tmp_path, capfd, words, complaint):
    assert main(["run", *words]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert complaint in line
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("words", "complaint"),
    [([], "give a YAML file"), (["--gaol=0,1"], "--gaol"), (["--v1", "--v2", "0"], "--v1")],
)
def test_a_misused_flag_gets_one_line(capfd, words, complaint):
    with pytest.raises(SystemExit, match="2"):
        main(["run", *words])
    (line,) = capfd.readouterr().err.splitlines()
    assert complaint in line


def test_help_lists_the_flags(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["run", "--help"])
    assert "--island X1,X2,RADIUS" in capsys.readouterr().out
