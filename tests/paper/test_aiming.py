import math

import numpy as np
import pytest
from reference import FIELDS

import navcore as nc
from navcore.paper import aiming
from navcore.paper.examples import paper_example


def fan(low, high, points):
    return aiming.Family(lambda theta: nc.shoot(paper_example(1), theta, 6), low, high, "θ", points)


def test_a_pair_of_roots_between_two_shots_is_found():
    known = sorted(e["theta"] for e in FIELDS["example-1"] if 4.9 < e["theta"] < 5)
    assert list(fan(4.94, 4.99, 4).roots) == pytest.approx(known, abs=1e-7)
    assert len(known) == 2


def test_the_slider_redraws_even_for_the_singular_shot():
    handle, picture = aiming.slider(fan(3.5, 5, 3), 4.2).children
    before = bytes(picture.value)
    handle.value = 3 * math.pi / 2
    assert bytes(picture.value) != before
    assert bytes(picture.value).startswith(b"\x89PNG")


def test_p1_on_meeting_a_bank_comes_to_zero_at_the_junctions():
    graph = aiming.plot_shots(paper_example(1), 1).axes[1]
    left, right = (line.get_xydata() for line in graph.lines[1:])
    np.testing.assert_allclose(
        [left[-1], right[0]], [(1.25 * np.pi, 0), (1.75 * np.pi, 0)], 0, 1e-6
    )
