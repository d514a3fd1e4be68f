"""A particle in the trap V(x) = ½x² + λx⁴/24, on a Euclidean time lattice."""

import math
from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.theories.scalar.action import Scalar


@dataclass(frozen=True)
class Oscillator:
    """S = Σ (x_{t+1} - x_t)²/2a + a V(x_t). Paths are (draw, sites)."""

    sites: int
    spacing: float
    quartic: float

    @property
    def scalar(self) -> Scalar:
        """The same action for φ = x/√a: one-dimensional φ⁴ theory."""
        return Scalar((self.sites,), self.spacing**2, self.spacing**3 * self.quartic)

    def direct_kinetic(self, paths: Array) -> Array:
        """K = 1/2a - (x_{t+1} - x_t)²/2a², averaged over t."""
        steps = np.roll(paths, -1, axis=1) - paths
        return (0.5 / self.spacing - 0.5 * (steps / self.spacing) ** 2).mean(axis=1)

    def virial_kinetic(self, paths: Array) -> Array:
        """K = ½ x V'(x), averaged over t."""
        return 0.5 * (paths**2 + self.quartic / 6 * paths**4).mean(axis=1)

    def exact_kinetic(self) -> float:
        """The lattice value of the direct estimator, from the transfer matrix on a grid."""
        a = self.spacing
        reach = 8 * math.sqrt(0.5 + 1 / (a * self.sites))
        x = np.linspace(-reach, reach, 2 * math.ceil(reach / min(0.05, math.sqrt(a) / 2)) + 1)
        weight = np.exp(-0.5 * a * (x**2 / 2 + self.quartic * x**4 / 24))
        jump = np.subtract.outer(x, x) ** 2
        transfer = np.outer(weight, weight) * np.exp(-jump / (2 * a))
        values, vectors = np.linalg.eigh(transfer)
        rest = (vectors * (values / values[-1]) ** (self.sites - 1)) @ vectors.T
        pairs = transfer * rest
        return float((pairs * (0.5 / a - 0.5 * jump / a**2)).sum() / pairs.sum())
