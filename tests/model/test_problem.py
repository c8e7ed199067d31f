"""Problems and their parts: checked, immutable, picklable, and shown as tables."""

import copy
import dataclasses
import math
import pickle

import numpy as np
import pytest

import navcore as nc
from navcore.support.display import Table

RIVER = {
    "flow": nc.Flow("x1/4 + a*sin(pi*t)", "-x1**2", a=0.5),
    "start": (0, 0),
    "goal": (-0.5, -6),
    "constraints": [nc.Banks(-1, 1), nc.Island((0, -3), 0.2), nc.Shore("x2 - 2 - sin(x1)")],
}


def river(**changes):
    return nc.Problem(**RIVER | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": (1.5, 0)}, r"start \(1.5, 0\) is on land, beyond the right bank; move it"),
        ({"goal": (-1.000001, -6)}, "goal .* on land, beyond the left bank"),
        ({"goal": (0.1, -3)}, "goal .* on land, beyond the island"),
        ({"goal": (0, -3)}, "goal .* on land, beyond the island"),
        ({"start": (0, 3)}, "start .* on land, beyond the shore"),
        ({"constraints": [nc.Shore("sqrt(x2 + 1) - 9")]}, "goal .* no smooth g for the shore"),
        ({"goal": (0, 0)}, "start and the goal are the same point.*move one"),
        ({"start": (math.nan, 0)}, "x1 of the start must be a finite number"),
        ({"goal": (0, math.inf)}, "x2 of the goal must be a finite number"),
        ({"goal": (0, -(10**5000))}, "x2 of the goal must be a finite number"),
        ({"departure": math.nan}, "departure must be a finite number"),
        ({"departure": "noon"}, "departure must be a number"),
        ({"start": (0, 0, 0)}, "start must be two numbers"),
        ({"start": "00"}, "start must be two numbers"),
        ({"start": {0, 1}}, "start must be two numbers"),
        ({"start": None}, "start must be two numbers"),
        ({"goal": (1j, 0)}, "x1 of the goal must be a number"),
        ({"flow": ("0", "0")}, "flow must be a Flow"),
        ({"controls": nc.Square}, r"controls must be Square\(speed\) or Disc\(speed\)"),
        ({"constraints": [(-1, 1)]}, "constraints must be Banks, Island, Polygon or Shore"),
        ({"constraints": "x1 - 1"}, "constraints must be Banks, Island, Polygon or Shore"),
        ({"flow": nc.Flow("1/(4*x1)", 0)}, r"v1 = '1/\(4\*x1\)' is not finite at the start"),
        ({"flow": nc.Flow(0, "log(t)")}, "v2 .* is not finite at the start.*t = 0; change"),
        ({"flow": nc.Flow(0, "1/a", a=0)}, "v2 .* is not finite at the start"),
        ({"flow": nc.Flow("sqrt(x1 - 1)", 0)}, "v1 .* is not finite at the start"),
        ({"flow": nc.Flow("sqrt(x1)", 0)}, "v1 .* has a derivative that is not finite"),
    ],
)
def test_a_bad_problem_names_the_part(changes, message):
    with pytest.raises(nc.ProblemError, match=message):
        river(**changes)


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (nc.Banks, (1, -1), r"banks are the wrong way round.*Banks\(-1, 1\)"),
        (nc.Banks, (1, 1), "leave no water"),
        (nc.Banks, (math.nan, 1), "left bank must be a finite number"),
        (nc.Square, (0,), "speed must be positive"),
        (nc.Disc, (-1,), "speed must be positive"),
        (nc.Disc, (math.nan,), "speed must be a finite number"),
        (nc.Square, (True,), "speed must be a number"),
        (nc.Island, ((0, 0), 0), "radius must be positive"),
        (nc.Island, (0, 1), "centre must be two numbers"),
        (nc.Shore, ("x1 - t",), "shore's g.*unknown name 't'"),
        (nc.Shore, ("x1 - x1",), "is constant; it must depend on x1 or x2"),
    ],
)
def test_a_bad_part_says_what_would_do(kind, arguments, message):
    with pytest.raises(ValueError, match=message) as raised:
        kind(*arguments)
    assert raised.type is nc.ProblemError


@pytest.mark.parametrize("name", ["t", "x1", "x_2", "x₁", "pi", "π", "aπ", "sin", "a b", "", "<b>"])
def test_a_parameter_cannot_take_a_name_that_a_formula_would_misread(name):
    with pytest.raises(nc.ProblemError, match="cannot name a parameter"):
        nc.Flow(0, 0, **{name: 1})


