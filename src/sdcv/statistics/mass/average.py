"""From many fits to one mass, with its error and any doubts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sdcv.deferred import pd
from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.candidates import Candidates, all_candidates
from sdcv.statistics.mass.points import Points, points_of
from sdcv.statistics.mass.result import BestFit, Doubt, MassFit, Reason
from sdcv.statistics.mass.shapes import MassShape, folded

SHORTEST_LATTICE = 7.0
"""The least E·nt. Below it, exact results show confident, wrong masses."""
SMALLEST_GAP = 6.0
"""The least gap·nt. Fits to free correlators with a closer state come out high, at a good χ²."""
LARGEST_ERROR_RATIO = 10
"""Fits to the noise at late τ keep a little weight, and their errors would swamp the average."""
LEAST_P_VALUE = 1e-3
LARGEST_RELATIVE_ERROR = 0.25
"""Beyond this the error is no longer that of a straight line through the fit."""
FEWEST_DRAWS = 25
"""With fewer independent ones, the error of the error is over 15 %."""
COLUMNS = [
    "states",
    "excited",
    "thermal",
    "first",
    "last",
    "mass",
    "error",
    "chi2",
    "dof",
    "p_value",
    "weight",
]


def _weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])


def _informative(fits: Candidates) -> Candidates:
    """Without those that merely agree with the median fit, at a far larger error."""
    mass, error = (_weighted_median(values, fits.weight) for values in (fits.mass, fits.error))
    disagrees = abs(fits.mass - mass) > 3 * fits.error
    return fits[(fits.error <= LARGEST_ERROR_RATIO * error) | disagrees]


def _doubts(
    value: float, error: float, p_value: float, points: Points, nt: int, shape: MassShape
) -> Iterator[Doubt]:
    if value * nt < SHORTEST_LATTICE:
        yield Doubt(
            Reason.SHORT_LATTICE,
            f"E·nt = {value * nt:.1f}, and below {SHORTEST_LATTICE:g} thermal states bias it by "
            f"more than its error shows. Take nt of about {2 * math.ceil(5 / value)} or more",
        )
    elif not shape.is_fermion and (shape.pair_energy - value) * nt < SMALLEST_GAP:
        yield Doubt(
            Reason.CLOSE_STATE,
            f"it lies near {shape.pair_energy:.2f}, and pulls the mass up. Take a longer lattice, "
            "or a narrower one",
        )
    if p_value < LEAST_P_VALUE:
        yield Doubt(
            Reason.BAD_FIT,
            f"the best has p = {p_value:.1g}. Check the shape and that the chains have settled, or "
            "take a longer lattice",
        )
    if error > LARGEST_RELATIVE_ERROR * value:
        yield Doubt(Reason.WEAK_SIGNAL, "take more draws")
    if points.independent < FEWEST_DRAWS:
        yield Doubt(Reason.FEW_DRAWS, f"only about {points.independent:.0f}. Take more")


def _unmeasured(reason: Reason, detail: str) -> MassFit:
    doubts = (Doubt(reason, detail),)
    return MassFit(math.nan, math.nan, math.nan, doubts, pd.DataFrame(columns=COLUMNS))


def _averaged(fits: Candidates, points: Points, nt: int, shape: MassShape) -> MassFit:
    weight, best = fits.weight, int(fits.weight.argmax())
    value = float(weight @ fits.mass)
    # The fits that count move together, so their mean shows how this mass is autocorrelated.
    statistical = points.slowness_of(weight @ fits.influence) * math.sqrt(weight @ fits.error**2)
    spread = math.sqrt(weight @ (fits.mass - value) ** 2)
    is_long = value * nt >= SHORTEST_LATTICE
    thermal = shape.thermal_shift * value * math.exp(-value * nt) if is_long else 0.0
    error = math.hypot(statistical, spread, thermal, 1e-9 * value)  # the last is rounding
    p_value, inside = float(fits.p_value[best]), points.tau >= fits.first[best]
    table = pd.DataFrame({name: getattr(fits, name) for name in COLUMNS})
    return MassFit(
        value,
        error,
        p_value,
        tuple(_doubts(value, error, p_value, points, nt, shape)),
        table.sort_values("weight", ascending=False).reset_index(drop=True),
        statistical,
        spread,
        BestFit(points.tau[inside], points.unit * fits.curve[best, inside]),
    )


def fit_mass(chains: Sequence[Array], nt: int, shape: MassShape) -> MassFit:
    """From chains (draw, τ), with τ up to nt - 1 or already folded."""
    cure = "take more draws, or check the shape"
    if (points := points_of([folded(chain, nt, shape) for chain in chains])) is None:
        return _unmeasured(Reason.NO_SIGNAL, cure)
    if (fits := all_candidates(points, nt, shape)) is None:
        return _unmeasured(
            Reason.SHORT_LATTICE, f"nt = {nt} leaves too few points. Take a longer one"
        )
    if not (usable := fits.is_determined & np.isfinite(fits.penalty)).any():
        return _unmeasured(
            Reason.NO_SIGNAL, cure + (", or take a longer lattice" if nt < 16 else "")
        )
    return _averaged(_informative(fits[usable]), points, nt, shape)
