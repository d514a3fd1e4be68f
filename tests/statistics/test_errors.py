import numpy as np
import pytest
from support import autoregressive

from sdcv.statistics.agreement import odd_chain
from sdcv.statistics.errors import gain_of, mean_of, noise_of, value_and_error
from sdcv.statistics.formatting import with_error


@pytest.mark.parametrize("statistic", ["mean", "noise", "gain"])
def test_errors_match_the_scatter_of_correlated_series_with_heavy_tails(statistic):
    signal, rest = np.sinh(0.5 * autoregressive(np.random.default_rng(0), (4000, 200, 2), 0.7)).T
    function = {
        "mean": lambda raw, _: mean_of(raw),
        "noise": lambda raw, _: noise_of(raw),
        "gain": gain_of,
    }[statistic]
    pairs = [function((3 * s + r)[None], r[None]) for s, r in zip(signal, rest, strict=True)]
    values, errors = np.transpose([value_and_error(pair) for pair in pairs])
    assert errors.mean() / values.std() == pytest.approx(1, abs=4 / np.sqrt(2 * 200))


def test_gain_uses_only_the_draws_that_were_improved():
    raw = np.random.default_rng(0).normal(size=(2, 100))
    improved = raw / 4
    raw[:, :50], improved[:, :50] = 1e3, np.nan
    assert gain_of(raw, improved).value == pytest.approx(4)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.2346, 0.0123, "1.235(12)"),
        (116.4, 3.88, "116.4(3.9)"),
        (0.5, 0.0996, "0.50(10)"),
        (1503, 41, "1503(41)"),
        (0.20051794, 1.5e-7, "0.20051794(15)"),
        (-2.41587e-15, 1.4e-19, "-2.41587(14)e-15"),
        (2e-13, 3.7e-11, "0.0(3.7)e-11"),
        (np.nan, 1, "n/a"),
    ],
)
def test_formatting(value, error, text):
    assert with_error(value, error) == text


@pytest.mark.parametrize(("chains", "draws"), [(1, 500), (5, 100), (20, 25), (50, 10)])
def test_errors_of_many_short_chains_match_the_truth(chains, draws):
    ensembles = autoregressive(np.random.default_rng(0), (draws, chains, 100), 0.6).T  # τ_int = 2
    lags = np.arange(1, draws)
    true = np.sqrt((1 + 2 * ((1 - lags / draws) * 0.6**lags).sum()) / (chains * draws))
    assert 0.85 < np.mean([value_and_error(mean_of(one))[1] for one in ensembles]) / true < 1.25


@pytest.mark.parametrize(("chains", "draws"), [(2, 250), (8, 60), (50, 10)])
def test_only_chains_that_disagree_are_named(chains, draws):
    ensembles = autoregressive(np.random.default_rng(0), (draws, 100, chains, 3), 0.6).transpose(
        1, 2, 0, 3
    )
    assert [odd_chain(list(one)) for one in ensembles] == [None] * 100
    shifted = ensembles[0] + 8 * (np.arange(chains) == 1)[:, None, None]
    assert odd_chain(list(shifted)) in (1, 0 if chains == 2 else 1)
