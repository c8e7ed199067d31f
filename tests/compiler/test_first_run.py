"""The first solve as a user meets it: in a new process, with an empty cache."""

import os
import signal
import subprocess
import sys
import time
from unittest.mock import Mock

import nbformat
import psutil
import pytest
from nbclient import NotebookClient

import navcore as nc
from navcore.compiler import worker
from navcore.compiler.compiling import kernel
from navcore.compiler.units import Plan
from navcore.paper import algorithm
from navcore.paper.examples import paper_example
from navcore.search.engine import search

EXAMPLE = "import navcore as nc; from navcore.paper.examples import paper_example; "


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_ends_the_compilation_and_its_workers(cache_folder):
    command = [sys.executable, "-c", EXAMPLE + "nc.solve(paper_example(1))"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "navcore is compiling the search" in process.stderr.readline()
        while process.poll() is None and not any(cache_folder.glob("*.unit")):
            time.sleep(0.05)
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().rstrip().endswith("KeyboardInterrupt")
    assert workers
    assert not any(child.is_running() for child in workers)
    assert not any(cache_folder.glob("*.kernel"))


def test_a_later_process_compiles_nothing_and_needs_no_numba():
    nc.solve(paper_example(1)).optimal.sample(1.0)
    code = "nc.solve(paper_example(2)).optimal.sample(1.0); import sys; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", EXAMPLE + code], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert sys.platform == "win32" or "numba" not in run.stdout.split()


def test_a_worker_does_the_work_whatever_its_python_prints(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('cheers', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(worker, "_lower_here", Mock(side_effect=AssertionError))
    plan = Plan(search.resume.kernel.routine, (int,))
    child = worker.Worker(plan)
    try:
        assert child.lower([*plan.units][-1])
    finally:
        child.stop()


@pytest.mark.parametrize("executable", ["", "qgis-bin.exe", "no/such/python"])
def test_it_compiles_where_no_worker_can_start(executable, cache_folder, monkeypatch):
    monkeypatch.setattr(sys, "executable", executable)
    assert kernel(algorithm._moved)((1, 2, 3, 4), 2, (1, 1, 1, 0)) == (3, 4, 5, 4)


def test_a_notebook_shows_a_bar_and_keeps_no_trace_of_it(cache_folder):
    source = (
        "from navcore.compiler.compiling import kernel; from navcore.paper import algorithm\n"
        "assert kernel(algorithm._moved)((0,) * 4, 2, (1,) * 4) == (2,) * 4"
    )
    client = NotebookClient(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]))
    client.process_message = Mock(wraps=client.process_message)
    (cell,) = client.execute().cells
    assert "<progress" in str(client.process_message.call_args_list)
    assert not any(output.get("data") or output.get("text") for output in cell.outputs)
