"""An enclosure holds every value that its formula takes. The engine's code runs here as Python."""

from types import SimpleNamespace as Record

import numpy as np
import pytest

from navcore.search.engine import enclosures as op


@pytest.mark.parametrize(
    ("operation", "exponent", "function"),
    [
        (op.SIN, 0, np.sin),
        (op.TANH, 0, np.tanh),
        (op.EXP, 0, np.exp),
        (op.POWER, 2, np.square),
        (op.POWER, 3, lambda x: x**3),
        (op.POWER, -1, np.reciprocal),
    ],
)
def test_a_function_lies_in_its_range_and_beside_its_plane(
    monkeypatch, operation, exponent, function
):
    x = Record(operation=op.VARIABLE)
    term = Record(operation=operation, exponent=float(exponent), first=0, second=0)
    monkeypatch.setattr(op, "term_at", lambda _, i: (x, term)[i])
    random, edge = np.random.default_rng(0), np.linspace(-1, 1, 2001)
    for centre, half in zip(
        random.uniform(-8, 8, 200), 10 ** random.uniform(-3, 1, 200), strict=True
    ):
        op.set_variable(x, float(centre), float(half), 0.0, 0.0)
        op.enclose(0, 2)
        values = function(centre + half * edge)
        rounding = 1e-12 * abs(values).max()
        assert term.low - rounding <= values.min() <= values.max() <= term.high + rounding
        assert abs(values - term.centre - term.d0 * edge).max() <= term.rest + rounding
        if not (exponent < 0 and abs(centre) < half):  # Away from a pole, the range is tight.
            assert term.high - term.low == pytest.approx(np.ptp(values), rel=1e-3)
