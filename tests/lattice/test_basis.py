import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose
from support import draws_of, random_field

from sdcv import InputError, Thirring
from sdcv.lattice.basis import angle_basis, full_basis, invariant_basis
from sdcv.statistics.zero_mean import mean_scores
from sdcv.theories.thirring.action import action_gradient, sea_propagator


@pytest.mark.parametrize("shape", [(1, 7), (2, 4, 6), (3, 2, 3, 5)])
def test_fft_against_the_direct_sum(shape):
    parts = np.random.default_rng(0).normal(size=(3, *shape))
    assert_allclose(invariant_basis(*parts[:, None])[0], slow.invariant_basis(*parts), atol=1e-12)


def test_full_basis_sums_to_the_invariant_one():
    model, field = Thirring(4, 6, 0.8, 0.05), random_field(4, 6)
    full = model.full_basis(field)
    summed = sum(np.roll(full[:, t, x], (-t, -x), (2, 3)) for t, x in np.ndindex(4, 6))
    assert full.size == 4 * 24**2
    assert_allclose(summed, model.basis(field), atol=1e-11)


def test_full_basis_refuses_a_large_lattice():
    with pytest.raises(InputError, match="invariant basis"):
        full_basis(*np.zeros((3, 1, 2, 128, 128)))


def test_the_printed_sign_fails_the_zero_mean_check():
    model = Thirring(8, 8, 0.8, 0.05)
    fields = draws_of(model, 2000)
    right = action_gradient(model, fields, sea_propagator(model, fields))
    printed = 2 * model.beta * np.sin(fields) - right
    ours, theirs = (
        mean_scores([angle_basis(fields, f)], 2000, 0.6, 1e-6) for f in (right, printed)
    )
    assert ours.passed
    assert theirs.worst > 3 * theirs.limit
