"""No setting of another library changes a result, and sdcv changes none of theirs."""

from functools import cache

import pyerrors as pe
import pytest
from support import draws_of

import sdcv

MODEL = sdcv.Thirring(16, 4, 0.5, 0.3)


@cache
def estimates():
    return MODEL.improve(draws_of(MODEL, 100), ensemble="A")


def errors():
    return (
        sdcv.summarize(estimates())["mean_error"].values.tolist(),
        sdcv.summarize(estimates())["gain_error"].values.tolist(),
        sdcv.fit_mass(estimates()).error,
        sdcv.to_pyerrors(estimates())[1].dvalue,
        sdcv.to_pyerrors(estimates(), observable="condensate").dvalue,
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"S_global": 0.0},
        {"tau_exp_global": 20.0, "N_sigma_global": 3.0},
        {"S_dict": {"A": 0.0, "ensemble": 0.0}},
        {"tau_exp_dict": {"A": 9.0, "ensemble": 9.0}, "N_sigma_dict": {"A": 3.0}},
    ],
)
def test_the_settings_of_pyerrors_change_no_error(settings, monkeypatch):
    usual = errors()
    for name, value in settings.items():
        monkeypatch.setattr(pe.Obs, name, value)
    assert errors() == usual