@pytest.mark.parametrize("name", ["ω", "lambda", "e", "E", "I", "gamma", "x0", "u", "max_x1"])
def test_other_names_are_free(name):
    assert nc.Flow(f"3*{name}*x1", 0, **{name: 2}).jacobian(0, (1, 1))[0, 0] == 6


def test_a_parameter_must_be_finite():
    with pytest.raises(nc.ProblemError, match="parameter a must be a finite number"):
        nc.Flow("a", 0, a=math.nan)


def test_an_end_may_lie_on_a_shore():
    for angle in np.linspace(0, 6, 25):
        goal = (0.2 * math.cos(angle), -3 + 0.2 * math.sin(angle))
        assert river(start=(1, 0), goal=goal).goal == goal


def test_equal_inputs_make_equal_problems():
    plain = river(constraints=[nc.Banks()])
    other = river(start=np.zeros(2), goal=[np.float32(-0.5), -6], constraints=nc.Banks(-1, 1))
    assert other == plain
    assert hash(other) == hash(plain)
    assert plain != plain.replace(controls=nc.Disc(1))
    assert river(constraints=None).constraints == ()


def test_a_problem_is_immutable():
    start, constraints = [0, 0], list(RIVER["constraints"])
    problem = river(start=start, constraints=constraints)
    start[0] = 0.5
    constraints.clear()
    assert problem == river()
    for part in (problem, problem.flow, problem.controls, *problem.constraints):
        for field in dataclasses.fields(part):
            with pytest.raises(AttributeError):
                setattr(part, field.name, 1)
    with pytest.raises(TypeError):
        problem.flow.parameters["a"] = 1


@pytest.mark.parametrize("clone", [lambda p: pickle.loads(pickle.dumps(p)), copy.deepcopy])
def test_a_problem_is_picklable(clone):
    problem = river(departure=2, controls=nc.Disc(3))
    assert clone(problem) == problem
    assert clone(problem).boundaries == problem.boundaries
    assert clone(problem).flow.velocity(0.5, (2, 0)) == pytest.approx([1, -4])


def test_replace_changes_arguments_and_parameters_and_checks_them():
    changed = river().replace(a=2, goal=(0, -5))
    assert changed == river(flow=RIVER["flow"].replace(a=2), goal=(0, -5))
    assert changed.flow.parameters == {"a": 2}
    for changes, message in [
        ({"b": 1}, "no parameter 'b'; it has: a"),
        ({"goal": (5, 0)}, "on land"),
        ({"flow": "x1", "a": 1}, "must be a Flow"),
    ]:
        with pytest.raises(nc.ProblemError, match=message):
            river().replace(**changes)


def test_the_flow_broadcasts():
    flow, x = nc.Flow("t*x1*x2", 3), np.arange(6.0).reshape(3, 2)
    t = np.array([[1.0], [2.0]])
    np.testing.assert_array_equal(flow.velocity(t, x)[..., 0], t * [0, 6, 20])
    np.testing.assert_array_equal(flow.velocity(t, x)[..., 1], np.full((2, 3), 3))
    np.testing.assert_array_equal(flow.jacobian(t, x)[1, 2], [[10, 8], [0, 0]])


def test_boundaries_of_one_kind_are_numbered():
    islands = [nc.Island((3, 0), 1), nc.Banks(), nc.Island((5, 0), 1)]
    names = [boundary.name for boundary in river(constraints=islands).boundaries]
    assert names == ["island 1", "left bank", "right bank", "island 2"]


def test_a_problem_shows_as_a_table():
    problem = river(constraints=[nc.Banks()])
    assert str(problem).splitlines() == [
        "Problem",
        "v1           x1/4 + a*sin(pi*t)",
        "v2           -x1**2",
        "a            0.5",
        "start        (0, 0)",
        "goal         (-0.5, -6)",
        "controls     Square(speed=1.0)",
        "constraints  Banks(left=-1.0, right=1.0)",
        "departure    0",
    ]
    assert problem._repr_html_().count("<tr>") == 8
    assert "Shore(g=&#x27;x2 - 2 - sin(x1)&#x27;)" in river()._repr_html_()
    assert eval(repr(river()), vars(nc).copy()) == river()


def test_every_part_of_a_table_is_escaped():
    shown = Table("<i>", ["<i>"], [["<i>"]], ["<i>"])._repr_html_()
    assert "<i>" not in shown
    assert shown.count("&lt;i&gt;") == 4
