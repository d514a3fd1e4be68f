import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose

from sdcv.theories.thirring.perturbative import correlator_hessian, polarization, screened


def second_derivatives(function, nt, nx, step=1e-3):
    """∂²/∂A_mu(0)∂A_nu(r) at A = 0, with axes (mu, nu, *r, ...)."""
    zero = np.zeros((2, nt, nx))
    sides = [
        [slow.gradient(function, slow.turned(zero, (mu, 0, 0), s), step) for s in (step, -step)]
        for mu in (0, 1)
    ]
    return np.array([(up - down) / (2 * step) for up, down in sides])


@pytest.mark.parametrize(("nt", "nx"), [(4, 6), (8, 4)])
def test_momentum_space_against_finite_differences(nt, nx):
    hessian = second_derivatives(lambda a: slow.correlator(a, 0.3), nt, nx)
    assert_allclose(correlator_hessian(nt, nx, 0.3), np.moveaxis(hessian, -1, 0), atol=1e-6)
    loop = second_derivatives(lambda a: -slow.log_det(a, 0.3), nt, nx)
    assert_allclose(polarization(nt, nx, 0.3), loop, atol=1e-6)


def test_screening_is_a_convolution():
    table, kernel = correlator_hessian(4, 6, 0.3), polarization(4, 6, 0.3)
    expected = sum(
        np.einsum("tab,bcpk->tacpk", table[..., t, x], np.roll(kernel, (t, x), (2, 3)))
        for t, x in np.ndindex(4, 6)
    )
    assert_allclose(screened(table, 0.3), expected, atol=1e-14)
