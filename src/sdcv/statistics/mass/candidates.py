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
from sdcv.statistics.mass.models import CLOSE_GAP, Model, models_for
from sdcv.statistics.mass.points import Points
from sdcv.statistics.mass.shapes import MassShape, Window
from sdcv.statistics.mass.states import HEAVIEST, LIGHTEST, Fits, fit_states

EARLY_WINDOWS, LATE_WINDOWS = 10, 10
"""A window starts at each of the first points, and at so many more spread over the rest."""
OPEN_SHARES = (1, 0.8, 0.6)
"""The windows of an open correlator end after these shares of its points."""
BLIND_GUESSES = 28
"""The first model tries so many values of E. Its results are the starts of the others."""
SHARP_SIGMAS = 10
GROUND_SIGMAS, GROUND_MISMATCH = 3, 0.4
"""The data call for a ground state if its amplitude is so many errors from zero, or if it is this
near to the whole of the last point that is known to SHARP_SIGMAS."""
VAGUEST_MASS = 1 / 3
"""The largest relative error at which a fit still says anything."""
LEAST_CLOSE_SHARE = 0.08
"""With a state close above it, a ground state's amplitude is never sharp. It counts if it is at
least this share of the window's first point, and no more than all of the last sharp one."""
CONSTANT_PENALTY = 1
"""Most correlators have no constant, so a model with one starts at the odds exp(-1/2)."""
HOPELESS_CHI2 = 2000
"""Stands in for a χ² whose p-value is too small to compute."""


@dataclass(frozen=True)
class Candidates:
    """Fits, along axis 0 of every array."""

    states: Array
    excited: Array
    thermal: Array
    backward: Array
    constant: Array
    """Its value; 0 in a model that has none."""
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
    background: Array
    """The part of that which is thermal or constant."""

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


def _is_determined(
    model: Model, fits: Fits, points: Points, error: Array, firsts: Array, ends: Array
) -> Array:
    last_sharp = np.flatnonzero(np.abs(points.mean) > SHARP_SIGMAS * points.errors).max(initial=0)
    with np.errstate(all="ignore"):
        shares = fits.ground / (fits.curves - fits.constant[:, None])
    each = np.arange(len(ends))
    early_share, late_share = shares[each, firsts], shares[each, np.minimum(ends - 1, last_sharp)]
    if model.first_gap == CLOSE_GAP:
        is_called_for = (early_share > LEAST_CLOSE_SHARE) & (late_share < 1)
    else:
        is_called_for = (fits.strength > GROUND_SIGMAS) | (abs(late_share - 1) < GROUND_MISMATCH)
    is_off_the_limits = (fits.mass > 1.01 * LIGHTEST) & (fits.mass < 0.99 * HEAVIEST)
    return is_called_for & is_off_the_limits & (error < VAGUEST_MASS * fits.mass)


def _hides_a_lighter_state(fits: Fits, ends: Array) -> Array:
    """A backward term that falls with τ, and is no small correction, is itself the ground state."""
    falls, last = fits.logs[:, -1] < fits.logs[:, 0], (np.arange(len(ends)), ends - 1)
    rest = fits.curves[last] - fits.constant - fits.ground[last]
    return falls & (np.abs(rest) > GROUND_MISMATCH * np.abs(fits.ground[last]))


def _judged(model: Model, fits: Fits, points: Points, firsts: Array, ends: Array) -> Candidates:
    """The fits of one model, in the windows from the points ``firsts`` to before ``ends``."""
    left_out = len(points.tau) - (ends - firsts)
    dof = ends - firsts - model.amplitudes - 1  # each gap has its prior
    chi2 = fits.chi2 + fits.prior_chi2
    p_value = hotelling_p_value(chi2, dof, points.independent)
    equivalent_chi2 = np.where(
        p_value > 1e-250, special.chdtri(dof, p_value), np.maximum(chi2, HOPELESS_CHI2)
    )
    spare = np.maximum(points.independent - dof, 2)
    influence = fits.influence * ((spare + dof) / spare)[:, None]
    error = np.hypot(points.error_of(influence), fits.prior_error)
    is_determined = _is_determined(model, fits, points, error, firsts, ends)
    if model.backward:
        is_determined &= ~_hides_a_lighter_state(fits, ends)
    return Candidates(
        states=np.full(len(firsts), model.states),
        excited=np.full(len(firsts), model.excited),
        thermal=np.full(len(firsts), model.thermal),
        backward=np.full(len(firsts), model.backward),
        constant=fits.constant * points.unit,
        first=points.tau[firsts],
        last=points.tau[ends - 1],
        mass=fits.mass,
        error=error,
        chi2=chi2,
        dof=dof,
        p_value=p_value,
        penalty=equivalent_chi2
        + 2 * (model.amplitudes + model.energies + left_out)
        + CONSTANT_PENALTY * model.constant,
        is_determined=is_determined,
        influence=influence,
        curve=fits.curves,
        background=fits.background,
    )


def _guesses_from(masses: Array) -> list[float]:
    """Starts for the larger models, from the masses of one state, which lie a little too high."""
    lower = np.median(masses) * np.array([0.6, 0.8, 0.9, 0.97])
    return np.unique(np.r_[masses[:: 1 + len(masses) // 6], lower]).tolist()


def _windows(tau: Array, shape: MassShape, window: Window) -> dict[int, Array]:
    """For each end, the first points of the windows."""
    count = len(tau)
    starts = np.arange(max(1, count - 1) if window.first is None else 1)
    if shape.latest_start is not None:
        starts = starts[: max(1, np.count_nonzero(tau <= shape.latest_start))]
    firsts = np.union1d(starts[:EARLY_WINDOWS], starts[:: 1 + count // LATE_WINDOWS])
    shares = OPEN_SHARES if shape.is_open and window.last is None else (1,)
    return {max(1, round(share * count)): firsts for share in shares}


def all_candidates(
    points: Points, nt: int, shape: MassShape, window: Window, close: bool = False
) -> Candidates | None:
    """None if there are too few points for any model."""
    windows = _windows(points.tau, shape, window)
    firsts = np.concatenate(list(windows.values()))
    ends = np.concatenate([np.full(len(some), end) for end, some in windows.items()])
    whitening = np.concatenate([points.whitening(some, end) for end, some in windows.items()])
    found, guesses = [], dict.fromkeys((False, True), np.geomspace(0.01, 5, BLIND_GUESSES).tolist())
    for model in models_for(shape, close):
        has_room = ends - firsts - model.amplitudes - 1 >= model.energies
        if has_room.any():
            fits = fit_states(
                model, points.mean, points.tau, nt, whitening[has_room], guesses[model.constant]
            )
            found.append(_judged(model, fits, points, firsts[has_room], ends[has_room]))
            if len(guesses[model.constant]) == BLIND_GUESSES:
                guesses[model.constant] = _guesses_from(fits.mass)
    return _joined(found) if found else None
