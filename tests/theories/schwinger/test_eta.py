import numpy as np
import pytest
from support import SIGMAS, draws_of, pull

import sdcv
from sdcv.theories.schwinger import action, eta
from sdcv.theories.schwinger.exact import quenched_draws, quenched_eta, quenched_susceptibility

QUENCHED, WILSON = sdcv.Schwinger(6, 4, 2, 0.5, flavours=0), sdcv.Schwinger(6, 4, 2, 0.1)


def test_the_quenched_values_are_the_exact_ones():
    fields = quenched_draws(QUENCHED, 1500, np.random.default_rng(0))
    result = QUENCHED.improve(fields, observable="eta")
    assert (abs(result["mean"] - quenched_eta(QUENCHED)) < SIGMAS * result["mean_error"]).all()
    difference = abs(result["susceptibility_mean"] - quenched_susceptibility(QUENCHED))
    assert difference < SIGMAS * result["susceptibility_mean_error"] < 0.002
    assert result["median_gain"] > 5 and result["susceptibility_gain"] > 1.5


def test_every_variate_has_mean_zero():
    measured = eta.measure(WILSON, draws_of(WILSON, 400)).quantities
    for name in ("flux_variates", "eta_jump", "instanton_variates", "langevin_variates"):
        columns = measured[name].reshape(400, -1).T
        assert max(abs(pull(column, 0)) for column in columns if column.any()) < SIGMAS


def test_it_needs_no_pion_and_still_checks_the_action(monkeypatch):
    monkeypatch.delattr(action.Dirac, "pion")
    result = WILSON.improve(draws_of(WILSON, 400), observable="eta")
    assert result.attrs["observable"] == "eta" and result["plaquette_gain"] > 2
    with pytest.raises(sdcv.ZeroMeanError, match="quenched"):
        WILSON.improve(quenched_draws(QUENCHED, 600, np.random.default_rng(0)), observable="eta")
