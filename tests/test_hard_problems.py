"""Random problems that each need one safeguard of the search."""

import numpy as np
import pytest

import navcore as nc
from benchmarks.feasibility import violations
from benchmarks.random_problems import draw

# The times are the direct method's.
DIRECT = {
    "a mark that two neighbours do not share": (94, 2586.012),
    "a weak shear, where a ride turns into a lane": (428, 4.25154),
    "a weak shear, where neighbours switch far apart": (1161, 5.09103),
    "a hold that ends at the very tip of an island": (443, 3.37795),
}


@pytest.mark.parametrize(("seed", "time"), DIRECT.values(), ids=DIRECT)
@pytest.mark.parametrize("resolution", [1, 4])
def test_the_optimum_is_found(seed, time, resolution):
    route = nc.fastest(draw(seed), resolution=resolution)
    assert route.time == pytest.approx(time, rel=2e-5)
    assert violations(route) == []


@pytest.mark.parametrize("seed", [11, 23, 57, 59, 107, 181, 191, 527, 587, 781, 803, 1249])
def test_holds_and_slow_exits_leave_the_search_complete(seed):
    route = nc.fastest(draw(seed))
    assert route.complete
    assert nc.verify(route).failed == ()


@pytest.mark.parametrize("seed", [61, 93, 120, 457, 600, 768, 841])
def test_a_fold_of_the_front_hides_no_extremal(seed):
    problem = draw(seed)
    horizon = 1.5 * nc.fastest(problem).time
    usual, fine = (nc.solve(problem, horizon, resolution=r).extremals for r in (1, 6))
    np.testing.assert_allclose([e.time for e in usual], [e.time for e in fine], rtol=1e-8)
