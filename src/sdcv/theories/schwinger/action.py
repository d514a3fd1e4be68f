"""S = -β Σ cos θ - N log |det D|, on stacks of draws."""

from contextlib import suppress
from functools import cache, cached_property

import numpy as np

from sdcv.lattice.arrays import Array, vecdot
from sdcv.lattice.correlations import by_separation
from sdcv.lattice.two_dimensional.blocks import BlockFactors, checked
from sdcv.lattice.two_dimensional.geometry import (
    flux,
    flux_transposed,
)
from sdcv.lattice.two_dimensional.scattering import Scattering
from sdcv.theories.schwinger.even_sites import EvenSiteDirac
from sdcv.theories.schwinger.hops import hops_of
from sdcv.theories.schwinger.parameters import Parameters

HELD_NUMBERS = 2**18
NARROWEST_SCATTERED = 36
"""With fewer components on a slice, the block solver is the quicker."""
BANDED_WIDTHS = range(10, 65)
"""Of staggered lattices. Narrower ones are quicker many draws at once, wider ones by scattering."""
LEAST_DIAGONAL, LARGEST_GROWTH = 0.005, 1e3
"""Within these, scattering and the band keep about ten digits."""


def diagonal_of(model: Parameters, heavier: float = 0.0) -> float:
    """The diagonal entry of D, with the mass raised by ``heavier``."""
    return model.mass + heavier + 2 * (model.fermions == "wilson")


