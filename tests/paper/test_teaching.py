import pytest
from matplotlib.quiver import Quiver

import navcore as nc
from navcore.paper import teaching
from navcore.paper.examples import paper_example
from navcore.paper.published import PUBLISHED


def test_a_wrong_field_is_not_said_to_agree(monkeypatch):
    monkeypatch.setitem(teaching.PAPER_TIMES, 2, {"optimum": 3.5, "right bank": 3.77})
    table = teaching.beside_the_paper(2, nc.solve(paper_example(2), 3.7))
    assert [row[-1] for row in table.rows] == ["differs by 0.1", "differs", "agrees", "3 fewer"]


def test_a_changed_problem_gets_no_verdict():
    table = teaching.beside_the_paper(1, nc.solve(paper_example(1).replace(shear=1.001), 4))
    assert "agrees" not in repr(table)
    assert "was changed" in repr(table)


def test_the_solver_meets_the_closed_form_of_the_linear_shear():
    route = nc.fastest(PUBLISHED["linear shear"].problem)
    assert route.time == pytest.approx(teaching.linear_shear_time(), abs=1e-9)


def test_snapshots_share_one_scale():
    figure = teaching.plot_snapshots(paper_example(3), [0, 1])
    slack, pulse = figure.findobj(Quiver)
    assert slack.scale == pulse.scale
    assert pytest.approx(0.5) == slack.V - pulse.V
