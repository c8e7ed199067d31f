import math
import subprocess
import sys

import numpy as np
import pytest

import navcore as nc
from navcore.paper.examples import paper_example

EXAMPLE = paper_example(1)
JUNCTION, ENTRY = 5 * math.pi / 4, 4 * math.log(5 / 4)


def test_the_junction_and_mu_are_those_worked_by_hand():
    shot = nc.shoot(EXAMPLE, JUNCTION, 3)
    (ride,) = shot.rides
    assert (ride.constraint, ride.start, ride.end) == ("left bank", pytest.approx(ENTRY), 3)
    assert shot.sample([0.5, 2]).mu == pytest.approx([0, math.sqrt(2) * (2 - ENTRY)])
    assert shot.lam == pytest.approx(math.sqrt(2))


def test_one_bank_is_enough():
    one_bank = EXAMPLE.replace(constraints=nc.Banks(-1, None))
    assert nc.shoot(one_bank, JUNCTION, 3.431173066, [2.814570346]).miss < 1e-8


def test_a_theta_copied_to_six_decimals_still_joins():
    assert nc.shoot(EXAMPLE, 3.926991, 3.431173, exits=2.814570).miss < 1e-5


def test_a_shot_that_meets_a_bank_with_p1_not_zero_is_a_dead_end():
    shot = nc.shoot(EXAMPLE, JUNCTION - 1e-3, 3, exits=[2])
    assert shot.time == pytest.approx(ENTRY, abs=1e-4)
    assert shot.sample(3).x[0, 0] == pytest.approx(-1, abs=1e-4)
    assert math.isnan(shot.crossing.miss)
    assert "runs aground on the left bank" in str(shot)
    assert "no bank that it could leave at 2" in str(shot)


def test_a_disc_that_dips_over_the_bank_between_two_steps_is_aground():
    problem = EXAMPLE.replace(controls=nc.Disc(1))
    theta = nc.fastest(problem).theta
    assert nc.shoot(problem, theta, 3).rides
    assert "aground" in nc.shoot(problem, theta - 1e-4, 3).dead_end
    assert not nc.shoot(problem, theta + 1e-4, 3).rides


def test_a_ride_ends_where_mu_would_turn():
    fading = nc.Flow(0, "-x1**2*(2 - t)")  # At time 2 the bank stops being the fastest place.
    problem = nc.Problem(fading, (-1, 0), (0, -9), constraints=nc.Banks())
    shot = nc.shoot(problem, 3 * math.pi / 2, 4)
    assert shot.time == pytest.approx(2, abs=1e-6)
    assert "mu would turn the wrong way" in shot.dead_end


def test_an_exit_that_is_already_past_touches_one_bank_and_the_next_rides_the_other():
    shot = nc.shoot(EXAMPLE, JUNCTION, 5, exits=[0, math.inf])
    (ride,) = shot.rides
    assert ride.constraint == "right bank"
    assert ride.start == pytest.approx(ENTRY + 4 * math.log(5 / 3))


def test_the_crossing_has_a_sign_and_the_miss_is_a_distance():
    drift = nc.Problem(nc.Flow(0, 0.5), (0, 0), (4, 1), nc.Disc(1))
    assert nc.shoot(drift, 0, 6).crossing == pytest.approx((4, 1))
    assert nc.shoot(drift, -math.pi / 6, 6).crossing.miss == pytest.approx(-1)
    assert nc.shoot(drift, 0, 6).miss == pytest.approx(math.hypot(2, 2))


def test_the_certificate_faults_a_shot_only_for_missing():
    assert nc.verify(nc.shoot(paper_example(2), 4.2, 4)).failed == ("end points",)
    assert nc.verify(nc.shoot(EXAMPLE, JUNCTION, 3.431173066, [2.814570346])).ok


@pytest.mark.parametrize(
    ("problem", "theta", "cause"),
    [
        (EXAMPLE.replace(constraints=nc.Island((0, -3), 0.3)), 4, "straight banks, not Island"),
        (EXAMPLE.replace(constraints=nc.Shore("x1 - 2 - sin(x2)")), 4, "straight banks, not Sh"),
        (EXAMPLE.replace(controls=nc.Disc("1 + x1/9")), 4, "constant speed"),
        (EXAMPLE.replace(goal=nc.Circle((0, -6), 1)), 4, "a point, not Circle"),
        (EXAMPLE.replace(flow=nc.Flow(0, "-abs(x1)")), 4, "has a kink"),
        (paper_example(2).replace(tide=0.9), 4, r"\(H\) fails on the left bank at time 1\.3"),
        (EXAMPLE, 3 * math.pi / 2, "u1, which is a singular control"),
        (EXAMPLE, 3 * math.pi / 2 + 1e-7, "beside a singular control"),
        (nc.Problem(nc.Flow(0, 0), (0, 0), (1, 0)), 0, "u2, which is a singular control"),
    ],
)
def test_it_says_what_lies_outside_the_papers_setting(problem, theta, cause):
    with pytest.raises(nc.ProblemError, match=f"paper's setting.*{cause}"):
        nc.shoot(problem, theta, 4)


def test_h_is_tested_again_along_a_ride_that_goes_past_the_goal():
    growing = nc.Problem(nc.Flow("x2/4", "-x1**2"), (-1, 0), (0, -1), constraints=nc.Banks())
    with pytest.raises(nc.ProblemError, match=r"\(H\) fails on the left bank at time 2"):
        nc.shoot(growing, 3 * math.pi / 2, 4)


@pytest.mark.parametrize("v2", ["x2**2", "sqrt(1 - x2)"])
def test_a_flow_with_no_value_ahead_is_an_error_and_no_hang(v2):
    with pytest.raises(nc.ProblemError, match="cannot be integrated beyond"):
        nc.shoot(nc.Problem(nc.Flow(0, v2), (0, 0), (1, 0), nc.Disc(1)), math.pi / 2, 4)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("river", 4, 1), "problem"),
        ((EXAMPLE, math.nan, 1), "theta"),
        ((EXAMPLE, 4, 0), "duration"),
        ((EXAMPLE, 4, 1, [2, 1]), "in order"),
        ((EXAMPLE, 4, 1, ["soon"]), "each exit"),
        ((EXAMPLE, 4, 1, np.ones((2, 2))), "each exit"),
    ],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(nc.ProblemError, match=named):
        nc.shoot(*arguments)


def test_it_compiles_nothing(tmp_path, monkeypatch):
    for variable in ("NAVCORE_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    program = "import navcore as nc; print(nc.shoot(nc.examples.paper_example(1), 4.2, 5).arcs[0])"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "free" in done.stdout
    assert done.stderr == ""
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_it_draws_itself():
    ax = nc.shoot(EXAMPLE, 3.5, 3).plot(color="green", label="too far left")
    path, cross = ax.lines[-2:]
    assert (path.get_color(), path.get_label()) == ("green", "too far left")
    assert cross.get_xydata()[0, 0] == pytest.approx(-1, abs=1e-4)
