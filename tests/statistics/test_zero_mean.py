import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom
from support import autoregressive

from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.thermalisation import unsettled_draws
from sdcv.statistics.zero_mean import mean_scores


@pytest.mark.parametrize("rho", [0.0, 0.8])
@pytest.mark.parametrize("shape", [lambda x: x, lambda x: x * x - 1], ids=["normal", "skewed"])
def test_false_alarms_stay_below_the_stated_rate(rho, shape):
    series = shape(autoregressive(np.random.default_rng(0), (400, 20_000), rho))
    time = float(np.median(integrated_time([series[:, :200]])))
    scores = mean_scores([series], 400, time, false_alarm=20)  # 1e-3 for each variate
    assert np.sum(np.abs(scores.values) > scores.limit) <= binom.ppf(0.999, 20_000, 1e-3)


def test_a_long_tail_keeps_to_the_stated_rate():
    series = np.random.default_rng(0).lognormal(0, 1.5, (100, 40_000)) - np.exp(1.5**2 / 2)
    scores = mean_scores([series], 100, 0.5, false_alarm=0.4)  # 1e-5 for each variate
    assert np.sum(np.abs(scores.values) > scores.limit) <= binom.ppf(0.99, 40_000, 1e-5)


def test_a_rare_event_that_the_sample_lacks_counts_by_its_known_variance():
    common = np.random.default_rng(0).normal(-0.02, 0.01, (100, 1))  # 2 % of the draws are near 1
    assert not mean_scores([common], 100, 0.5, 1e-5).passed
    assert mean_scores([common], 100, 0.5, 1e-5, unseen_variance=0.02).worst < 2


def test_one_offset_among_thousands_is_found_in_blocks_of_any_size():
    series = np.random.default_rng(0).normal(size=(500, 3000))
    assert mean_scores([series], 500, 0.5, 1e-6).passed
    series[:, 17] += 0.5
    whole, pieces = (mean_scores(np.array_split(series, n), 500, 0.5, 1e-6) for n in (1, 37))
    assert not whole.passed and np.abs(whole.values).argmax() == 17
    assert_allclose(pieces.values, whole.values, atol=1e-9)


def test_a_transient_is_found_and_the_advice_removes_it():
    good, bad = autoregressive(np.random.default_rng(0), (400, 2), 0.5).T
    bad = bad + 30 * np.exp(-np.arange(400) / 8)
    advice = unsettled_draws([good, bad], 1e-6)
    assert advice[0] == 0 and 25 < advice[1] < 200
    assert unsettled_draws([good, bad[advice[1] :]], 1e-6) == [0, 0]
