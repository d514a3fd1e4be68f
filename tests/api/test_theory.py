import numpy as np
import pytest
from scipy.special import iv
from support import SIGMAS, autoregressive, pull, scalar_draws

import sdcv
from sdcv.lattice.two_dimensional.geometry import flux, flux_transposed
from sdcv.theories.scalar.action import Scalar, correlator
from sdcv.theories.scalar.oscillator import Oscillator


def sampled(model, draws):
    fields = scalar_draws(model, draws)
    return fields, model.action_gradient(fields)


def test_free_correlator_loses_all_of_its_noise():
    fields, gradient = sampled(Scalar((8, 6), 0.1, 0.0), 400)
    modes = 1 / (0.1 + 4 * np.sin(np.pi * np.arange(8) / 8) ** 2)
    for result in (
        sdcv.improve(fields, gradient, correlator(fields), ridge=0),
        sdcv.improve_correlator(fields, gradient),
    ):
        np.testing.assert_allclose(result["mean"], np.fft.ifft(modes).real[:5], atol=1e-9)
        assert (result["gain"] > 1e8).all()


def test_three_kinetic_energies_agree_with_the_transfer_matrix():
    model = Oscillator(32, 0.125, 24.0)
    fields, gradient = sampled(model.scalar, 20_000)
    paths, exact = np.sqrt(0.125) * fields, model.exact_kinetic()
    direct, virial = model.direct_kinetic(paths), model.virial_kinetic(paths)
    fitted = sdcv.improve(fields, gradient, direct)["improved"].values[0, 10_000:, 0]
    assert all(abs(pull(series, exact)) < SIGMAS for series in (direct, virial, fitted))
    assert fitted.std() < virial.std() < direct.std()


@pytest.fixture
def angles():
    """Independent angles with S = -2 Σ cos θ, in two components on a ring."""
    theta = np.random.default_rng(0).vonmises(0, 2, (2000, 2, 3))
    return theta, 2 * np.sin(theta), np.cos(theta).mean(axis=(1, 2))


@pytest.mark.parametrize(
    ("options", "parameters"),
    [
        ({"g": "angle"}, 6),
        ({"g": "angle", "components": True}, 12),
        ({"g": "angle", "invariant": False}, 36),
        ({"g": "angle", "method": "lasso"}, 7),
        ({"g": ["angle", lambda x: (np.sin(2 * x), 2 * np.cos(2 * x))]}, 12),
        ({"g": lambda x: (np.sin(x) + np.sin(2 * x) / 4, np.cos(x) + np.cos(2 * x) / 2)}, 6),
    ],
)
@pytest.mark.filterwarnings("ignore:the result is no better")
def test_angles(angles, options, parameters):
    result = sdcv.improve(*angles, **options)
    assert abs(result["mean"] - iv(1, 2) / iv(0, 2)) < SIGMAS * result["mean_error"]
    assert result["gain"] > 1.2
    assert result.attrs["n_parameters"] == parameters


@pytest.mark.filterwarnings("ignore:the result is no better")
def test_chains_of_unequal_length(angles):
    result = sdcv.improve(*([array[:700], array[700:]] for array in angles), g="angle")
    assert list(result["raw"].count(["draw", "tau"])) == [700, 1300]
    assert list(result["improved"].count(["draw", "tau"])) == [350, 650]


def test_wrong_theories_are_caught(angles):
    theta, gradient, observable = angles
    with pytest.raises(sdcv.ZeroMeanError, match="sign"):
        sdcv.improve(theta, -gradient, observable, g="angle")
    with pytest.raises(sdcv.ZeroMeanError):
        sdcv.improve_with_variates(observable, observable)


def test_bad_input_is_named(angles):
    theta, gradient, observable = angles
    broken = theta.copy()
    broken[7, 0, 0] = np.nan
    for arguments, options, message in [
        ((broken, gradient, observable), {}, "fields, chain 0: draw 7"),
        ((theta, gradient[:, 0], observable), {}, "gradient has shape"),
        ((theta, gradient, observable[:50]), {}, "observable has"),
        ((theta[:5], gradient[:5], observable[:5]), {}, "too few draws"),
        (([theta, theta], [gradient] * 2, [observable] * 2), {}, "share draws"),
        (angles, {"method": "scan"}, "unknown method"),
        (angles, {"g": np.sin}, "pair"),
    ]:
        with pytest.raises(sdcv.InputError, match=message):
            sdcv.improve(*arguments, **options)


def test_no_gain_and_a_blind_check_are_warned_of():
    links = np.random.default_rng(0).uniform(-np.pi, np.pi, (400, 2, 4, 4))  # U(1) at small β
    gradient = 0.01 * flux_transposed(np.sin(flux(links)))
    with pytest.warns(UserWarning) as caught:
        sdcv.improve(
            links, gradient, np.cos(flux(links)).mean(axis=(1, 2)), g="angle", components=True
        )
    assert "no better than raw" in str(caught[0].message) and "20% off" in str(caught[1].message)


def test_constrained_fields_are_named():
    spins = np.random.default_rng(0).normal(size=(200, 3, 4))
    spins /= np.linalg.norm(spins, axis=1, keepdims=True)
    with pytest.raises(sdcv.ZeroMeanError, match="constrained to a fixed length"):
        sdcv.improve(spins, 0 * spins, spins[:, 0, 0], components=True)


@pytest.mark.parametrize(("count", "chains"), [(6, 1), (6, 4), (20, 1), (20, 4)])
def test_variates_that_vanish_on_half_of_the_draws_lose_no_draw(count, chains):
    x = np.random.default_rng(0).normal(size=2000)
    ramps = np.maximum(x[:, None] - np.linspace(0, 1, count), 0)
    observable, variates = np.maximum(x, 0) ** 3, 2 * ramps - ramps**2 * x[:, None]
    result = sdcv.improve_with_variates(np.split(observable, chains), np.split(variates, chains))
    assert result["improved"].count() == 2000 and result["median_gain"] > 2
    assert abs(result["mean"] - np.sqrt(2 / np.pi)) < SIGMAS * result["mean_error"]
    with pytest.raises(sdcv.InputError, match="share draws"):
        sdcv.improve_with_variates([observable, observable[:900]], [variates, variates[:900]])


def test_a_slow_mode_that_is_left_shows_in_the_error_gain():
    rng = np.random.default_rng(0)
    variate, slow_mode = rng.normal(size=40_000), 0.3 * autoregressive(rng, 40_000, 0.995)
    with pytest.warns(UserWarning, match="no better than raw.*slow mode"):
        result = sdcv.improve_with_variates(variate + slow_mode, variate)
    assert result["median_gain"] > 3 and result["median_error_gain"] < 1.05
    assert result["error_gain"] == result["raw_mean_error"] / result["mean_error"]
