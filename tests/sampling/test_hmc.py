import numpy as np
import pytest
from support import SIGMAS, draws_of, pull

from sdcv import InputError, Thirring
from sdcv.lattice.fields import FieldSpace
from sdcv.sampling.hmc import HybridMonteCarlo
from sdcv.sampling.sampler import hmc_sampler

MODEL = Thirring(4, 4, 0.8, 0.2)
MIXING = np.eye(4) + 0.3 * (np.eye(4, k=1) + np.eye(4, k=-1))
MOBILITIES = pytest.mark.parametrize(
    "mobility", [np.asarray, lambda p: p @ MIXING], ids=["plain", "accelerated"]
)


def flow(field, momentum, steps, mobility):
    kernel = HybridMonteCarlo(None, 1.0, periodic=False, mobility=mobility)
    kernel.steps = steps
    return kernel.trajectory(field, momentum, MODEL.action_gradient, 1.0)


def energy_errors(count, steps, mobility):
    def energy(field, momentum):
        return MODEL.action(field) + np.sum(momentum**2) / 2

    fields = draws_of(MODEL, 300)[:count]
    starts = zip(fields, np.random.default_rng(0).normal(size=fields.shape), strict=True)
    return np.array([energy(*flow(*start, steps, mobility)) - energy(*start) for start in starts])


@MOBILITIES
def test_the_energy_error_falls_as_the_square_of_the_step(mobility):
    coarse, fine = (np.linalg.norm(energy_errors(6, steps, mobility)) for steps in (12, 24))
    assert coarse / fine == pytest.approx(4, rel=0.15)


def test_the_exponential_of_the_energy_error_has_mean_one():
    errors = energy_errors(300, 1, np.asarray)
    assert abs(pull(np.exp(-errors), 1)) < SIGMAS
    assert errors.std() > 0.3  # or any small error would pass


@MOBILITIES
def test_the_flow_preserves_volume_and_is_reversible(mobility):
    def moved(point):
        return np.ravel(flow(*point.reshape(2, *MODEL.shape), 2, mobility))

    start, step = np.random.default_rng(0).normal(0, 0.6, 64), 1e-5
    jacobian = [(moved(start + d) - moved(start - d)) / (2 * step) for d in step * np.eye(64)]
    assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-6)
    turned = np.repeat([1, -1], 32)
    assert np.allclose(turned * moved(turned * moved(start)), start, atol=1e-10)


def test_a_complex_field_is_refused():
    space = FieldSpace((4,), dtype="c16")
    sampler = hmc_sampler(space, lambda phi: (abs(phi) ** 2).sum(axis=1), lambda phi: 2 * phi)
    with pytest.raises(InputError, match="two real components"):
        sampler.kernel.step(space.cold_start(), np.random.default_rng(0))
