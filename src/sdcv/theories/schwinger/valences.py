"""Langevin's generator, applied to functions of a valence fermion. This needs all of its G."""

from functools import lru_cache

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.compiled import compiled
from sdcv.lattice.two_dimensional.geometry import (
    filtered,
    flux,
    flux_transposed,
    laplacian,
    potential,
)
from sdcv.theories.schwinger.action import Dirac
from sdcv.theories.schwinger.generator import flux_force, photon_spectrum
from sdcv.theories.schwinger.parameters import Parameters


@lru_cache(maxsize=1)
def _photon_kernel(model: Parameters) -> Array:
    """k between any two plaquettes, as (plaquette, t, x)."""
    return filtered(np.eye(model.volume).reshape(-1, model.nt, model.nx), photon_spectrum(model))


def _diffusion(model: Parameters, stretch: Array) -> Array:
    """B W k W Bᵀ between any two links, for W = ``stretch`` (t, x). B is applied by FFT."""
    spectrum, lattice = laplacian(model.nt, model.nx), (model.nt, model.nx)
    inverse = 1 / np.where(spectrum > 0, spectrum, np.inf)
    middle = stretch.reshape(-1, 1, 1) * _photon_kernel(model) * stretch
    half = filtered(middle, inverse).reshape(model.volume, -1)
    between_plaquettes = filtered(half.T.reshape(-1, *lattice), inverse)
    half = flux_transposed(between_plaquettes).reshape(model.volume, -1)
    return flux_transposed(np.ascontiguousarray(half.T).reshape(-1, *lattice)).reshape(
        2 * model.volume, -1
    )


@compiled
def _curvatures(
    inverse: Array,
    square: Array,
    kernel: Array,
    slopes: Array,
    rows: Array,
    columns: Array,
    spinors: Array,
) -> tuple[float, float]:
    """Σ K_ij tr(G ∂_iD G ∂_jD), and minus its derivative by the mass.

    D is γ₅-Hermitian, so the terms with the backward hop of link i are the conjugates of these.
    """
    links, spins, plain, massive = len(kernel), spinors.shape[1], 0.0, 0.0
    ends = np.empty((len(inverse), 4), np.complex128)  # G and G² from and to the ends of link i
    for i in range(links):
        ends[:] = 0
        for a in range(spins):
            weight = spinors[i, a]
            if weight != 0:
                start, end = spins * columns[i] + a, spins * rows[i] + a
                for n in range(len(inverse)):
                    ends[n, 0] += weight * inverse[start, n]
                    ends[n, 1] += weight * square[start, n]
                    ends[n, 2] += weight * inverse[n, end]
                    ends[n, 3] += weight * square[n, end]
        first, second = 0j, 0j
        for j in range(i, links):
            for side in range(2):
                h = j + side * links
                there, there2, back, back2 = 0j, 0j, 0j, 0j
                for a in range(spins):
                    weight, row, column = spinors[h, a], spins * rows[h] + a, spins * columns[h] + a
                    there += weight * ends[row, 0]
                    there2 += weight * ends[row, 1]
                    back += weight * ends[column, 2]
                    back2 += weight * ends[column, 3]
                factor = (2.0 if i == j else 4.0) * kernel[i, j] * slopes[h]
                first += factor * (there * back)
                second += factor * (there2 * back + there * back2)
        plain += (slopes[i] * first).real
        massive += (slopes[i] * second).real
    return plain, massive


def fermion_variates(
    model: Parameters, fields: Array, gradient: Array, rho: float, heavier: float
) -> Array:
    """Langevin applied to log |det D| and to tr G on the links A - (1 - ρ) B sin θ, as (draw, 2).

    By the chain rule, the softened links diffuse with B W k Wᵀ Bᵀ, W = 1 - (1 - ρ) cos θ, and drift
    by B [(1 - ρ) k₀₀ sin θ - W k Bᵀ∂S].
    """
    contact = _photon_kernel(model)[0, 0, 0]
    angles, draws = flux(fields), len(fields)
    stretch = 1 - (1 - rho) * np.cos(angles)
    pull = filtered(flux_force(gradient), photon_spectrum(model))
    drift = potential((1 - rho) * contact * np.sin(angles) - stretch * pull).reshape(draws, -1)
    dirac = Dirac(model, fields - (1 - rho) * potential(np.sin(angles)), heavier)
    inverse = dirac.factors.apply(np.eye(dirac.size, dtype=bool)[None])
    square, hops, found = dirac.factors.apply(inverse), dirac.hops, np.empty((draws, 2))
    turn, entries = np.repeat([1j, -1j], 2 * model.volume), slice(dirac.size, None)
    places = hops.pattern.columns[entries], hops.pattern.rows[entries]
    for draw, factors in enumerate(dirac.factors_of_hops):
        if rho != 1 or not draw:
            diffusion = _diffusion(model, stretch[draw])
        change = factors * (turn * np.tile(drift[draw], 2) - np.tile(np.diagonal(diffusion), 2))
        linear = [
            ((change[hops.owner] * hops.weights) @ g[draw][places]).real for g in (inverse, square)
        ]
        plain, massive = _curvatures(
            inverse[draw],
            square[draw],
            diffusion,
            turn * factors,
            hops.rows,
            hops.columns,
            hops.spinors,
        )
        found[draw] = linear[0] - plain, massive - linear[1]
    return found / model.volume
