"""Flows from harmonic constituents."""

import math
import pickle

import numpy as np
import pytest
from reference import CASES, problem_of

import navcore as nc
from navcore.cli.runner import default_parameters, notebook_path, read_notebook
from navcore.model.tides import SPEEDS

M2 = {"M2": (1, 0)}


@pytest.mark.parametrize("name", ["golden-gate-flood", "golden-gate-ebb"])
def test_the_notebooks_constants_give_the_reference_cases(name):
    given = default_parameters(read_notebook(notebook_path("10_when_to_leave")))
    flow = nc.tidal_flow(
        given["constituents"],
        (0, "1 - (x1/w)**2"),
        mean=given["mean_current"],
        unit="knots",
        w=given["half_width"],
    )
    reference = problem_of(name)
    random = np.random.default_rng(0)
    t, x = random.uniform(0, 3e6, 200), random.uniform(-800, 800, (200, 2))
    # The reference rounds a knot to 0.514444 m/s.
    expected = reference.flow.velocity(t, x) * (1852 / 3600) / 0.514444
    np.testing.assert_allclose(flow.velocity(t, x), expected, atol=1e-11, rtol=0)
    time = nc.fastest(reference.replace(flow=flow)).time
    assert time == pytest.approx(CASES[name]["direct"], rel=1e-5)


def test_each_speed_follows_from_the_motions_of_the_moon_and_sun():
    # Degrees an hour: the sun's hour angle; the longitudes of the moon, sun and their perigees.
    rates = 15, 0.5490165321, 0.0410686388, 0.0046418367, 0.0000019612
    multiples = {
        "SA": (0, 0, 1),
        "SSA": (0, 0, 2),
        "MM": (0, 1, 0, -1),
        "MSF": (0, 2, -2),
        "MF": (0, 2),
        "2Q1": (1, -4, 1, 2),
        "Q1": (1, -3, 1, 1),
        "RHO": (1, -3, 3, -1),
        "O1": (1, -2, 1),
        "M1": (1, -1, 1, 1),
        "P1": (1, 0, -1),
        "S1": (1,),
        "K1": (1, 0, 1),
        "J1": (1, 1, 1, -1),
        "OO1": (1, 2, 1),
        "2N2": (2, -4, 2, 2),
        "MU2": (2, -4, 4),
        "N2": (2, -3, 2, 1),
        "NU2": (2, -3, 4, -1),
        "M2": (2, -2, 2),
        "LAM2": (2, -1, 0, 1),
        "L2": (2, -1, 2, -1),
        "T2": (2, 0, -1, 0, 1),
        "S2": (2,),
        "R2": (2, 0, 1, 0, -1),
        "K2": (2, 0, 2),
        "2SM2": (2, 2, -2),
        "2MK3": (3, -4, 3),
        "M3": (3, -3, 3),
        "MK3": (3, -2, 3),
        "MN4": (4, -5, 4, 1),
        "M4": (4, -4, 4),
        "MS4": (4, -2, 2),
        "S4": (4,),
        "M6": (6, -6, 6),
        "S6": (6,),
        "M8": (8, -8, 8),
    }
    expected = {name: np.dot(n, rates[: len(n)]) for name, n in multiples.items()}
    assert pytest.approx(expected, abs=5e-7, rel=0) == SPEEDS


def test_a_whole_station_fits_in_a_formula():
    constituents = dict.fromkeys(SPEEDS, (0.123, 345.6))
    flow = nc.tidal_flow(constituents, ("0.6*(1 - (x1/800)^2)", 0.8), mean=-0.25)
    angles = np.radians(np.array([*SPEEDS.values()]) * 100 - 345.6)
    strength = 0.123 * np.cos(angles).sum() - 0.25
    assert flow.velocity(100 * 3600, (0, 0)) == pytest.approx([0.6 * strength, 0.8 * strength])


@pytest.mark.parametrize(("unit", "peak"), [("m/s", 36), ("cm/s", 0.36), ("knots", 18.52)])
@pytest.mark.parametrize(("name", "phase"), [("S2", 90), (" s2", -270), (30, 450)])
def test_the_flood_peaks_after_its_phase_lag(name, phase, unit, peak):
    flow = nc.tidal_flow({name: (36, phase)}, unit=unit)
    v = flow.velocity(3600 * np.array([0, 3, 9]), (5, 5))
    np.testing.assert_allclose(v, [[0, 0], [0, peak], [0, -peak]], atol=1e-12)


@pytest.mark.parametrize(
    ("constituents", "options", "message"),
    [
        ({}, {}, "must map names"),
        ([("M2", 1, 0)], {}, "must map names"),
        ({"M22": (1, 0)}, {}, "unknown constituent 'M22'"),
        ({-30: (1, 0)}, {}, "speed must be positive"),
        ({"M2": (1, 0), "m2": (1, 0)}, {}, "given twice"),
        ({"M2": 1.9}, {}, r"M2 must be \(amplitude, phase\)"),
        ({"M2": (np.nan, 0)}, {}, "amplitude of M2"),
        ({"M2": (1, "158")}, {}, "phase of M2"),
        (M2, {"unit": "mph"}, "unit must be one of"),
        (M2, {"mean": None}, "mean current"),
        (M2, {"shape": "x1"}, "shape must be two formulas"),
        (M2, {"shape": (0, "1) + (x1")}, "broken syntax"),
        (M2, {"shape": (0, "x1/w")}, "unknown name 'w'"),
    ],
)
def test_bad_input_is_named(constituents, options, message):
    with pytest.raises(nc.ProblemError, match=message):
        nc.tidal_flow(constituents, **options)


def test_all_the_constituents_at_full_precision():
    dice = np.random.default_rng(0)
    constants = {name: (dice.uniform(1e-5, 0.1), dice.uniform(0, 360)) for name in SPEEDS}
    flow = nc.tidal_flow(constants, shape=("k", "1 - (x/800)^2"), k=0.5)
    flow = pickle.loads(pickle.dumps(flow)).replace(k=1)
    tide = sum(
        a * math.cos(math.radians(SPEEDS[n] * 5 - phase)) for n, (a, phase) in constants.items()
    )
    assert flow.velocity(5 * 3600, (0, 0)) == pytest.approx([tide, tide], abs=1e-14)
