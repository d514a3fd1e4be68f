"""From many fits to one mass, with its error."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from sdcv.deferred import pd, special
from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.advice import TRANSPOSED, misplaced_source, without_a_state, wrong_shape
from sdcv.statistics.mass.candidates import Candidates, all_candidates
from sdcv.statistics.mass.correlator import Correlator
from sdcv.statistics.mass.doubts import SHORTEST_LATTICE, doubts_about, doubts_about_the_chains
from sdcv.statistics.mass.points import Points, points_of
from sdcv.statistics.mass.result import BestFit, Doubt, MassFit, Reason
from sdcv.statistics.mass.shapes import folded
from sdcv.statistics.mass.symmetry import looks_transposed

LARGEST_ERROR_RATIO = 10
"""Fits to the noise at late τ keep a little weight, and say nothing."""
FLATTEST_STATE = 1.0
"""A state with a smaller E·nt is a constant in all but name."""
CLOSE_STATE_PENALTY = 3.4
"""A close state is possible if its best fit has a penalty at most so much above the best without
it. Its amplitude and its energy cost 4, so it must lower χ² a little. A third of plain correlators
pass this, and a higher value would widen the error of most."""
CLEAR_CONSTANT_PENALTY = 3
"""A constant rules out a close state only if it fits better by so much more."""
CLEARLY_OPEN = 10
"""A difference in the penalty by which draws show that they are not periodic."""
ROUNDING = 1e-9
"""The least relative error."""
COLUMNS = [
    "states",
    "excited",
    "thermal",
    "backward",
    "constant",
    "first",
    "last",
    "mass",
    "error",
    "chi2",
    "dof",
    "p_value",
    "weight",
]


@dataclass(frozen=True)
class Average:
    """The weighted mixture of some fits, each a normal distribution of the mass."""

    fits: Candidates
    median: float
    width: float
    """Half the distance from its 16 % to its 84 % quantile."""
    statistical: float
    """The error of a typical one of the fits."""


def _weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])


def mixture_quantiles(means: Array, errors: Array, weights: Array, shares: Array) -> Array:
    """The quantiles ``shares`` of a mixture of normal distributions, found by bisection."""
    low = np.full(len(shares), (means - 5 * errors).min())
    high = np.full(len(shares), (means + 5 * errors).max())
    for _ in range(60):
        middle = (low + high) / 2
        is_too_low = special.ndtr((middle[:, None] - means) / errors) @ weights < shares
        low, high = np.where(is_too_low, middle, low), np.where(is_too_low, high, middle)
    return middle


def _informative(fits: Candidates) -> Candidates:
    """Without those that merely agree with the median fit, at a far larger error."""
    mass, error = (_weighted_median(values, fits.weight) for values in (fits.mass, fits.error))
    disagrees = abs(fits.mass - mass) > 3 * fits.error
    return fits[(fits.error <= LARGEST_ERROR_RATIO * error) | disagrees]


def average_of(fits: Candidates, points: Points, correlator: Correlator) -> Average | None:
    """Of those fits that fix a mass. None if there are none."""
    usable = fits.is_determined & np.isfinite(fits.penalty)
    if correlator.shape.can_have_constant and correlator.shape.constant is not False:
        usable &= fits.mass * correlator.nt > FLATTEST_STATE
    if not usable.any():
        return None
    fits = _informative(fits[usable])
    # The fits that count move together, so their mean shows how this mass is autocorrelated.
    slowness = points.slowness_of(fits.weight @ fits.influence)
    errors = np.hypot(slowness * fits.error, ROUNDING * fits.mass)
    shares = special.ndtr(np.array([-1, 0, 1]))
    low, median, high = mixture_quantiles(fits.mass, errors, fits.weight, shares).tolist()
    return Average(fits, median, (high - low) / 2, _weighted_median(errors, fits.weight))


def _best_long_fit(fits: Candidates, points: Points) -> Candidates:
    """The one with most weight, of those whose window holds half of the signal or more."""
    signal = points.tau[points.tau <= points.signal_end]
    held = ((signal >= fits.first[:, None]) & (signal <= fits.last[:, None])).sum(axis=1)
    is_long = held >= min(len(signal) / 2, held.max())
    return fits[np.array([np.where(is_long, fits.penalty, np.inf).argmin()])]


def _background(best: Candidates, points: Points) -> Array:
    """On even and on odd τ it is a straight line, so it can be had between the points too."""
    tau = np.arange(points.tau[-1] + 1)
    values = np.full(len(tau), best.constant[0])
    for parity in (0, 1):
        if (known := points.tau % 2 == parity).any():
            values[parity::2] = np.interp(
                tau[parity::2], points.tau[known], points.unit * best.background[0, known]
            )
    return values


def _table(fits: Candidates) -> pd.DataFrame:
    table = pd.DataFrame({name: getattr(fits, name) for name in COLUMNS})
    return table.sort_values("weight", ascending=False).reset_index(drop=True)


def _close_state_shift(usual: Average, points: Points, correlator: Correlator) -> float:
    """How far a state just above the ground state could move the mass, if the data leave room.

    A theory that knows where its next state lies has a test of its own instead.
    """
    if correlator.shape.is_isolated or math.isfinite(correlator.shape.pair_energy):
        return 0.0
    fits = all_candidates(points, correlator.nt, correlator.shape, correlator.window, close=True)
    if fits is None or (close := average_of(fits, points, correlator)) is None:
        return 0.0
    rivals = usual.fits.penalty
    if correlator.shape.constant is None:
        rivals = rivals + (usual.fits.constant != 0) * CLEAR_CONSTANT_PENALTY
    if close.fits.penalty.min() > rivals.min() + CLOSE_STATE_PENALTY:
        return 0.0
    return abs(close.median - usual.median) + close.width


def _result_of(usual: Average, points: Points, correlator: Correlator) -> MassFit:
    value, nt, shape = usual.median, correlator.nt, correlator.shape
    prior_shift = _close_state_shift(usual, points, correlator)
    winds = not shape.is_open and value * nt >= SHORTEST_LATTICE
    thermal = shape.thermal_shift * value * math.exp(-value * nt) if winds else 0.0
    best = _best_long_fit(usual.fits, points)
    inside = (points.tau >= best.first[0]) & (points.tau <= best.last[0])
    fit = MassFit(
        value=value,
        error=math.hypot(usual.width, prior_shift, thermal),
        p_value=float(best.p_value[0]),
        doubts=(),
        models=_table(usual.fits),
        statistical=usual.statistical,
        spread=math.sqrt(max(0.0, usual.width**2 - usual.statistical**2)),
        prior_shift=prior_shift,
        best=BestFit(
            points.tau[inside],
            points.unit * best.curve[0, inside],
            _background(best, points),
            float(best.constant[0]),
        ),
    )
    return replace(fit, doubts=tuple(doubts_about(fit, points, correlator)))


def _unmeasured(doubt: Doubt) -> MassFit:
    return MassFit(math.nan, math.nan, math.nan, (doubt,), pd.DataFrame(columns=COLUMNS))


def _per_unit_of_time(fit: MassFit, step: float) -> MassFit:
    """From a fit in units of one slice."""
    names = ("value", "error", "statistical", "spread", "prior_shift")
    models = fit.models.assign(mass=fit.models["mass"] / step, error=fit.models["error"] / step)
    return replace(fit, models=models, **{name: getattr(fit, name) / step for name in names})


def _is_not_periodic(usual: Average, points: Points, correlator: Correlator) -> bool:
    """Of draws that are said to be folded: whether states with no backward twin fit far better."""
    shape, window = (
        replace(correlator.shape, name="open"),
        replace(correlator.window, last=int(points.tau[-1])),
    )
    fits = all_candidates(points, correlator.nt, shape, window)
    if fits is None or not (is_plain := fits.is_determined & ~fits.backward).any():
        return False
    return fits.penalty[is_plain].min() < usual.fits.penalty.min() - CLEARLY_OPEN


def _fitted(correlator: Correlator) -> MassFit:
    nt, shape, window = correlator.nt, correlator.shape, correlator.window
    points = points_of([folded(chain, nt, shape) for chain in correlator.chains], shape, window)
    if points is None:
        return _unmeasured(without_a_state(correlator))
    if (fits := all_candidates(points, nt, shape, window)) is None:
        if (window.first, window.last) != (None, None):
            return _unmeasured(Doubt(Reason.NO_SIGNAL, "the window has too few points. Widen it"))
        return _unmeasured(
            Doubt(Reason.SHORT_LATTICE, f"nt = {nt} leaves too few points. Take a longer one")
        )
    if (usual := average_of(fits, points, correlator)) is None:
        return _unmeasured(without_a_state(correlator))
    fit = _result_of(usual, points, correlator)
    came_folded = not shape.is_open and correlator.chains[0].shape[1] < nt
    if came_folded and correlator.origin and _is_not_periodic(usual, points, correlator):
        cure = f"it does not flatten towards τ = {nt / 2:g}. If it is not periodic, give {{shape}}"
        return replace(fit, doubts=(Doubt(Reason.WRONG_SHAPE, cure, {"shape": "open"}),))
    return fit


def fit_mass(correlator: Correlator) -> MassFit:
    """Its mass. Draws that lack the stated shape are fitted all the same, and not trusted."""
    if looks_transposed(correlator.chains[0]):
        return _unmeasured(TRANSPOSED)
    fit = replace(_per_unit_of_time(_fitted(correlator), correlator.step), correlator=correlator)
    if correlator.chains[0].shape[1] == correlator.nt and not correlator.shape.is_open:
        doubt = wrong_shape(correlator, _fitted)
    else:
        doubt = misplaced_source(correlator)
    # Other advice would not apply to draws that are misread.
    doubts = (doubt,) if doubt else fit.doubts
    return replace(fit, doubts=(*doubts_about_the_chains(correlator), *doubts))
