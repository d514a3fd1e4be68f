import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose, assert_array_equal
from support import random_field

from sdcv import SamplerError, Thirring
from sdcv.theories.thirring.kernel import trajectories
from sdcv.theories.thirring.link_sweep import LinkSweep
from sdcv.theories.thirring.pseudofermion import PseudofermionAction


@pytest.mark.parametrize(("nt", "nx"), [(4, 4), (10, 4), (6, 8)])
def test_sweep_is_metropolis_with_dense_determinants(nt, nx):
    """Each hit is then in detailed balance, its proposal coming from the bosonic weight."""
    kernel, field = LinkSweep(Thirring(nt, nx, 1.5, 0.02)), random_field(nt, nx)
    rng = np.random.default_rng(0)
    proposals, uniforms = rng.vonmises(0, 1, (field.size, 3)), rng.random((field.size, 3))
    expected, accepted = field.copy(), 0
    for link, angles, thresholds in zip(kernel.order, proposals, uniforms, strict=True):
        for angle, threshold in zip(angles, thresholds, strict=True):
            trial = expected.copy()
            trial.flat[link] = angle
            if np.log(threshold) < slow.log_det(trial, 0.02) - slow.log_det(expected, 0.02):
                expected, accepted = trial, accepted + 1
    updated, acceptance = kernel.sweep(field, proposals, uniforms)
    assert_array_equal(updated, expected)
    assert acceptance == accepted / proposals.size < 1
    assert_array_equal(field, random_field(nt, nx))


def test_sweep_notices_a_determinant_that_drifted():
    kernel, rng = LinkSweep(Thirring(4, 4, 1, 0.1)), np.random.default_rng(0)
    field, _ = kernel.step(random_field(4, 4), rng)
    field[0, 0, 0] += 0.5
    with pytest.raises(SamplerError, match="lost precision"):
        kernel.step(field, rng)


@pytest.fixture
def hmc():
    model, field, rng = Thirring(4, 6, 0.5, 0.3), random_field(4, 6, 0.5), np.random.default_rng(0)
    return trajectories(model), field, rng.standard_normal(field.shape), PseudofermionAction(model)


def test_trajectory_is_reversible(hmc):
    kernel, field, momentum, action = hmc
    _, gradient = action(field, np.random.default_rng(0))
    moved, final = kernel.trajectory(field, momentum, gradient, kernel.length)
    back, initial = kernel.trajectory(moved, -final, gradient, kernel.length)
    assert np.abs(moved - field).max() > 0.1
    assert_allclose(back, field, atol=1e-10)
    assert_allclose(-initial, momentum, atol=1e-10)


def test_force_is_the_gradient_of_the_energy(hmc):
    _, field, _, action = hmc
    value, gradient = action(field, np.random.default_rng(0))
    assert_allclose(gradient(field, tolerance=1e-12), slow.gradient(value, field), atol=1e-6)


def test_a_solver_that_does_not_converge_is_an_error(hmc):
    _, field, _, action = hmc
    action.max_iterations = 2
    with pytest.raises(SamplerError, match="did not converge"):
        action(field, np.random.default_rng(0))[0](field)
