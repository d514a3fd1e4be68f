"""Every model in every window, each with the penalty that sets its weight.

The penalty is χ² + 2k + 2n, for k parameters and n points left out (Jay and Neil,
arXiv:2008.01069). A covariance from N independent draws is noisy. So χ² is read as Hotelling's T²
and converted, and an error grows by N/(N - dof).
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.points import Points
from sdcv.statistics.mass.shapes import MassShape
from sdcv.statistics.mass.states import HEAVIEST, LIGHTEST, Fits, Model, fit_states, models_for

EARLY_WINDOWS, LATE_WINDOWS = 10, 10
"""A window starts at each of the first points, and at so many more spread over the rest."""
SHARP_SIGMAS = 10
GROUND_SIGMAS, GROUND_MISMATCH = 3, 0.4
"""The data call for a ground state if its amplitude is so many errors from zero, or if it is this
near to the whole of the last point that is known to SHARP_SIGMAS."""
VAGUEST_MASS = 1 / 3
"""The largest relative error at which a fit still says anything."""
HOPELESS_CHI2 = 2000
"""Stands in for a χ² whose p-value is too small to compute."""


@dataclass(frozen=True)
class Candidates:
    """Fits, along axis 0 of every array."""

    states: Array
    excited: Array
    thermal: Array
    first: Array
    last: Array
    mass: Array
    error: Array
    chi2: Array
    """With that of the priors."""
    dof: Array
    p_value: Array
    penalty: Array
    is_determined: Array
    """Whether the data call for its ground state, which could otherwise have any mass."""
    influence: Array
    """(fit, point): how its mass moves with the correlator."""
    curve: Array
    """(fit, point)."""

    def __getitem__(self, kept: Array) -> Candidates:
        return Candidates(*(getattr(self, field.name)[kept] for field in fields(self)))

    @property
    def weight(self) -> Array:
        """exp(-penalty/2), normalised."""
        weights = np.exp((self.penalty.min() - self.penalty) / 2)
        return weights / weights.sum()


def _joined(parts: list[Candidates]) -> Candidates:
    names = [field.name for field in fields(Candidates)]
    return Candidates(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def hotelling_p_value(chi2: Array, dof: Array, independent_draws: float) -> Array:
    """The p-value of a χ² whose covariance matrix was estimated from the same draws."""
    spare = np.maximum(independent_draws - dof, 2)
    return special.fdtrc(dof, spare, chi2 * spare / (dof * (spare + dof - 1)))


def _is_determined(fits: Fits, points: Points, error: Array) -> Array:
    last_sharp = np.flatnonzero(np.abs(points.mean) > SHARP_SIGMAS * points.errors).max(initial=0)
    share = fits.ground[:, last_sharp] / points.mean[last_sharp]
    is_called_for = (fits.strength > GROUND_SIGMAS) | (abs(share - 1) < GROUND_MISMATCH)
    is_off_the_limits = (fits.mass > 1.01 * LIGHTEST) & (fits.mass < 0.99 * HEAVIEST)
    return is_called_for & is_off_the_limits & (error < VAGUEST_MASS * fits.mass)


def _judged(model: Model, fits: Fits, points: Points, firsts: Array) -> Candidates:
    """The fits of one model, in the windows that start at the points ``firsts``."""
    dof = len(points.tau) - firsts - model.amplitudes - 1  # each gap has its prior
    chi2 = fits.chi2 + fits.prior_chi2
    p_value = hotelling_p_value(chi2, dof, points.independent)
    equivalent_chi2 = np.where(
        p_value > 1e-250, special.chdtri(dof, p_value), np.maximum(chi2, HOPELESS_CHI2)
    )
    spare = np.maximum(points.independent - dof, 2)
    influence = fits.influence * ((spare + dof) / spare)[:, None]
    error = np.hypot(points.error_of(influence), fits.prior_error)
    return Candidates(
        states=np.full(len(firsts), model.states),
        excited=np.full(len(firsts), model.excited),
        thermal=np.full(len(firsts), model.thermal),
        first=points.tau[firsts],
        last=np.full(len(firsts), points.tau[-1]),
        mass=fits.mass,
        error=error,
        chi2=chi2,
        dof=dof,
        p_value=p_value,
        penalty=equivalent_chi2 + 2 * (model.amplitudes + model.states) + 2 * firsts,
        is_determined=_is_determined(fits, points, error),
        influence=influence,
        curve=fits.curves,
    )


def _guesses_from(masses: Array) -> list[float]:
    """Starts for the larger models, from the masses of one state, which lie a little too high."""
    lower = np.median(masses) * np.array([0.6, 0.8, 0.9, 0.97])
    return np.unique(np.r_[masses[:: 1 + len(masses) // 6], lower]).tolist()


def all_candidates(points: Points, nt: int, shape: MassShape) -> Candidates | None:
    """None if there are too few points for any model."""
    starts = np.arange(max(1, len(points.tau) - 1))
    firsts = np.union1d(starts[:EARLY_WINDOWS], starts[:: 1 + len(points.tau) // LATE_WINDOWS])
    whitening, guesses = points.whitening(firsts), np.geomspace(0.01, 5, 28).tolist()
    found = []
    for model in models_for(shape.is_fermion):
        has_room = len(points.tau) - firsts - model.amplitudes - 1 >= model.states
        if has_room.any():
            fits = fit_states(model, points.mean, points.tau, nt, whitening[has_room], guesses)
            found.append(_judged(model, fits, points, firsts[has_room]))
            if model.states == 1 and not model.thermal:
                guesses = _guesses_from(fits.mass)
    return _joined(found) if found else None
