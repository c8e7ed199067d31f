import math
import re
from pathlib import Path

import numpy as np
import pytest
from reference import DATA

import navcore as nc
from navcore.cli import runner
from navcore.files.description import READERS, problem_from
from navcore.files.problem_file import MAX_BYTES, read_description, read_problem

EXAMPLES = Path(__file__).parents[2] / "examples"
RIVER = (DATA / "river.yaml").read_text()
EXAMPLE_2 = nc.Problem(
    nc.Flow("x1/4 + tide*sin(pi*t)", "-x1^2", tide=0.5), (0, 0), (-0.5, -6), nc.Square(), nc.Banks()
)
LEAST = "v1: 0\nv2: 0\nstart: [0, 0]\ngoal: [0, -6]\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "river.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def test_what_is_left_out_has_the_defaults_of_a_problem(saved):
    assert read_problem(saved(LEAST)) == nc.Problem(nc.Flow(0, 0), (0, 0), (0, -6))


@pytest.mark.parametrize(
    "content",
    [
        RIVER,
        *(RIVER.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32")),
        *(RIVER.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", " \t\n\n")),
        *(RIVER.replace(" ", space) for space in ("\t", "\N{NO-BREAK SPACE}")),
        *(RIVER.replace("[-0.5, -6]", goal) for goal in ("(-0.5, -6)", "-0.5,-6", "-.5 -6")),
        RIVER.replace("[-0.5, -6]", "\n  - -1/2\n  - '\N{MINUS SIGN}6'"),
        RIVER.replace("tide: 0.5", "tide: 5e-1  # spring tide"),
        RIVER.replace("square", "Square"),
        f"---\n{RIVER}islands:\nshores: []\n...\n",
    ],
    ids=lambda _: "",
)
def test_a_file_may_be_saved_and_typed_in_many_ways(saved, content):
    assert read_problem(saved(content)) == EXAMPLE_2


@pytest.mark.parametrize(("text", "value"), [("010", 10), ("1e3", 1000), ("pi/2", math.pi / 2)])
def test_numbers_are_not_read_by_the_rules_of_yaml(saved, text, value):
    assert read_problem(saved(f"{LEAST}departure: {text}")).departure == value


@pytest.mark.parametrize("island", ["[[0, -3, 0.5]]", "[0, -3, 0.5]", "\n- (0, -3, 0.5)"])
@pytest.mark.parametrize("shore", ["[x1 - 2]", "x1 - 2"])
def test_one_island_or_shore_needs_no_list(saved, island, shore):
    problem = read_problem(saved(f"{LEAST}islands: {island}\nshores: {shore}"))
    assert problem.constraints == (nc.Island((0, -3), 0.5), nc.Shore("x1 - 2"))


def test_a_lone_island_may_have_spaces_in_its_numbers(saved):
    problem = read_problem(saved(f"{LEAST}islands: [0, -3, 1 / 2]"))
    assert problem.constraints == (nc.Island((0, -3), 0.5),)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("bank: [-1, 1]", "Did you mean 'banks'?"),
        ("constraints: []", "as banks, islands, polygons and shores"),
        ("goal: [1, 1]", "'goal' is given twice"),
        ("parameters: {a: 1, a: 2}", "'a' is given twice"),
        ("parameters: {a: 0,5}", "'5' cannot name a parameter"),
        ("parameters: a=1", "give each name a value"),
        ("parameters: {a: yes}", "the parameter a must be a finite number"),
        ("speed: 1,5", "a decimal point"),
        ("speed: 1 500", "the speed must be a finite number"),
        ("speed: 2 knots", "the speed must be a finite number"),
        ("speed:", "the speed must be a finite number"),
        ("speed: 0", "the speed must be positive"),
        ("departure: 1:30", "the departure must be a finite number"),
        ("departure: 2026-03-01", "the departure must be a finite number"),
        ("departure: 01/02/2026", "the departure must be a finite number"),
        ("horizon: .nan", "the horizon must be a finite number"),
        ("controls: round", "square or disc"),
        ("controls: {disc: 2}", "their size is the speed"),
        ("banks: [-1,5, 1]", "the banks must be 2 numbers"),
        ("banks: -1,5 +2", "the banks must be 2 numbers"),
        ("banks: [-1,5 +2]", "the banks must be 2 numbers"),
        ("banks: [1, -1]", "the wrong way round"),
        ("islands: [[0, 1]]", "an island must be 3 numbers"),
        ("islands: [[0, 1, -1]]", "radius must be positive"),
        ("shores: [x1 - z]", "unknown name 'z'"),
        ("banks: [-1, 1\nspeed: 2", "broken YAML"),
        ("speed 2\nbanks: [-1, 1]", "broken YAML"),
        ("---\nspeed: 2", "broken YAML"),
        ("[a]: 2", "broken YAML"),
        ("islands: [&a [0, 1, 2], *a]", "cannot begin with '*'"),
        pytest.param("islands: " + "[" * 5000, "nested too deeply", id="deep"),
        ("speed: \0", "not plain text"),
    ],
)
def test_a_mistake_is_named_with_its_line(saved, line, complaint):
    with pytest.raises(nc.ProblemError, match=rf"river\.yaml, line 5: .*{re.escape(complaint)}"):
        read_description(saved(LEAST + line))


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "holds no problem"),
        ("v1:0\nv2:0", "a space after the colon"),
        ("v1: 0\nstart: 0 0", "has no v2 and no goal"),
        (f"{LEAST}banks: [1, 2]", "is on land"),
        (f"{LEAST}# Düna".encode("cp1252"), "line 5: this is not UTF-8"),
        pytest.param(LEAST + " " * MAX_BYTES, "too large", id="large"),
    ],
)
def test_a_file_that_holds_no_problem_is_refused(saved, content, complaint):
    with pytest.raises(nc.ProblemError, match=rf"river\.yaml.*{complaint}"):
        read_problem(saved(content))


