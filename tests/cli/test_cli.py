import os
import subprocess
import sys

import pytest

from navcore.cli import main, reproduce, runner
from navcore.paper.examples import MISPRINT


def one_line_of_complaint(capfd):
    (line,) = capfd.readouterr().err.splitlines()
    return line


def test_the_module_is_the_command(tmp_path):
    command = [sys.executable, "-m", "navcore"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "reproduce" in run.stdout


def test_reproduce_writes_the_figures_and_sets_the_papers_times_beside_ours(tmp_path, capsys):
    assert main(["reproduce", "--out", str(tmp_path), "--animation"]) == 0
    stills = {f"example_{n}.{kind}" for n in (1, 2, 3) for kind in ("pdf", "png")}
    assert {path.name for path in tmp_path.iterdir()} == {*stills, "example_2.gif"}
    printed = " ".join(capsys.readouterr().out.split())
    assert printed.index("3.634610") < printed.index(MISPRINT) < printed.index("Example 3")
    for times in "3.43 3.431173", "3.63 3.634610", "3.77 3.768274", "3.19 3.192339":
        assert f"{times} agrees" in printed


def test_changed_parameters_reach_the_solver_and_spare_the_papers_figure(tmp_path, capsys):
    changes = ["-p", "start=(-1, 0)", "-p", "goal=-1,-6", "-p", "shear=5e-1", "-p", "horizon=4.5"]
    assert main(["reproduce", "--example", "1", "--out", str(tmp_path), *changes]) == 0
    printed = capsys.readouterr().out
    assert "4.000000" in printed  # A length of 6 along the bank, at a speed of 1.5.
    assert "The problem was changed" in printed
    assert {path.stem for path in tmp_path.iterdir()} == {"example_1_changed"}


@pytest.mark.parametrize(
    ("parameter", "complaint"),
    [
        ("tyde=0.3", "Did you mean 'tide'?"),
        ("drift=0.1", "there is no parameter 'drift'"),
        ("tide", "NAME=VALUE"),
        ("tide=strong", "the parameter tide must be a finite number"),
        ("tide=nan", "must be a finite number"),
        ("horizon=-1", "the horizon must be positive"),
        ("goal=1,2,3", "the goal must be 2 numbers"),
        ("start=2,0", "is on land"),
    ],
)
def test_a_bad_parameter_gets_one_line_and_writes_nothing(tmp_path, capfd, parameter, complaint):
    assert main(["reproduce", "--example", "2", "--out", str(tmp_path / "a"), "-p", parameter]) == 1
    assert complaint in one_line_of_complaint(capfd)
    assert list(tmp_path.iterdir()) == []


def test_parameters_need_an_example(capfd):
    assert main(["reproduce", "-p", "horizon=5"]) == 1
    assert "--example" in one_line_of_complaint(capfd)


def test_a_horizon_too_short_is_explained(tmp_path, capfd):
    assert main(["reproduce", "--example", "1", "--out", str(tmp_path), "-p", "horizon=1"]) == 1
    errors = capfd.readouterr().err
    assert "horizon" in errors.splitlines()[-1]
    assert "Traceback" not in errors


def test_an_output_folder_that_is_a_file_fails_at_once(capfd):
    assert main(["reproduce", "--out", __file__]) == 1
    assert "is a file" in one_line_of_complaint(capfd)


@pytest.mark.parametrize("argv", [["reproduse"], ["reproduce", "--example", "4"]])
def test_a_misused_command_gets_one_line(capfd, argv):
    with pytest.raises(SystemExit, match="2"):
        main(argv)
    assert "invalid choice" in one_line_of_complaint(capfd)


def test_an_interrupt_is_no_traceback(tmp_path, capfd, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(runner, "run_notebook", interrupt)
    assert main(["reproduce", "--out", str(tmp_path)]) == 130
    assert capfd.readouterr().err.endswith("navcore: interrupted\n")


def test_any_notebook_runs_by_its_number(tmp_path):
    assert (
        main(["reproduce", "--notebook", "0", "-p", "goal=(0.5,-4)", "--out", str(tmp_path)]) == 0
    )
    assert "right bank" in (tmp_path / "00_index_output.ipynb").read_text(encoding="utf-8")
    assert (tmp_path / "first_look.png").is_file()


def test_a_notebook_that_is_missing_or_needs_an_extra_gets_one_line(capfd, monkeypatch):
    assert main(["reproduce", "--notebook", "99"]) == 1
    assert "07_replication" in one_line_of_complaint(capfd)
    monkeypatch.setattr(reproduce, "find_spec", lambda _: None)
    assert main(["reproduce", "--notebook", "7"]) == 1
    assert "navcore[direct]" in one_line_of_complaint(capfd)


def test_a_command_prints_greek_to_a_cp1252_stream(tmp_path):
    command = [sys.executable, "-m", "navcore", "reproduce", "--example", "2", "-p", "π=1"]
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run = subprocess.run(command, cwd=tmp_path, env=windows, capture_output=True, encoding="cp1252")
    assert "there is no parameter 'pi'" in run.stderr
