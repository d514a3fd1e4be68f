import numpy as np
import pytest
from support import SIGMAS

from sdcv.pipeline.estimate import on_draws
from sdcv.pipeline.summary import means_of
from sdcv.statistics.errors import value_and_error
from sdcv.study.analysis.claims import verdict
from sdcv.study.analysis.masses import effective_masses, fermion_mass, meson_mass

TAU = np.arange(24)
SIGN = (-1.0) ** TAU


def synthetic(shape):
    draws = shape + 1e-3 * np.abs(shape).clip(1e-3) * np.random.default_rng(0).normal(
        size=(400, 24)
    )
    return on_draws(
        dict.fromkeys(("raw", "improved"), ("draw tau", draws, "")), [400], g2=0.5, mass=0.1
    )


def decay(mass, partner):
    return np.exp(-mass * TAU) + partner * np.exp(-mass * (24 - TAU))


def test_fermion_fit_and_effective_mass_recover_the_input():
    estimates = synthetic(0.9 * decay(0.31, -SIGN))
    fit = fermion_mass(estimates)
    assert abs(fit.value - 0.31) < SIGMAS * fit.statistical < 1e-3
    effective = effective_masses(means_of(estimates, "raw"), fermion=True)
    assert effective[-1] is None  # C(nt/2) vanishes
    for value, error in map(value_and_error, effective[:-1]):
        assert abs(value - 0.31) < SIGMAS * error


def test_an_excited_state_shows_in_the_spread():
    fit = fermion_mass(synthetic(decay(0.31, -SIGN) + decay(0.9, -SIGN)))
    assert fit.spread > 10 * fit.statistical
    assert abs(fit.value - 0.31) < 2 * fit.error


def test_meson_fit_separates_the_oscillating_partner():
    estimates = synthetic(0.4 * decay(0.5, 1) - 0.1 * SIGN * decay(0.6, 1))
    fit = meson_mass(means_of(estimates, "raw"), 0.4)
    assert abs(fit.value - 0.5) < SIGMAS * fit.statistical < 1e-2


@pytest.mark.parametrize(
    ("paper", "measured", "error", "expected"),
    [
        ("0.27(1)", 0.289, 0.001, "agrees"),
        ("0.27(1)", 0.292, 0.001, "differs"),
        ("10", 6.6, 0.2, "differs"),
        ("2", 2.15, 0.0, "agrees"),
        ("> 1", 1.1, 0.01, "agrees"),
        ("> 1", 1.1, 0.1, "inconclusive"),
        ("< 2", 2.5, 0.1, "differs"),
        ("1 to 10", 12, 0.5, "differs"),
        ("1 to 10", 3, 0.5, "agrees"),
        ("1", np.nan, np.nan, "not measured"),
    ],
)
def test_verdicts(paper, measured, error, expected):
    assert verdict(paper, measured, error) == expected
