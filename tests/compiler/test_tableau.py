import subprocess
import sys

import numpy as np
from numpy.testing import assert_array_equal
from scipy.integrate import DOP853

from navcore.compiler.tableau import NODES, WEIGHTS


def test_the_constants_are_scipys_to_the_last_bit():
    expected = np.zeros((22, 16))
    expected[:12, :12], expected[12, :12], expected[13:16] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    expected[16:20], expected[20, :13], expected[21, :13] = DOP853.D, DOP853.E5, DOP853.E3
    assert_array_equal(WEIGHTS, expected)
    assert_array_equal(NODES, [*DOP853.C, 1, *DOP853.C_EXTRA])


def test_importing_navcore_leaves_scipys_integrators_unloaded():
    code = "import sys, navcore; print('scipy.integrate' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
