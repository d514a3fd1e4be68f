"""Leading-order coefficients of the basis, with no Monte Carlo input, in O(L³).

Free propagators come from momentum space. They live on the doubled time axis, where
antiperiodic functions are periodic and no link carries a boundary sign.
"""

from itertools import product

import numpy as np

from sdcv.lattice.arrays import Array

Site = tuple[Array, Array]


def _antiperiodic(spectrum: Array) -> Array:
    """(1/nt) Σ_p exp(ipt) spectrum[p] over p = (2n+1)π/nt, for t from 0 to 2·nt - 1."""
    doubled = np.zeros((2 * len(spectrum), *spectrum.shape[1:]), complex)
    doubled[1::2] = spectrum
    return 2 * np.fft.ifft(doubled, axis=0).real


class _FreeLines:
    """The inner and the outer fermion lines of the second-order diagram."""

    def __init__(self, nt: int, nx: int, mass: float) -> None:
        self.nt, self.nx = nt, nx
        sin_p = np.sin((2 * np.arange(nt) + 1) * np.pi / nt)[:, None]
        sin_k = np.sin(2 * np.pi * np.arange(nx) / nx)
        denominator = mass**2 + sin_p**2 + sin_k**2
        self._plain = _antiperiodic(np.fft.ifft((mass + 1j * sin_p) / denominator, axis=1))
        self._staggered = _antiperiodic(np.fft.ifft(1j * sin_k / denominator, axis=1))
        wall = 1 / (mass - 1j * sin_p)
        self._walls = _antiperiodic(np.hstack([wall * wall, wall * wall.conj()]))

    def inner(self, left: Site, right: Site) -> Array:
        """G₀[left, right], from D₀⁻¹ = (m + i sin p + i η sin k) / (m² + sin²p + sin²k)."""
        t, x = (left[0] - right[0]) % (2 * self.nt), (left[1] - right[1]) % self.nx
        return self._plain[t, x] + (-1.0) ** left[0] * self._staggered[t, x]

    def outer(self, left: Site, right: Site) -> Array:
        """Σ_t (wall t → left)(right → wall t+τ), with τ as a new first axis."""
        odd = (left[1] + right[1]) % 2
        tau = np.arange(self.nt)[:, None, None]
        separation = (right[0] - left[0] - tau) % (2 * self.nt)
        return (-1.0) ** (odd * left[0]) * self._walls[separation, odd]


def _link(mu: int, t: Array, x: Array) -> tuple[Array, tuple[Site, Site]]:
    """The free link ½ s that leaves (t, x), and its two ends."""
    return 0.5 * (-1.0) ** (t * (1 - mu)), ((t, x), (t + mu, x + 1 - mu))


def correlator_hessian(nt: int, nx: int, mass: float) -> Array:
    """∂²C(τ) / ∂A_mu(0) ∂A_nu(r) at A = 0, as (τ, mu, nu, *r).

    It is the second order of G = G₀ - G₀ δD G₀ + G₀ δD G₀ δD G₀. A link's first derivative
    is iU on both hops, and its second derivative is minus its share of D.
    """
    lines = _FreeLines(nt, nx, mass)
    zero = np.zeros((1, 1), int)
    t, x = np.arange(nt)[:, None], np.arange(nx)[None, :]
    hessian = np.zeros((nt, 2, 2, nt, nx))
    for mu in (0, 1):
        here, (a, b) = _link(mu, zero, zero)
        hessian[:, mu, mu, :1, :1] += here * (lines.outer(b, a) - lines.outer(a, b))
        for nu in (0, 1):
            there, (c, d) = _link(nu, t, x)
            for (i, j), (k, n) in product([(a, b), (b, a)], [(c, d), (d, c)]):
                hessian[:, mu, nu] -= here * there * lines.inner(j, k) * lines.outer(i, n)
                hessian[:, mu, nu] -= here * there * lines.inner(n, i) * lines.outer(k, j)
    hessian /= nt * nx
    return hessian


def polarization(nt: int, nx: int, mass: float) -> Array:
    """Π[mu, nu, r] = -∂² log det D / ∂A_mu(0) ∂A_nu(r) at A = 0: the one-loop kernel."""
    lines = _FreeLines(nt, nx, mass)
    zero = np.zeros((1, 1), int)
    kernel = np.zeros((2, 2, nt, nx))
    for mu in (0, 1):
        here, (a, b) = _link(mu, zero, zero)
        kernel[mu, mu, :1, :1] += here * (lines.inner(a, b) - lines.inner(b, a))
        for nu in (0, 1):
            there, (c, d) = _link(nu, np.arange(nt)[:, None], np.arange(nx)[None, :])
            for (i, j), (k, n) in product([(a, b), (b, a)], [(c, d), (d, c)]):
                kernel[mu, nu] -= here * there * lines.inner(j, k) * lines.inner(n, i)
    return kernel


def perturbative_coefficients(nt: int, nx: int, g2: float, mass: float) -> Array:
    """c[τ, mu, nu, r] = -(g²/4) ∂²C(τ) / ∂A_mu(0) ∂A_nu(r): the pseudo-inverse solution M⁺b."""
    return -0.25 * g2 * correlator_hessian(nt, nx, mass)


def screened(coefficients: Array, mass: float) -> Array:
    """The convolution c * Π: the direction in which the fermion loop moves the best c."""
    nt, nx = coefficients.shape[-2:]
    kernel = np.fft.rfft2(polarization(nt, nx, mass))
    spectrum = np.einsum("tabpk,bcpk->tacpk", np.fft.rfft2(coefficients), kernel)
    return np.fft.irfft2(spectrum, (nt, nx))


def contract(coefficients: Array, basis: Array) -> Array:
    """The variate f(τ) = Σ c[τ] F on each draw, as (draw, τ).

    Args:
        coefficients: c, as (τ, mu, nu, nt, nx).
        basis: F, as (draw, mu, nu, nt, nx).
    """
    return basis.reshape(len(basis), -1) @ coefficients.reshape(len(coefficients), -1).T
