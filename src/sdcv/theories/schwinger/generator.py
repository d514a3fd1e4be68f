"""Generators that preserve exp(-S) and respect gauge invariance.

Jumps:      f = Σ_d [u(A+d) - u(A)] / (1 + exp(S(A+d) - S(A))), over a set closed under d → -d.
Langevin:   f = Σ_ij K_ij (∂_i∂_j u - ∂_i S ∂_j u), with the photon propagator K = B k Bᵀ,
            where θ = cA, Δ = c cᵀ, B = cᵀΔ⁻¹ and k = Δ/(Δ + tastes/πβ).
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.lattice.compiled import compiled
from sdcv.lattice.two_dimensional.geometry import filtered, flux, laplacian, potential
from sdcv.theories.identities import Variates
from sdcv.theories.schwinger.action import Dirac, action, charge, instanton
from sdcv.theories.schwinger.ladders import Function, Jump, Move
from sdcv.theories.schwinger.parameters import Parameters


def _functions(fields: Array, dirac: Dirac, pion: bool) -> dict[Function, Array]:
    """Each as (draw, 1), and the pion as (draw, τ)."""
    values = {
        Function.CONDENSATE: dirac.condensate()[:, None],
        Function.LOG_DET: dirac.log_determinant[:, None],
        Function.CHARGE_SQUARED: charge(fields)[:, None] ** 2,
        Function.CHARGE_SIZE: np.abs(charge(fields))[:, None],
    }
    return values | ({Function.PION: dirac.pion()} if pion else {})


def shifts_of(move: Move, nt: int, nx: int) -> list[Array]:
    """What a jump may add to the field. The two signs of a twist are gauge equivalent."""
    if move is Move.INSTANTON:
        return [instanton(nt, nx), -instanton(nt, nx)]
    twist = [np.pi / nx, 0] if move is Move.SPACE_TWIST else [0, np.pi / nt]
    return [np.reshape(twist, (2, 1, 1))]


def instanton_rate(model: Parameters, fields: Array, sea: Dirac) -> Array:
    """How many of the two jumps by ± the instanton would be taken, on average; shape (draw,)."""
    here, shift = action(model, fields, sea), instanton(model.nt, model.nx)
    up, down = (action(model, fields + sign * shift) for sign in (1, -1))
    return special.expit(here - up) + special.expit(here - down)


def jump_variates(model: Parameters, fields: Array, sea: Dirac, pion: bool) -> dict[Jump, Variates]:
    """Of every move and function. The pion, which is costly, comes only on request.

    A jump's variate is small on common draws, and large on the rare ones that they jump to. By
    detailed balance, the variance from the rare end is the mean of r (1 - r) Δu² at the common end,
    r being the rate. That is the ``unseen`` part.
    """
    here, before = _functions(fields, sea, pion), action(model, fields, sea)
    found = {Jump(move, name): Variates.plain(0 * here[name]) for move in Move for name in here}
    for move in Move:
        for shift in shifts_of(move, model.nt, model.nx):
            dirac = Dirac(model, moved := fields + shift)
            rate = special.expit(before - action(model, moved, dirac))[:, None]
            for name, there in _functions(moved, dirac, pion).items():
                total, change = found[Jump(move, name)], there - here[name]
                found[Jump(move, name)] = Variates(
                    total.values + rate * change, total.unseen + rate * (1 - rate) * change**2
                )
    return found


def photon_spectrum(model: Parameters) -> Array:
    """k = Δ/(Δ + tastes/πβ), and 0 for the total flux, which no small step can change."""
    spectrum = laplacian(model.nt, model.nx)
    massive = spectrum + model.tastes / (np.pi * model.beta)
    return spectrum / np.where(spectrum > 0, massive, 1)


def soft_spectrum(model: Parameters, power: int) -> Array:
    """k, cut down above the momentum √(2/πβ) that the fermions feel most."""
    scale = 2 / (np.pi * model.beta)
    return photon_spectrum(model) * (scale / (laplacian(model.nt, model.nx) + scale)) ** power


def _pulled(links: Array) -> Array:
    """Bᵀ of link values."""
    spectrum = laplacian(*links.shape[-2:])
    return filtered(flux(links), 1 / np.where(spectrum > 0, spectrum, np.inf))


def plaquette_variate(fields: Array, gradient: Array, spectrum: Array, harmonic: int = 1) -> Array:
    """Langevin with ``spectrum`` for k, applied to the mean of cos nθ; shape (draw, 1)."""
    angles = harmonic * flux(fields)
    diagonal = np.fft.irfft2(spectrum, angles.shape[1:])[0, 0]
    drift = filtered(_pulled(gradient), spectrum)
    return (drift * np.sin(angles) - harmonic * diagonal * np.cos(angles)).mean(axis=(1, 2))[
        :, None
    ]


@lru_cache(maxsize=1)
def _matrices(model: Parameters) -> tuple[Array, Array, Array]:
    """B, B k and k in full."""
    units = np.eye(model.volume).reshape(-1, model.nt, model.nx)
    kernel = filtered(units, photon_spectrum(model))
    lift, smooth = (potential(values).reshape(model.volume, -1).T for values in (units, kernel))
    return lift, smooth, kernel.reshape(model.volume, -1)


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

    By the chain rule, the cooled links diffuse with B W k Wᵀ Bᵀ, W = 1 - (1 - ρ) cos θ, and drift
    by B [(1 - ρ) k₀₀ sin θ - W k Bᵀ∂S].
    """
    lift, smooth, kernel = _matrices(model)
    angles, draws = flux(fields), len(fields)
    stretch = 1 - (1 - rho) * np.cos(angles)
    pull = filtered(_pulled(gradient), photon_spectrum(model))
    drift = potential((1 - rho) * kernel[0, 0] * np.sin(angles) - stretch * pull).reshape(draws, -1)
    dirac = Dirac(model, fields - (1 - rho) * potential(np.sin(angles)), heavier)
    inverse = dirac.factors.apply(np.eye(dirac.size, dtype=bool)[None])
    square, hops, found = dirac.factors.apply(inverse), dirac.hops, np.empty((draws, 2))
    turn, entries = np.repeat([1j, -1j], 2 * model.volume), slice(dirac.size, None)
    places = hops.pattern.columns[entries], hops.pattern.rows[entries]
    for draw, factors in enumerate(dirac.factors_of_hops):
        stretched = lift * stretch[draw].ravel()
        diffusion = (smooth if rho == 1 else stretched @ kernel) @ stretched.T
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
