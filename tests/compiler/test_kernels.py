"""What a kernel takes, returns and refuses, and which edits make it compile again."""

from typing import NamedTuple

import llvmlite.binding as llvm
import numpy as np
import pytest

from navcore.compiler.compiling import compiled, dtype_of, kernel, viewer
from navcore.compiler.lowering import lower
from navcore.compiler.units import Plan

pytestmark = pytest.mark.usefixtures("cache_folder")

FACTOR = 2.0


class Given(NamedTuple):
    shift: complex
    negate: bool


@compiled
def scaled(x: float) -> float:
    return FACTOR * x


@kernel
def totals(rows, given: Given) -> tuple[complex, int, bool]:
    if len(rows) == 0:
        raise ValueError("no rows")
    total = given.shift
    for i in range(len(rows)):
        total += scaled(rows[i, 1])
    return -total if given.negate else total, len(rows), given.negate


def test_numbers_tuples_and_strided_arrays_pass_in_and_out():
    rows = np.arange(12.0).reshape(4, 3)
    assert totals(rows, Given(1j, False)) == (44 + 1j, 4, False)
    assert totals(rows[::-2], Given(0, True)) == (-28, 2, True)
    with pytest.raises(ValueError, match="no rows"):
        totals(rows[:0], Given(0, True))
    with pytest.raises(TypeError, match="a kernel takes numbers"):
        totals([1.0], Given(0, True))


def test_a_fraction_is_not_dropped_in_silence():
    @kernel
    def half(n: int) -> int:
        return n / 2

    with pytest.raises(Exception, match="annotated as int64, but is float64"):
        half(3)


def test_an_edit_changes_the_key_of_its_own_unit_alone(monkeypatch):
    before = Plan(totals.kernel.routine, ())
    monkeypatch.setitem(globals(), "FACTOR", 3.0)
    after = Plan(totals.kernel.routine, ())
    assert before.key != after.key
    assert [after.units[key].function for key in after.units.keys() - before.units] == [scaled]


class Place:
    t: float
    x: complex


class Trip:
    count: int
    start: Place
    end: Place


as_trip = viewer(Trip)


@kernel
def stay(address: int) -> None:
    trip = as_trip(address)
    trip.start = trip.start
    trip.end = trip.start


def test_a_record_is_copied_whole_and_in_one_piece():
    trips = np.array([(1, (2, 3j), (4, 5j)), (6, (7, 8j), (9, 10j))], dtype_of(Trip))
    stay(trips.ctypes.data)
    assert trips.tolist() == [(1, (2, 3j), (2, 3j)), (6, (7, 8j), (9, 10j))]
    plan = Plan(stay.kernel.routine, (int,))
    (key,) = plan.units
    assert "load i8," not in str(llvm.parse_bitcode(lower(plan, key)))
