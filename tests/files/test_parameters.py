import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from navcore.files.parameters import from_text


@pytest.mark.parametrize(
    "text",
    [
        "(0.5,-4)",
        "[0.5, -4]",
        "0.5,-4",
        " 0.5 -4 ",
        "[0.5 -4]",
        "(1/2, \N{MINUS SIGN}4)",
        "(.5 -4e0)",
    ],
)
def test_a_point_may_be_typed_in_any_usual_way(text):
    assert tuple(from_text(text)) == (0.5, -4)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("pi/2", math.pi / 2),
        ("(1 + 1)*(2 + 1)", 6),
        ("null", None),
        ("false", False),
        (["1e-8", 2], [1e-8, 2]),
        ("[(0, -2.5, 0.4)]", [(0, -2.5, 0.4)]),
        ("{M2: [1.9, 158], 15.04: (1, 2)}", {"M2": [1.9, 158], 15.04: (1, 2)}),
        ("['x1 - 1', atan2(x1, x2)]", ["x1 - 1", "atan2(x1, x2)"]),
    ],
)
def test_text_becomes_what_it_spells(text, value):
    assert from_text(text) == value


@pytest.mark.parametrize(
    "text", ["", "x1/4", "(0.5, -4", "{a}", "2026-03-01", "left, 2", "__import__('os').getpid()"]
)
def test_other_text_stays_text(text):
    assert from_text(text) == text


def test_deep_brackets_do_not_exhaust_the_stack():
    assert from_text("[" * 2000 + "]" * 2000)


NUMBERS = st.integers(-99, 99) | st.sampled_from([0.5, -1e-8, 2.5e20])


@given(
    st.recursive(NUMBERS, lambda inner: st.lists(inner) | st.lists(inner).map(tuple), max_leaves=6)
)
def test_what_python_prints_is_read_back(value):
    assert from_text(repr(value)) == value
