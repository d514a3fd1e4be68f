"""Generators of Markov processes that preserve exp(-S), applied to valence observables.

Turning one link by φ, with d = exp(iφ) - 1, changes D[b,a] by δ = ρU d, and the mass at both ends
by e = -k Re(exp(iA) d). With n = e² + |δ|², the change has rank 2, and the
general update of generator/updates.py becomes

    det D'/det D = r = 1 + e (G_aa + G_bb) + 2 Re(δ G_ab) + n (G_aa G_bb + |G_ab|²),
    G' = G - G Y G,    r Y_aa = e + n G_bb,    r Y_bb = e + n G_aa,    r Y_ba = δ + n conj G_ab.

δ, e and n are linear in four *features* of φ: Re d, Im d, (Re d)² and Re d Im d; at k = 0, in the
first two. So a generator acts on G through its *response*: itself applied to the features over r.
"""

import math
from dataclasses import dataclass

import numpy as np

from sdcv.generator.functions import DeterminantFunction, log_det
from sdcv.generator.rates import heat_bath_rates
from sdcv.lattice.arrays import Array
from sdcv.lattice.two_dimensional.geometry import at_link_ends, free_links, onto_sites
from sdcv.theories.thirring.action import average_over_sources
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.propagator import Propagator


class Valence:
    """A propagator whose links follow the sea's: ``moving`` is their part that turns with A.

    ``dressing`` is k exp(iA), if each link adds k (1 - cos A) to the mass at its ends.
    """

    def __init__(
        self, propagator: Propagator, moving: Array, dressing: Array | None = None
    ) -> None:
        self.propagator, self.moving = propagator, moving
        on_site, on_link = propagator.local
        self._at_start = on_site[:, None]
        self._at_end = at_link_ends(on_site)
        self._hop = on_link.conj()
        size, zero = -2 * (moving.real**2 + moving.imag**2), np.zeros(moving.shape)
        # Each list has one array on the links for each feature.
        self._delta, self._shift, self._size = [moving, 1j * moving], [zero, zero], [size, zero]
        if dressing is not None:
            c, s = dressing.real, dressing.imag
            self._delta, self._shift = [*self._delta, zero, zero], [-c, s, zero, zero]
            self._size = [size - 2 * s * s, zero, c * c - s * s, -2 * c * s]
        trace = self._at_start + self._at_end
        both = self._at_start * self._at_end + on_link.real**2 + on_link.imag**2
        parts = zip(self._delta, self._shift, self._size, strict=True)
        terms = [e * trace + 2 * (delta * on_link).real + n * both for delta, e, n in parts]
        self.ratio_terms = np.stack(terms, axis=-1)
        """r - 1 on each link is these times the features."""

    @classmethod
    def softened(cls, sea: Propagator, mass: float, rho: float = 1.0, k: float = 0.0) -> "Valence":
        """The propagator at ``mass`` on the links ρU + (1 - ρ)U₀, U₀ being the free link."""
        moving, free = rho * sea.links, free_links(sea.nt, sea.nx)
        if not k:
            return cls(Propagator(moving + (1 - rho) * free, mass), moving)
        dressing = k * sea.links / free
        masses = mass + onto_sites(k - dressing.real, k - dressing.real)
        return cls(Propagator(moving + (1 - rho) * free, masses), moving, dressing)

    def change(self, response: Array) -> tuple[Array, Array, Array]:
        """Y_aa, Y_bb and Y_ba = -conj Y_ab on each link, for a response (feature, *links)."""
        delta, shift, size = (
            sum(part * factor for part, factor in zip(parts, response, strict=True))
            for parts in (self._delta, self._shift, self._size)
        )
        return shift + size * self._at_end, shift + size * self._at_start, delta + size * self._hop

    def correlator_variate(self, response: Array) -> Array:
        """The generator with this response, applied to C(τ); shape (draw, τ)."""
        leaving, arriving, hop = self.change(response)
        change = self.propagator.sandwich(onto_sites(leaving, arriving), hop)
        return -average_over_sources(change, self.propagator.nx)


class Langevin:
    """f = Σ_links (∂²u/∂A² - ∂S/∂A ∂u/∂A): the paper's ∂g - g ∂S with g = ∂u."""

    def __init__(self, gradient: Array) -> None:
        self._gradient = gradient

    def response(self, valence: Valence) -> Array:
        """(d/r)'' - S'(d/r)' at φ = 0, for a valence with k = 0."""
        turning = -2 * valence.ratio_terms[..., 1] - self._gradient
        return np.stack([np.full(turning.shape, -1.0), turning])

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
        re, im = np.cos(turn) - 1, np.sin(turn)
        self._features = np.stack([re, im, re * re, re * im])
        self._shape = fields.shape
        flat = fields.reshape(-1, 1)
        exponent = model.beta * np.hstack([np.cos(flat), -np.sin(flat)]) @ self._features[:2]
        self._weights = heat_bath_rates(exponent, axis=1, factors=self._ratios(sea))

    def _ratios(self, valence: Valence) -> Array:
        count = valence.ratio_terms.shape[-1]
        return 1 + valence.ratio_terms.reshape(-1, count) @ self._features[:count]

    def response(self, valence: Valence, times: int | None = None) -> Array:
        """E[feature/r | the other links]; with ``times``, each times the feature of that number."""
        features = self._features[: valence.ratio_terms.shape[-1]]
        if times is not None:
            features = features * self._features[times]
        return (features @ (self._weights / self._ratios(valence)).T).reshape(-1, *self._shape)

    def mean_feature(self, number: int) -> Array:
        """E[one feature | the other links], in the shape of the fields."""
        return (self._weights @ self._features[number]).reshape(self._shape)

    def second_response(self, valence: Valence) -> Array:
        """E[feature × feature/r² | the other links], as (link, feature, feature)."""
        features = self._features[: valence.ratio_terms.shape[-1]]
        products = (features[:, None] * features).reshape(-1, features.shape[1])
        means = (self._weights / self._ratios(valence) ** 2) @ products.T
        return means.reshape(-1, len(features), len(features))

    def determinants(self, valence: Valence) -> "LinkDeterminants":
        """The valence's determinant after each move."""
        return LinkDeterminants(valence, np.log(self._ratios(valence)))

    def variate(self, function: DeterminantFunction, valence: Valence) -> Array:
        """The generator applied to a ``function`` of the valence's determinant, over V; (draw,)."""
        by_link = np.einsum("lj,lj->l", self._weights, function(self.determinants(valence)))
        return 2 * by_link.reshape(self._shape[0], -1).mean(axis=1)

    def log_determinant_variate(self, valence: Valence) -> Array:
        """The generator applied to log det D / V; shape (draw,)."""
        return self.variate(log_det, valence)


@dataclass(frozen=True)
class LinkDeterminants:
    """The ``Determinants`` of a valence, for moves as (draw · link, angle)."""

    valence: Valence
    log_ratios: Array

    @property
    def log_determinant(self) -> Array:
        """log det D on the draw of each link, as (draw · link, 1)."""
        of_draws = self.valence.propagator.log_determinant()
        return np.repeat(of_draws, len(self.log_ratios) // len(of_draws))[:, None]
