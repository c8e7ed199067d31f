import math

import numpy as np
import pytest
from reference import problem_of

import navcore as nc
from navcore.paper import closed_forms
from navcore.paper.published import PUBLISHED, classics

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


@pytest.mark.parametrize(
    ("name", "exact", "error"),
    [
        ("river crossing", 2, 1e-9),
        ("Rankine vortex", closed_forms.rankine_time(0.8, 2), 1e-7),
        ("sharp jet", 5 / 3 + math.sqrt(2), 3e-6),
        (
            "harbour",
            closed_forms.legs_time([(0, 0), (2, 1.5), (4, 1.5), (4, 1.2), (3, 0)], (0.3, 0), 0.25),
            1e-9,
        ),
        ("brachistochrone", closed_forms.cycloid_time(9.81, 2, 0.01, 1.01), 1e-9),
        ("double gyre", 1.01, 5e-3),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_classic_has_its_known_time(name, exact, error):
    route = nc.fastest(classics()[name])
    assert route.time == pytest.approx(exact, rel=error)
    assert nc.verify(route).ok
