import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import random_field

import sdcv
from sdcv.theories.thirring import action
from sdcv.theories.thirring.generator import HeatBath, Valence
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.smearing import smeared_matrix, smeared_variate

MODEL, ANGLES = Parameters(4, 6, 0.8, 0.2), 5
FIELDS = random_field(4, 6, 0.7)[None]


def test_the_plain_entry_is_the_correlator_and_free_links_smear_nothing():
    sea = action.sea_propagator(MODEL, FIELDS)
    assert_allclose(smeared_matrix(sea)[:, 0, 0], action.correlator(sea), atol=1e-13)
    free = smeared_matrix(action.sea_propagator(MODEL, 0 * FIELDS))
    assert_allclose(free, np.broadcast_to(free[:, :1, :1], free.shape), atol=1e-13)


@pytest.mark.parametrize("softening", [(0.2, 1.0, 0.0), (0.3, 0.65, 0.12)])
def test_the_variate_against_brute_force(softening):
    def weight_and_matrix(fields):
        sea = action.sea_propagator(MODEL, fields)
        matrix = smeared_matrix(Valence.softened(sea, *softening).propagator)
        return np.exp(-action.action(MODEL, fields, sea)), matrix

    slow = 0
    for link in np.ndindex(FIELDS.shape[1:]):
        turned = np.repeat(FIELDS, ANGLES, axis=0)
        turned[:, *link] += 2 * np.pi * np.arange(ANGLES) / ANGLES
        weights, matrices = weight_and_matrix(turned)
        slow += np.average(matrices - matrices[0], 0, weights)
    slow[1, 1, 0] = 0
    sea = action.sea_propagator(MODEL, FIELDS)
    bath = HeatBath(MODEL, FIELDS, Valence(sea, sea.links), ANGLES)
    assert_allclose(smeared_variate(Valence.softened(sea, *softening), bath)[0], slow, atol=1e-11)


def test_the_matrix_is_improved_and_gives_the_exact_mass():
    model = sdcv.Thirring(40, 4, 0.1, 0.25)
    result = model.improve(model.sample(120, 1), observable="smeared")
    assert result["matrix_mean"].shape == (2, 2, 40) and result["matrix_median_gain"] > 10
    fit = sdcv.fit_mass(result, observable="matrix")
    assert abs(fit.value - model.exact_masses()["fermion"]) < 4 * fit.error < 0.01
