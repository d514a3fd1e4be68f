import numpy as np
import pytest
from support import autoregressive

from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.errors import mean_of


@pytest.mark.parametrize("rho", [0.0, 0.5, 0.9])
def test_against_theory_and_pyerrors(rho):
    series = autoregressive(np.random.default_rng(0), (20_000, 2), rho).T + 3
    ours = integrated_time(list(series[..., None]))[0]
    theirs = mean_of(series)
    theirs.gamma_method()
    error = theirs.e_dtauint["ensemble"]
    assert abs(ours - (1 + rho) / (2 * (1 - rho))) < 4 * error
    assert abs(ours - theirs.e_tauint["ensemble"]) < 3 * error


def test_a_constant_series_is_independent():
    assert list(integrated_time([np.full((50, 2), [0.0, 0.1])])) == [0.5, 0.5]
