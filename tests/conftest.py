"""Settings that every test shares."""

import signal

import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

plt.switch_backend("agg")
# A shell starts a background job with Ctrl-C ignored, and the tests that send one would hang.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The same examples on every run, and no deadline: a first call may have to compile.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")
