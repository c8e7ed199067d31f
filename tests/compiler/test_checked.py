"""The checked build does catch a bad address. `make checked-tests` runs these."""

import numpy as np
import pytest

import navcore as nc
from navcore.compiler.addresses import viewer
from navcore.compiler.checking import CHECKED, allow
from navcore.compiler.compiling import kernel
from navcore.compiler.native import call
from navcore.paper.examples import paper_example
from navcore.search import arena
from navcore.search.engine import search

pytestmark = pytest.mark.skipif(not CHECKED, reason="`make checked-tests` runs it")


class Pair:
    first: float
    second: float


as_pair = viewer(Pair)


@kernel
def second_at(address: int) -> float:
    return as_pair(address).second


def test_a_record_must_lie_wholly_in_a_living_array():
    arena = np.arange(4.0)
    allow(arena)
    first = arena.ctypes.data
    assert (second_at(first), second_at(first + 16)) == (1, 3)
    for address in (first - 8, first + 24):
        with pytest.raises(IndexError, match="outside the arena was used for Pair"):
            second_at(address)
    del arena
    with pytest.raises(IndexError, match="outside the arena"):
        second_at(first)


def test_a_null_record_a_null_formula_and_a_wrong_index_are_caught():
    @kernel
    def evaluate(code: int, times, i: int) -> float:
        return call(code, times[i], 0.0, 0.0, 0)[0]

    with pytest.raises(IndexError, match="null address was used for Workspace"):
        search.resume(0)
    with pytest.raises(IndexError, match="null address was used for a formula"):
        evaluate(0, np.zeros(2), 1)
    with pytest.raises(IndexError, match="out of bounds"):
        evaluate(0, np.zeros(2), 2)


def test_a_search_that_overruns_its_arena_is_caught(monkeypatch):
    nc.fastest(paper_example(2))
    monkeypatch.setattr(arena, "_block", lambda size: np.empty(10_000, np.uint8))
    with pytest.raises(IndexError, match="outside the arena"):
        nc.fastest(paper_example(2))
