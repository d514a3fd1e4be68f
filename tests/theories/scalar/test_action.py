import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose

from sdcv.lattice.basis import invariant_basis
from sdcv.theories.scalar.action import Scalar, correlator
from sdcv.theories.scalar.oscillator import Oscillator


@pytest.mark.parametrize("shape", [(6,), (4, 6), (4, 3, 5)])
def test_gradient_against_finite_differences(shape):
    model, field = Scalar(shape, 0.3, 5.0), np.random.default_rng(0).normal(size=shape)

    def action(phi):
        return model.action(phi[None])[0]

    force = model.action_gradient(field[None])
    assert_allclose(force[0], slow.gradient(action, field), atol=1e-7)


def test_correlator_against_its_sum():
    field = np.random.default_rng(0).normal(size=(6, 4))
    slices = field.sum(axis=1)
    assert_allclose(
        correlator(field[None])[0], [slices @ np.roll(slices, t) / 24 for t in range(4)]
    )


def test_direct_and_virial_energies_differ_by_the_schwinger_dyson_variate():
    model = Oscillator(16, 0.25, 24.0)
    paths = np.random.default_rng(0).normal(size=(5, 16))
    force = model.scalar.action_gradient(paths / 0.5) / 0.5
    basis = invariant_basis(paths[:, None], np.ones((5, 1, 16)), force[:, None])
    difference = model.direct_kinetic(paths) - model.virial_kinetic(paths)
    assert_allclose(difference, basis[:, 0, 0, 0] / (2 * 0.25 * 16), atol=1e-12)


@pytest.mark.parametrize(("sites", "spacing"), [(16, 0.5), (64, 0.05), (8, 0.1)])
def test_transfer_matrix_on_the_harmonic_oscillator(sites, spacing):
    modes = 4 * np.sin(np.pi * np.arange(sites) / sites) ** 2 / spacing + spacing
    assert_allclose(Oscillator(sites, spacing, 0).exact_kinetic(), 0.5 * np.mean(1 / modes))
