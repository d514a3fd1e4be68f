"""The Schwinger chain: Fourier-accelerated HMC with the exact determinant, and instanton moves."""

import math
from collections.abc import Callable

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.two_dimensional.geometry import filtered, flux, laplacian, potential
from sdcv.sampling.hmc import HybridMonteCarlo
from sdcv.theories.schwinger.action import (
    action,
    action_gradient,
    charge,
    instanton,
    plaquette,
)
from sdcv.theories.schwinger.parameters import Parameters

JUMPS = 2


class InstantonHMC(HybridMonteCarlo):
    """A trajectory, then Metropolis steps that add ± an instanton and a constant to each component.

    The mobility gives every mode of the massive photon the same period, of which a trajectory
    is a quarter.
    """

    name = "hybrid Monte Carlo with instanton moves"

    def __init__(self, model: Parameters) -> None:
        self.model = model
        tastes = max(1, model.tastes)  # a massless photon would move its zero mode without limit
        spectrum = (model.beta * laplacian(model.nt, model.nx) + tastes / math.pi) ** -0.5
        pair = (self._value, self._gradient)
        super().__init__(
            lambda field, rng: pair, math.pi / 2, True, lambda p: filtered(p, spectrum)
        )

    def _evaluated(self, function: Callable[..., Array], field: Array) -> Array:
        """NaN where D is singular, so that the proposal is rejected."""
        try:
            if np.isfinite(field).all():
                return function(self.model, field[None])[0]
        except np.linalg.LinAlgError:
            pass
        return np.array(np.nan)

    def _value(self, field: Array) -> float:
        return float(self._evaluated(action, field))

    def _gradient(self, field: Array) -> Array:
        return self._evaluated(action_gradient, field) + np.zeros(field.shape)

    def step(self, field: Array, rng: np.random.Generator) -> tuple[Array, float]:
        """A new field, and 1 if the trajectory was accepted, else 0."""
        field, accepted = super().step(field, rng)
        value = self._value(field)
        for _ in range(JUMPS):
            shift = rng.choice((-1, 1)) * instanton(*field.shape[1:]) + rng.uniform(
                -np.pi, np.pi, (2, 1, 1)
            )
            moved = (field + shift + np.pi) % (2 * np.pi) - np.pi
            if (trial := self._value(moved)) - value < rng.exponential():
                field, value = moved, trial
        return field, accepted


def start(model: Parameters, rng: np.random.Generator) -> Array:
    """Nearly a draw of the theory without fermions, at Q = 0."""
    return potential(rng.vonmises(0.0, model.beta, model.shape[1:]))


def monitor(fields: Array) -> Array:
    """The plaquette, Q², the Polyakov loop and the flux at the longest wavelengths."""
    waves = np.abs(np.fft.rfft2(np.sin(flux(fields)))[:, (0, 1), (1, 0)]) ** 2
    loop = np.cos(fields[:, 1].sum(axis=1)).mean(axis=1)
    return np.stack([plaquette(fields), charge(fields) ** 2, loop, waves.sum(axis=1)], axis=1)
