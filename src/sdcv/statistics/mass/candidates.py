"""Every model in every window, each with the penalty that sets its weight.

The penalty is χ² + 3k + 2n, for k parameters and n points left out (after Jay and Neil,
arXiv:2008.01069). A covariance from N independent draws is noisy. So χ² is read as Hotelling's T²
and converted, and an error grows by N/(N - dof).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.channels import Series
from sdcv.statistics.mass.correlator import Correlator
from sdcv.statistics.mass.fitter import HEAVIEST, LIGHTEST, Fits, fit_model
from sdcv.statistics.mass.models import models_for
from sdcv.statistics.mass.points import Points
from sdcv.statistics.mass.shapes import MassShape, Window
from sdcv.statistics.mass.terms import Places, Terms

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
PARAMETER_COST, POINT_COST = 3, 2
"""Akaike's criterion has 2 for both. But there are many larger models for each small one, and at 2
their joint weight widens the error beyond the scatter of the mass."""
CONSTANT_COST = 2
"""Less than another parameter, since a small constant that is missed biases the mass most."""
HOPELESS_CHI2 = 2000
"""Stands in for a χ² whose p-value is too small to compute."""


@dataclass(frozen=True)
class Candidates:
    """Fits, along axis 0 of every array."""

    fits: Array
    """The Fits that each is one of."""
    row: Array
    """Its place in those."""
    constant: Array
    """That under the leading series; 0 in a model that has none."""
    first: Array
    last: Array
    mass: Array
    error: Array
    chi2: Array
    """It includes the priors' χ²."""
    dof: Array
    p_value: Array
    penalty: Array
    is_determined: Array
    """Whether the data call for its ground state, which could otherwise have any mass."""
    influence: Array
    """(fit, point): how its mass moves with the correlator."""

    def __getitem__(self, kept: Array) -> Candidates:
        return Candidates(*(getattr(self, field.name)[kept] for field in fields(self)))

    @property
    def weight(self) -> Array:
        """exp(-penalty/2), normalised."""
        weights = np.exp((self.penalty.min() - self.penalty) / 2)
        return weights / weights.sum()


