"""Fermion and meson masses, from pyerrors fits of the staggered shapes."""

from __future__ import annotations

import contextlib
import io
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import autograd.numpy as anp
import numpy as np

from sdcv.deferred import pe, xr
from sdcv.lattice.arrays import Array
from sdcv.pipeline.summary import means_of
from sdcv.statistics.errors import value_and_error

Shape = Callable[[Any, Any], Any]
Fitted = tuple[float, float]


@dataclass(frozen=True)
class Mass:
    """The middle window's fit, its statistical error, and how far any other window strays."""

    value: float = math.nan
    statistical: float = math.nan
    spread: float = math.nan

    @property
    def error(self) -> float:
        """Both errors, in quadrature."""
        return math.hypot(self.statistical, self.spread)


def staggered_shape(energy: Any, tau: Any, nt: int, partner: Any) -> Any:
    """exp(-Eτ) + partner·exp(-E(nt-τ)); the fermion has partner = -(-1)^τ, a boson 1."""
    return anp.exp(-energy * tau) + partner * anp.exp(-energy * (nt - tau))


def _alternating(tau: Any) -> Any:
    return 1 - 2 * (tau % 2)


def _fit(correlator: Sequence[pe.Obs], shape: Shape, guess: list[float], tau: Array) -> Fitted:
    """Parameter 1 of an uncorrelated fit at these τ, with its error; NaN if the fit fails."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        try:
            data = [correlator[t] for t in tau]
            fit = pe.least_squares(tau, data, shape, initial_guess=guess, silent=True)
        except Exception:  # pyerrors reports a fit that fails as a bare Exception
            return math.nan, math.nan
    return value_and_error(abs(fit[1]))


def _windows(nt: int, parameters: int) -> list[Array]:
    """start ≤ τ ≤ nt - start, from nt/8 (at most 4) to nt/3 (at most 10) while a fit is fixed."""
    starts = range(min(nt // 8, 4), min(nt // 3, 10, nt // 2 - parameters) + 1)
    return [np.arange(start, min(nt, nt - start + 1)) for start in starts]


def _over_windows(
    correlator: Sequence[pe.Obs], shape: Shape, guess: list[float], others: Sequence[Array] = ()
) -> Mass:
    for value in correlator:
        value.gamma_method()
    fits, checks = (
        [fit for tau in windows if np.isfinite(fit := _fit(correlator, shape, guess, tau)).all()]
        for windows in (_windows(len(correlator), len(guess)), others)
    )
    if not fits:
        return Mass()
    central, error = fits[len(fits) // 2]
    return Mass(central, error, max(abs(value - central) for value, _ in fits + checks))


def mass_guess(dataset: xr.Dataset) -> float:
    """Where the fits start: the free mass, raised by g²/4."""
    return math.asinh(dataset.attrs["mass"] + min(dataset.attrs["g2"], 2) / 4)


def fermion_mass(estimates: xr.Dataset, which: str = "improved") -> Mass:
    """Fit a [exp(-Eτ) - (-1)^τ exp(-E(nt-τ))].

    At strong coupling even and odd τ prefer different amplitudes, so the spread also covers
    the middle window's even τ alone and its odd τ alone.
    """
    correlator = means_of(estimates, which)
    nt = len(correlator)

    def shape(p: Any, tau: Any) -> Any:
        return p[0] * staggered_shape(p[1], tau, nt, -_alternating(tau))

    windows = _windows(nt, 2)
    middle = windows[len(windows) // 2]
    halves = [tau for tau in (middle[::2], middle[1::2]) if np.sum(2 * tau < nt) >= 2]
    return _over_windows(correlator, shape, [1.0, mass_guess(estimates)], halves)


def meson_mass(correlator: Sequence[pe.Obs], guess: float) -> Mass:
    """Fit a cosh M(τ - nt/2) plus the oscillating partner, b (-1)^τ cosh M'(τ - nt/2)."""
    nt = len(correlator)

    def shape(p: Any, tau: Any) -> Any:
        partner = p[2] * _alternating(tau) * staggered_shape(p[3], tau, nt, 1)
        return p[0] * staggered_shape(p[1], tau, nt, 1) + partner

    return _over_windows(correlator, shape, [correlator[0].value, guess, -1e-3, guess])


def effective_masses(correlator: Sequence[pe.Obs], fermion: bool) -> list[pe.Obs | None]:
    """For τ up to nt/2 - 2, the E whose shape gives C(τ)/C(τ+2); None where there is none."""
    nt = len(correlator)
    found: list[pe.Obs | None] = []
    for tau in range(nt // 2 - 1):
        partner = -_alternating(tau) if fermion else 1
        near, far = (
            correlator[t] + partner * correlator[nt - t] if t else 2 * correlator[0]
            for t in (tau, tau + 2)
        )

        def mismatch(energy: Any, ratio: Any, tau: int = tau, partner: int = partner) -> Any:
            shapes = [staggered_shape(energy, t, nt, partner) for t in (tau, tau + 2)]
            return anp.log(shapes[0] / shapes[1] / ratio)

        solvable = near.value > far.value > 0 and (partner > 0 or 2 * tau + 4 < nt)
        if solvable and mismatch(1e-3, near.value / far.value) < 0:
            guess = 0.5 * math.log(near.value / far.value) + 0.1
            found.append(abs(pe.roots.find_root(near / far, mismatch, guess)))
        else:
            found.append(None)
    return found
