"""Generators of Markov processes that preserve exp(-S), applied to valence observables.

Turning one link by φ changes its valence value by δ = ρU d, with d = exp(iφ) - 1. Then

    det D'/det D = r = |1 + δ G[a,b]|² + |δ|² G[a,a] G[b,b],        G' = G - G Y G,

and the 2×2 matrix Y is real-linear in d/r. So a generator acts on G through one complex
number a link, its *response*: the generator applied to d/r. docs/generator.md derives this.
"""

import math

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.geometry import at_link_ends, free_links, parity
from sdcv.lattice.propagator import Propagator
from sdcv.theories.thirring.action import average_over_sources
from sdcv.theories.thirring.parameters import Parameters


class Valence:
    """A propagator whose links follow the sea's: ``moving`` is their part that turns with A."""

    def __init__(self, propagator: Propagator, moving: Array) -> None:
        self.propagator, self.moving = propagator, moving
        on_site, on_link = propagator.local
        self._at_start, self._at_end = on_site[:, None], at_link_ends(on_site)
        self._weight = moving.real**2 + moving.imag**2
        z = moving * on_link
        ends = self._weight * self._at_start * self._at_end
        self.ratio_terms = 2 * np.stack([z.real - z.real**2 - z.imag**2 - ends, -z.imag], axis=-1)
        """(α, γ) on each link, with r = 1 + α Re d + γ Im d."""

    @classmethod
    def cooled(cls, sea: Propagator, mass: float, rho: float = 1.0) -> "Valence":
        """The propagator at ``mass`` on the links ρU + (1 - ρ)U₀, U₀ being the free link."""
        moving = rho * sea.links
        return cls(Propagator(moving + (1 - rho) * free_links(sea.nt, sea.nx), mass), moving)

    def correlator_variate(self, response: Array) -> Array:
        """The generator with this response, applied to C(τ); shape (draw, τ)."""
        propagator = self.propagator
        draws, nt, nx = propagator.draws, propagator.nt, propagator.nx
        size = -2 * self._weight * response.real  # the generator of |δ|²/r
        hop = self.moving * response + size * propagator.local[1].conj()  # Y[b,a] = -conj Y[a,b]
        leaving, arriving = size * self._at_end, size * self._at_start
        on_site = (
            leaving.sum(axis=1) + np.roll(arriving[:, 0], 1, 2) + np.roll(arriving[:, 1], 1, 1)
        )

        # D† = εDε turns the wall solutions into the rows of G that the source wall picks.
        walls, sign = propagator.walls, (-1.0) ** np.arange(nt)
        rows = sign * walls[..., 0] - walls[..., 1]
        np.conjugate(rows, out=rows)
        epsilon = parity(nt, nx)
        product = rows * (epsilon * on_site)[..., None]
        for mu, axis in ((0, 2), (1, 1)):
            weight = (epsilon * hop[:, mu])[..., None]
            product -= np.roll(rows, -1, axis) * weight
            product -= np.roll(rows * weight.conj(), 1, axis)
        change = product.reshape(draws, -1, nt).swapaxes(1, 2) @ walls.reshape(draws, -1, 2 * nt)
        return -average_over_sources(change.reshape(draws, nt, nt, 2), nx)


class Langevin:
    """f = Σ_links (∂²u/∂A² - ∂S/∂A ∂u/∂A): the paper's ∂g - g ∂S with g = ∂u."""

    def __init__(self, gradient: Array) -> None:
        self._gradient = gradient

    def response(self, valence: Valence) -> Array:
        """(d/r)'' - S'(d/r)' at φ = 0."""
        return -1 - 1j * (2 * valence.ratio_terms[..., 1] + self._gradient)

    def log_determinant_variate(self, valence: Valence) -> Array:
        """The generator applied to log det D / V; shape (draw,)."""
        alpha, gamma = valence.ratio_terms[..., 0], valence.ratio_terms[..., 1]
        return -2 * (alpha + gamma**2 + self._gradient * gamma).mean(axis=(1, 2, 3))


def default_angles(g2: float) -> int:
    """Enough angles to resolve a link's distribution, of width g/√2, to about 1e-6."""
    return min(256, max(12, math.ceil(7.5 / math.sqrt(g2))))


class HeatBath:
    """f = Σ_links (E[u | the other links] - u), on equally spaced angles from the present one.

    The mean is exactly zero for any number of angles.
    """

    def __init__(
        self, model: Parameters, fields: Array, sea: Valence, angles: int | None = None
    ) -> None:
        count = angles or default_angles(model.g2)
        turn = 2 * np.pi * np.arange(count) / count
        self._steps = np.stack([np.cos(turn) - 1, np.sin(turn)])  # Re d and Im d
        self._shape = fields.shape
        flat = fields.reshape(-1, 1)
        exponent = model.beta * np.hstack([np.cos(flat), -np.sin(flat)]) @ self._steps
        weights = np.exp(exponent - exponent.max(axis=1, keepdims=True)) * self._ratios(sea)
        self._weights = weights / weights.sum(axis=1, keepdims=True)

    def _ratios(self, valence: Valence) -> Array:
        return 1 + valence.ratio_terms.reshape(-1, 2) @ self._steps

    def response(self, valence: Valence) -> Array:
        """E[d/r | the other links]."""
        mean = (self._weights / self._ratios(valence)) @ self._steps.T
        return mean.view(complex).reshape(self._shape)

    def log_determinant_variate(self, valence: Valence) -> Array:
        """The generator applied to log det D / V; shape (draw,)."""
        by_link = np.einsum("lj,lj->l", self._weights, np.log(self._ratios(valence)))
        return 2 * by_link.reshape(self._shape[0], -1).mean(axis=1)