def joined(parts: Sequence[Candidates]) -> Candidates:
    """All their fits."""
    names = [field.name for field in fields(Candidates)]
    return Candidates(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def hotelling_p_value(chi2: Array, dof: Array, independent_draws: float) -> Array:
    """The p-value of a χ² whose covariance matrix was estimated from the same draws."""
    spare = np.maximum(independent_draws - dof, 2)
    return special.fdtrc(dof, spare, chi2 * spare / (dof * (spare + dof - 1)))


def _is_determined(fits: Fits, points: Points, error: Array, firsts: Array, ends: Array) -> Array:
    """Whether the data call for each fit's ground state, by its amplitudes or by its share."""
    terms, each = fits.terms, np.arange(len(ends))
    is_ground, leading = terms.curve_of == 0, np.flatnonzero(points.series == points.lead)
    is_sharp = np.abs(points.mean[leading]) > SHARP_SIGMAS * points.errors[leading]
    first, last = (
        leading[np.searchsorted(leading, firsts)],
        leading[np.searchsorted(leading, ends) - 1],
    )
    late = np.minimum(last, leading[is_sharp].max(initial=leading[0]))
    with np.errstate(all="ignore"):
        parts = terms.at(fits.parameters) * fits.amplitudes[:, None]
        ground = parts[..., is_ground].sum(axis=2)
        shares = ground / (parts.sum(axis=2) - _constants(fits, points.lead)[:, None])
        errors = np.linalg.norm(fits.response[:, fits.parameters.shape[1] :], axis=2)
        strength = np.abs(fits.amplitudes / errors)[:, is_ground].max(axis=1)
    if terms.model.is_close:
        is_called_for = (shares[each, first] > LEAST_CLOSE_SHARE) & (shares[each, late] < 1)
    else:
        is_called_for = (strength > GROUND_SIGMAS) | (abs(shares[each, late] - 1) < GROUND_MISMATCH)
    if terms.model.backward:
        # A backward term that falls with τ, and is no small correction, is itself the ground state.
        falls = fits.parameters[:, terms.model.energies - 1] < fits.parameters[:, 0]
        is_called_for &= ~(falls & (abs(1 / shares[each, last] - 1) > GROUND_MISMATCH))
    is_off_the_limits = (fits.mass > 1.01 * LIGHTEST) & (fits.mass < 0.99 * HEAVIEST)
    return is_called_for & is_off_the_limits & (error < VAGUEST_MASS * fits.mass)


def _constants(fits: Fits, series: int) -> Array:
    """Each fit's constant in that series. The constants are the last terms."""
    if not fits.terms.model.constant:
        return np.zeros(len(fits.chi2))
    return fits.amplitudes[:, series - fits.terms.places.series_count]


def noisy_covariance_factor(dof: Array, points: Points) -> Array:
    """N/(N - dof), by which an error grows since its covariance is from the same N draws."""
    spare = np.maximum(points.independent - dof, 2)
    return (spare + dof) / spare


def _judged(fits: Fits, points: Points, firsts: Array, ends: Array) -> Candidates:
    """The fits of one model, in the windows from the points ``firsts`` to before ``ends``."""
    model, count = fits.terms.model, len(points.tau)
    dof = ends - firsts - fits.amplitudes.shape[1] - 1  # each other parameter has its prior
    p_value = hotelling_p_value(fits.chi2, dof, points.independent)
    equivalent_chi2 = np.where(
        p_value > 1e-250, special.chdtri(dof, p_value), np.maximum(fits.chi2, HOPELESS_CHI2)
    )
    influence = fits.influence(0) * (fits.mass * noisy_covariance_factor(dof, points))[:, None]
    of_priors = fits.mass * np.linalg.norm(fits.response[:, 0, count:], axis=1)
    error = np.hypot(points.error_of(influence), of_priors)
    constants, left_out = model.constant * fits.terms.places.series_count, count - (ends - firsts)
    cost = PARAMETER_COST * (fits.response.shape[1] - constants) + CONSTANT_COST * constants
    return Candidates(
        fits=np.full(len(firsts), fits, object),
        row=np.arange(len(firsts)),
        constant=_constants(fits, points.lead),
        first=points.tau[firsts],
        last=points.tau[ends - 1],
        mass=fits.mass,
        error=error,
        chi2=fits.chi2,
        dof=dof,
        p_value=p_value,
        penalty=equivalent_chi2 + cost + POINT_COST * left_out,
        is_determined=_is_determined(fits, points, error, firsts, ends),
        influence=influence,
    )


def _guesses_from(masses: Array) -> Array:
    """Starts for the larger models, from the masses of one state, which lie a little too high."""
    lower = np.median(masses) * np.array([0.6, 0.8, 0.9, 0.97])
    return np.unique(np.r_[masses[:: 1 + len(masses) // 6], lower])[:, None]


def _matrix_guesses(energies: Array) -> Array:
    """E and the gaps from the eigenvalue problem, whose energies may be off in either direction."""
    gaps = np.maximum(np.diff(energies, prepend=0), 10 * LIGHTEST)
    return np.outer([0.7, 0.85, 1, 1.15], gaps).clip(LIGHTEST, HEAVIEST)


def _windows(points: Points, shape: MassShape, window: Window) -> dict[int, Array]:
    """For each end, the first points of the windows. A window has every series at its τ."""
    tau = np.unique(points.tau)
    starts = np.arange(max(1, len(tau) - 1) if window.first is None else 1)
    if shape.latest_start is not None:
        starts = starts[: max(1, np.count_nonzero(tau <= shape.latest_start))]
    firsts = tau[np.union1d(starts[:EARLY_WINDOWS], starts[:: 1 + len(tau) // LATE_WINDOWS])]
    shares = OPEN_SHARES if shape.is_open and window.last is None else (1,)
    lasts = [tau[max(1, round(share * len(tau))) - 1] for share in shares]
    return {
        int(np.searchsorted(points.tau, last, "right")): np.searchsorted(points.tau, firsts)
        for last in lasts
    }


def all_candidates(
    series: Series, points: Points, correlator: Correlator, close: bool = False
) -> Candidates | None:
    """Every model in every window that has room for it; None if there is none.

    Args:
        series: what the ``points`` are taken from.
        points: with their covariance.
        correlator: any of those that are fitted, for the extent, the shape and the window.
        close: fit the models with a close state instead.
    """
    windows = _windows(points, correlator.shape, correlator.window)
    firsts = np.concatenate(list(windows.values()))
    ends = np.concatenate([np.full(len(some), end) for end, some in windows.items()])
    whitening = np.concatenate([points.whitening(some, end) for end, some in windows.items()])
    places = Places(points.tau, points.series, series.pairs, len(series.names), correlator.nt)

    basis, blind = series.basis, np.geomspace(0.01, 5, BLIND_GUESSES)[:, None]
    resolved = "".join("o" if one else "s" for one in basis.alternates) if basis else ""
    guesses = dict.fromkeys((False, True), _matrix_guesses(basis.energies) if basis else blind)
    found = []
    for model in models_for(correlator.shape, resolved, basis.size if basis else 0, close):
        terms = Terms(model, places)
        has_room = ends - firsts - len(terms.each) - 1 > len(terms.priors[0])
        if has_room.any():
            fits = fit_model(terms, points.mean, whitening[has_room], guesses[model.constant])
            found.append(_judged(fits, points, firsts[has_room], ends[has_room]))
            if guesses[model.constant] is blind:
                guesses[model.constant] = _guesses_from(fits.mass)
    return joined(found) if found else None