class Dirac:
    """D on fields (draw, 2, nt, nx), at the model's mass raised by ``heavier``."""

    def __init__(self, model: Parameters, fields: Array, heavier: float = 0.0) -> None:
        self.model, self.hops = model, hops_of(model.nt, model.nx, model.fermions)
        self.factors_of_hops = self.hops.factors(fields)
        mass, pattern = model.mass + heavier, self.hops.pattern
        self.size = pattern.size
        diagonal = np.full((len(fields), self.size), diagonal_of(model, heavier))
        values = np.hstack([diagonal, self.factors_of_hops[:, self.hops.owner] * self.hops.weights])
        self.factors = (
            BlockFactors(pattern, values)
            if mass > 0.01 or model.fermions != "wilson"
            else checked(pattern, values)
        )

    @cached_property
    def log_determinant(self) -> Array:
        """log |det D|."""
        return self.factors.log_determinant()

    def is_negative(self) -> Array:
        """Whether det D, which is real, is below zero."""
        return self.factors.phase().real < 0

    def condensate(self) -> Array:
        """Re tr G / V."""
        return self.factors.selected[:, : self.size].real.sum(axis=1) / self.model.volume

    def force(self) -> Array:
        """∂ log |det D|/∂A = Re tr G ∂D."""
        terms = (self.factors.values * self.factors.selected)[:, self.size :].imag
        starts = np.searchsorted(self.hops.owner, np.arange(4 * self.model.volume))
        forward, backward = np.split(np.add.reduceat(terms, starts, axis=1), 2, axis=1)
        return (backward - forward).reshape(-1, *self.model.shape)

    def pion(self) -> Array:
        """(1/V) Σ |G|² between slices τ apart, as (draw, nt)."""
        nt, draws = self.model.nt, len(self.factors_of_hops)
        width = self.size // nt
        step, sums = max(1, HELD_NUMBERS // (draws * self.size * width)), []
        for start in range(0, nt, step):
            count = min(step, nt - start)
            columns = self.factors.apply(
                np.eye(self.size, count * width, -start * width, bool)[None]
            )
            parts = columns.view(float).reshape(draws, nt, width, count, -1)
            sums.append(vecdot(parts, parts).sum(axis=2))
        return by_separation(np.concatenate(sums, axis=2)) / self.model.volume


class ScatteredDirac:
    """The determinant, the condensate and the force of Dirac, by scattering between boxes.

    With d on the diagonal, det D = d^order det(1 - T), where T leads from hop to hop. Since a hop
    has rank 1, a Wilson fermion costs no more than a staggered one.
    """

    def __init__(self, model: Parameters, fields: Array) -> None:
        self.model, hops = model, hops_of(model.nt, model.nx, model.fermions)
        self._diagonal = diagonal_of(model)
        factors = hops.factors(fields).reshape(len(fields), 4, -1)
        self._starts = hops.columns.reshape(4, -1)
        leaving = np.take_along_axis(factors, np.argsort(self._starts)[None], axis=2).swapaxes(1, 2)
        spinors = hops.spinors[:: model.volume]
        overlaps = spinors @ np.roll(spinors, 2, axis=0).T  # a hop comes in by the opposite port
        self.walks = Scattering(
            model.nt, model.nx, leaving[..., None] * (-overlaps / self._diagonal)
        )
        order = model.spins * model.volume
        self.log_determinant = self.walks.log_determinant + order * np.log(self._diagonal)

    def is_negative(self) -> Array:
        """Whether det D, which is real, is below zero."""
        return self.walks.phase.real < 0

    @cached_property
    def _slopes(self) -> Array:
        """Of log det D by the logarithm of each hop, as (draw, port, link)."""
        return np.take_along_axis(self.walks.slopes().swapaxes(1, 2), self._starts[None], axis=2)

    def condensate(self) -> Array:
        """Re tr G / V, from det D being homogeneous in the diagonal and the hops."""
        return (
            self.model.spins - self._slopes.real.sum(axis=(1, 2)) / self.model.volume
        ) / self._diagonal

    def force(self) -> Array:
        """∂ log |det D|/∂A."""
        return (self._slopes[:, 2:] - self._slopes[:, :2]).imag.reshape(-1, *self.model.shape)


Determinant = Dirac | ScatteredDirac | EvenSiteDirac


def determinant_of(model: Parameters, fields: Array) -> Determinant:
    """The quickest of the three that is accurate on these fields (draw, 2, nt, nx)."""
    diagonal = diagonal_of(model)
    if model.fermions == "staggered" and model.nx in BANDED_WIDTHS and diagonal > LEAST_DIAGONAL:
        return EvenSiteDirac(model, fields)
    if model.spins * min(model.nt, model.nx) >= NARROWEST_SCATTERED and diagonal > LEAST_DIAGONAL:
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            found = ScatteredDirac(model, fields)
            if found.walks.growth < LARGEST_GROWTH and np.isfinite(found.log_determinant).all():
                return found
    return Dirac(model, fields)


def gauge_action(model: Parameters, fields: Array) -> Array:
    """-β Σ cos θ."""
    return -model.beta * np.cos(flux(fields)).sum(axis=(1, 2))


def gauge_gradient(model: Parameters, fields: Array) -> Array:
    """Its gradient β cᵀ sin θ, with θ = cA."""
    return model.beta * flux_transposed(np.sin(flux(fields)))


def action(model: Parameters, fields: Array, dirac: Determinant | None = None) -> Array:
    """S. ``dirac`` is D on these fields, if the caller has it."""
    if not model.flavours:
        return gauge_action(model, fields)
    dirac = dirac or determinant_of(model, fields)
    return gauge_action(model, fields) - model.flavours * dirac.log_determinant


def action_gradient(model: Parameters, fields: Array, dirac: Determinant | None = None) -> Array:
    """∂S/∂A = β cᵀ sin θ - N Re tr G ∂D, for N flavours, in the shape of the fields.

    Args:
        model: the lattice and its couplings.
        fields: link angles, (draw, 2, nt, nx).
        dirac: the determinant on those fields, if it is known already.
    """
    if not model.flavours:
        return gauge_gradient(model, fields)
    dirac = dirac or determinant_of(model, fields)
    return gauge_gradient(model, fields) - model.flavours * dirac.force()


def plaquette(fields: Array) -> Array:
    """The mean of cos θ."""
    return np.cos(flux(fields)).mean(axis=(1, 2))


def eta_spectrum(fields: Array) -> Array:
    """|Θ(q)|²/V for q from 0 to nt/2, where Θ(t) = Σ_x sin θ."""
    return np.abs(np.fft.rfft(np.sin(flux(fields)).sum(axis=2))) ** 2 / fields[0, 0].size


def eta_correlator(fields: Array) -> Array:
    """η(τ) = (1/V) Σ_t Θ(t) Θ(t+τ), as (draw, nt)."""
    return np.fft.irfft(eta_spectrum(fields), fields.shape[2])


def charge(fields: Array) -> Array:
    """Q = Σ θ/2π, each θ taken in (-π, π]."""
    wrapped = np.pi - (np.pi - flux(fields)) % (2 * np.pi)
    return np.round(wrapped.sum(axis=(1, 2)) / (2 * np.pi)) + 0.0


@cache
def instanton(nt: int, nx: int) -> Array:
    """A field with θ = 2π/V on every plaquette, modulo 2π."""
    field = np.zeros((2, nt, nx))
    field[1] = 2 * np.pi * np.arange(nx) / (nt * nx)
    field[0, :, -1] = -2 * np.pi * np.arange(nt) / nt
    return field
