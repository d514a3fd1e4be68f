import numpy as np
import pytest
from support import autoregressive, draws_of, pull

import sdcv
from sdcv.pipeline.comparison import Pair, difference_scores
from sdcv.theories.schwinger.exact import quenched_draws


def slightly_wrong_variates(sigmas):
    """An observable, and 16 variates whose small offsets add up in the one that is fitted."""
    rng = np.random.default_rng(0)
    variates = rng.normal(size=(2000, 16))
    variates -= variates.mean(axis=0)
    observable = variates.sum(axis=1) + 0.1 * rng.normal(size=2000)
    return observable, variates + sigmas / np.sqrt(16 * 2000)


def test_offsets_that_no_single_identity_shows_are_warned_of_and_then_refused():
    honest = sdcv.improve_with_variates(*slightly_wrong_variates(1))
    assert honest["difference_score"].item() == pytest.approx(1, abs=0.3)
    with pytest.warns(UserWarning, match="raw and improved disagree by [34]"):
        sdcv.improve_with_variates(*slightly_wrong_variates(4.2))
    for method in ("generator", "dense", "lasso"):
        with pytest.raises(sdcv.ZeroMeanError, match="disagree.*does not have mean zero"):
            sdcv.improve_with_variates(*slightly_wrong_variates(9), method=method)


def test_the_score_is_the_pull_of_the_difference_with_its_autocorrelation():
    difference = autoregressive(np.random.default_rng(0), (20_000, 3), 0.9) + [0, 0.1, -0.2]
    scores = difference_scores([Pair("x", 1 + difference, np.ones((20_000, 3)))], [20_000])
    assert scores.values == pytest.approx([pull(d, 0) for d in difference.T], rel=0.2, abs=0.1)


def test_rounding_in_the_fit_is_no_disagreement():
    raw = np.random.default_rng(0).normal(size=(500, 2))
    assert difference_scores([Pair("x", raw, raw + 1e-15)], [500]).worst < 0.1


def test_quenched_draws_are_refused_as_dynamical_ones_and_give_the_exact_plaquette():
    quenched = sdcv.Schwinger(6, 6, 3, 0.1, flavours=0)
    fields = quenched_draws(quenched, 400, np.random.default_rng(0))
    with pytest.raises(sdcv.ZeroMeanError, match="flavours"):
        sdcv.Schwinger(6, 6, 3, 0.1).improve(fields)
    result = quenched.improve(fields)
    assert abs(result["plaquette_mean"] - 0.809985) < 4 * result["plaquette_mean_error"] + 2e-5
    assert abs(result["condensate_difference_score"]) < 3 < result.attrs["difference_limit"]


def test_a_few_draws_that_carry_a_variance_are_warned_of():
    variate, rest = np.random.default_rng(0).normal(size=(2, 500))
    rest[[17, 300]] = 25
    with pytest.warns(UserWarning, match="carry most of the variance of the improved correlator"):
        sdcv.improve_with_variates(5 * variate + rest, variate)


def test_every_method_of_a_model_has_a_score():
    model = sdcv.Thirring(4, 4, 0.1, 0.25)
    for method in ("generator", "scan", "perturbative"):
        result = model.improve(draws_of(model, 400), method)
        assert 0.1 < abs(sdcv.summarize(result)["difference_score"]).max() < 3.5