@pytest.mark.parametrize("name", ["missing.yaml", "."])
def test_a_file_that_cannot_be_read_is_refused(tmp_path, name):
    with pytest.raises(nc.ProblemError, match="cannot be read"):
        read_problem(tmp_path / name)


def test_a_tag_runs_nothing(saved, tmp_path):
    with pytest.raises(nc.ProblemError, match="the speed must be a number"):
        read_problem(saved(f"{LEAST}speed: !!python/object/apply:os.mkdir ['{tmp_path}/made']"))
    assert not (tmp_path / "made").exists()


def test_a_description_may_hold_arrays():
    ends = {"start": np.zeros(2), "goal": np.array([0, -6])}
    problem = problem_from(v1=0, v2=0, **ends, islands=np.array([[0, -3, 1], [3, -3, 1]]))
    assert problem.constraints == (nc.Island((0, -3), 1), nc.Island((3, -3), 1))


def test_the_notebook_and_the_manual_have_the_keys_of_a_file(saved):
    notebook = runner.read_notebook(runner.notebook_path("09_your_own_flow"))
    assert list(runner.default_parameters(notebook)) == [*READERS, "output_folder"]
    manual = (Path(__file__).parents[2] / "docs" / "your-own-flow.md").read_text()
    assert [key for key in READERS if f"| `{key}`" not in manual] == []
    example, *_ = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    assert read_problem(saved(example)) == read_problem(EXAMPLES / "river.yaml")


TRIANGLE = nc.Polygon([(1, -1), (2, -1), (2, -2.5)])


@pytest.mark.parametrize(
    ("lines", "changes"),
    [
        *(
            (f"goal: {text}", {"goal": nc.Circle((1, -6), 0.5)})
            for text in ("{circle: [1, -6, 0.5]}", "Circle((1, -6), 1/2)", "circle 1 -6 .5")
        ),
        *(
            (f"goal:\n  segment: {text}", {"goal": nc.Segment((1, -6), (2, 0))})
            for text in ("[[1, -6], [2, 0]]", "[(1, -6), (2, 0)]", "1,-6 2,0")
        ),
        *(
            (f"polygons: {text}", {"constraints": TRIANGLE})
            for text in (
                *("[[[1, -1], [2, -1], [2, -2.5]]]", "[[1, -1], [2, -1], [2, -2.5]]"),
                *("[[(1, -1), (2, -1), (2, -5/2)]]", "[(1, -1), (2, -1), (2, -2.5)]"),
                *("1,-1 2,-1 2,-2.5", "\n- 1 -1; 2 -1; 2 -2.5", "\n- (1, -1) (2, -1) (2, -2.5)"),
                *("1,-1,2,-1,2,-2.5", "\n- 1, -1\n- 2, -1\n- 2, -2.5"),
            )
        ),
        (
            "margin: 0.1\npolygons: 1,-1 2,-1 2,-2.5",
            {"constraints": nc.Polygon(TRIANGLE.vertices, 0.1)},
        ),
        ("banks: [none, 1]", {"constraints": nc.Banks(None, 1)}),
        ("banks: -1, ~", {"constraints": nc.Banks(-1, None)}),
        (
            "shores: [max(x, y) <= w]\nparameters: {w: 1}",
            {"constraints": nc.Shore("max(x, y) <= w", w=1)},
        ),
        (
            "controls: disc\nspeed: k*r\nparameters: {r: hypot(x, c), c: 1, k: 2, u: 3}",
            {"controls": nc.Disc("k*r", r="hypot(x, c)", c=1, k=2), "flow": nc.Flow(0, 0, u=3)},
        ),
    ],
)
def test_a_file_states_whatever_python_can(saved, lines, changes):
    least = LEAST.replace("goal: [0, -6]\n", "") if "goal" in changes else LEAST
    expected = nc.Problem(nc.Flow(0, 0), (0, 0), (0, -6)).replace(**changes)
    assert read_problem(saved(least + lines)) == expected


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("polygons: [[0, 1], [2, 3], [2, 1], [0, 3]]", "line 5: the polygon crosses"),
        ("polygons: 0,5 1; 2 1; 2,5 3", "line 5: x2 of a polygon's vertex must be"),
        ("polygons: [[1, 1], [2, 1], [2, 2, 5]]", "line 5: a polygon's vertex must be 2 numbers"),
        ("polygons: 1,1 2,1 2", "line 5: a polygon's vertex must be 2 numbers"),
        ("speed: 1 + k*y", "line 5: .*unknown name 'k'"),
        ("speed: 2 + y", "only the disc takes a formula"),
        ("margin: 1", "kept from polygons alone"),
    ],
)
def test_a_mistake_in_land_or_speed_is_named(saved, line, complaint):
    with pytest.raises(nc.ProblemError, match=complaint):
        read_problem(saved(LEAST + line))


def test_a_released_file_with_parameters_y_and_e_keeps_its_meaning(saved):
    text = LEAST.replace("v1: 0", "v1: y*e") + "parameters: {y: 2, e: 3}\nshores: x1 - e"
    with pytest.warns(UserWarning, match="y is given a value|in a shore e is"):
        problem = read_problem(saved(text))
    assert problem.flow.velocity(0, (0, 0))[0] == 6
    assert problem.boundaries[0].g((0, 0)) == -math.e


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_is_solved_and_certified(path):
    assert nc.verify(nc.fastest(read_problem(path))).ok
