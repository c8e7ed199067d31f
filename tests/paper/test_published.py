import numpy as np
import pytest
from reference import problem_of

from navcore.paper.published import PUBLISHED

CASE_OF = {
    "linear shear": "betts-shear",
    "unsteady spiral": "techy-unsteady",
    "four vortices": "four-vortices",
}


@pytest.mark.parametrize("name", CASE_OF)
def test_a_published_problem_is_the_reference_case(name):
    ours, theirs = PUBLISHED[name].problem, problem_of(CASE_OF[name])
    assert ours.replace(flow=theirs.flow) == theirs
    t, *x = np.random.default_rng(0).uniform(-1, 6, (3, 50))
    x = np.transpose(x)
    assert ours.flow.velocity(t, x) == pytest.approx(theirs.flow.velocity(t, x), abs=1e-13)
