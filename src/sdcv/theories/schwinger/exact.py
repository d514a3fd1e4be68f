"""Exact results without fermions, and reweighting from there to any number of flavours."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array, Block, joined_blocks
from sdcv.lattice.two_dimensional.geometry import potential
from sdcv.theories.schwinger.action import Dirac, instanton, plaquette
from sdcv.theories.schwinger.parameters import Parameters


def quenched_plaquette(model: Parameters) -> float:
    """(1/V) d ln Z/dβ, with Z = Σ_n I_n(β)^V."""
    bessel = special.ive(np.abs(np.arange(-201, 202)), model.beta) / special.ive(0, model.beta)
    weights = bessel[1:-1] ** (model.volume - 1)
    return float(weights @ (bessel[:-2] + bessel[2:]) / 2 / (weights @ bessel[1:-1]))


def quenched_draws(model: Parameters, draws: int, rng: np.random.Generator) -> Array:
    """Independent fields (draw, 2, nt, nx) of the theory without fermions.

    The plaquette angles are independent, except that they sum to 2πQ. So all but one are drawn
    freely, and the last, which they fix, is accepted with its own weight. Both holonomies are flat.
    """
    kept = np.empty((0, model.volume))
    while len(kept) < draws:
        angles = rng.vonmises(0.0, model.beta, (draws, model.volume))
        angles[:, -1] = np.angle(np.exp(-1j * angles[:, :-1].sum(axis=1)))
        accepted = model.beta * (1 - np.cos(angles[:, -1])) < rng.exponential(size=draws)
        kept = np.concatenate([kept, angles[accepted]])
    angles = kept[:draws].reshape(draws, model.nt, model.nx)
    charge = np.round(angles.sum(axis=(1, 2)) / (2 * np.pi))
    holonomies = rng.uniform(-np.pi, np.pi, (draws, 2, 1, 1))
    winding = charge[:, None, None, None] * instanton(model.nt, model.nx)
    return potential(angles) + winding + holonomies


def reweighted_means(
    model: Parameters, draws: int, rng: np.random.Generator
) -> tuple[Block, Block]:
    """The means of the pion, the condensate and the plaquette, and their errors.

    They come from independent quenched draws with the weight |det D|^flavours, so they share
    nothing with the sampler, and they see the zero modes that a chain meets only rarely. The
    weights scatter exponentially in the volume: this is for lattices up to about 8×8.
    """
    blocks, at_once = [], 200
    for start in range(0, draws, at_once):
        fields = quenched_draws(model, min(at_once, draws - start), rng)
        dirac = Dirac(model, fields)
        blocks.append(
            {
                "log_weight": model.flavours * dirac.log_determinant,
                "pion": dirac.pion(),
                "condensate": dirac.condensate(),
                "plaquette": plaquette(fields),
            }
        )
    measured = joined_blocks(blocks)
    weights = special.softmax(measured.pop("log_weight"))
    means = {name: weights @ values for name, values in measured.items()}
    errors = {name: np.sqrt(weights**2 @ (measured[name] - means[name]) ** 2) for name in means}
    return means, errors


def quenched_eta(model: Parameters) -> Array:
    """η(τ) as (nt,). Only the total flux ties plaquettes together, so it is flat beyond τ = 0."""
    bessel = special.ive(np.abs(np.arange(-202, 203)), model.beta) / special.ive(0, model.beta)
    plain, sine = bessel[2:-2], (bessel[1:-3] - bessel[3:-1]) / 2
    squared_sine = plain / 2 - (bessel[:-4] + bessel[4:]) / 4
    weights = plain ** (model.volume - 2) / np.sum(plain**model.volume)
    apart, together = -weights @ sine**2, weights @ (plain * squared_sine)
    return model.nx * apart + (np.arange(model.nt) == 0) * (together - apart)


def quenched_susceptibility(model: Parameters) -> float:
    """⟨Q²⟩/V, from one plaquette's means of exp(inθ) times 1, θ and θ²."""
    nodes, steps = np.polynomial.legendre.leggauss(1000)
    angles, waves = np.pi * nodes, np.exp(1j * np.outer(np.arange(-200, 201), np.pi * nodes))
    density = steps * np.exp(model.beta * (np.cos(angles) - 1))
    plain, first, second = (waves @ (density * angles**power) / density.sum() for power in range(3))
    moments = plain ** (model.volume - 2) @ (plain * second + (model.volume - 1) * first**2)
    return float((moments / np.sum(plain**model.volume)).real / (2 * np.pi) ** 2)
