"""Local updates of a φ⁴ field: one refreshing sweep, then over-relaxation."""

import math

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.compiled import compiled
from sdcv.theories.scalar.action import Scalar


@compiled
def _sweeps(
    field: Array,
    neighbours: Array,
    curvature: float,
    proposed: float,
    quartic: float,
    normals: Array,
    thresholds: Array,
) -> int:
    """Update in place. Proposals preserve a Gaussian; Metropolis corrects for the rest."""
    accepted = 0
    for sweep in range(len(thresholds)):
        for site in range(len(field)):
            centre = 0.0
            for k in range(neighbours.shape[1]):
                centre += field[neighbours[site, k]]
            centre *= 1 / proposed
            old = field[site]
            new = centre + normals[site] / math.sqrt(proposed) if sweep == 0 else 2 * centre - old
            rest = 0.5 * (curvature - proposed) + quartic / 24 * (new * new + old * old)
            if (new * new - old * old) * rest < thresholds[sweep, site]:
                field[site] = new
                accepted += 1
    return accepted


def sweeps_of(model: Scalar) -> int:
    """In one step. Below m² = 0 the bare mass says nothing of the correlation length."""
    if model.mass2 > 0:
        return 1 + min(max(model.shape), math.ceil(1 / math.sqrt(model.mass2)))
    return 1 + max(model.shape) // 2


class ScalarSweep:
    """A step of about one correlation length's worth of sweeps."""

    name = "heat bath and over-relaxation"
    tuned: tuple[str, ...] = ()

    def __init__(self, model: Scalar) -> None:
        self.model = model
        sites = np.arange(math.prod(model.shape)).reshape(model.shape)
        shifted = [np.roll(sites, s, axis).ravel() for axis in range(sites.ndim) for s in (1, -1)]
        self._neighbours = np.stack(shifted, axis=1).astype(np.uint32)
        self._curvature = curvature = float(2 * len(model.shape) + model.mass2)
        self._sweeps = sweeps_of(model)
        if model.mass2 > 0:
            self._proposed = curvature + model.quartic / (4 * curvature)
        else:  # the field may be ordered
            self._proposed = max(
                curvature - model.mass2, (curvature + math.sqrt(curvature**2 + model.quartic)) / 2
            )

    def step(self, field: Array, rng: np.random.Generator) -> tuple[Array, float]:
        """A new field, and the share of proposals accepted."""
        flat = field.flatten()
        thresholds = rng.standard_exponential((self._sweeps, flat.size))
        normals = rng.standard_normal(flat.size)
        quartic = float(self.model.quartic)
        accepted = _sweeps(
            flat, self._neighbours, self._curvature, self._proposed, quartic, normals, thresholds
        )
        return flat.reshape(field.shape), accepted / thresholds.size

    def tune(self, acceptance: float) -> bool:
        """There is nothing to tune."""
        return False
