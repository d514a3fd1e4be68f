"""The one fit that stands for all the others in a p-value and in a figure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.candidates import Candidates
from sdcv.statistics.mass.channels import Series
from sdcv.statistics.mass.fitter import Fits
from sdcv.statistics.mass.points import Points
from sdcv.statistics.mass.terms import Terms

FEWEST_AT_THE_END = 4
"""Two even and two odd τ fix any constant and thermal terms."""


@dataclass(frozen=True)
class BestFit:
    """The fit with most weight, of those whose window holds half of the signal or more.

    A short, late window would fit anything.
    """

    series: Series
    points: Points
    fits: Fits
    row: int
    """Its place among the ``fits``."""
    is_inside: Array
    """For each point, whether it is in the window."""
    p_value: float
    constant: float
    """Its constant under a single correlator; 0 if it has none."""

    @classmethod
    def among(cls, fits: Candidates, series: Series, points: Points) -> BestFit:
        """Of the ``fits`` to these ``points``, which were taken from the ``series``."""
        signal = np.unique(points.tau[points.tau <= points.signal_end])
        held = ((signal >= fits.first[:, None]) & (signal <= fits.last[:, None])).sum(axis=1)
        best = np.where(held >= min(len(signal) / 2, held.max()), fits.penalty, np.inf).argmin()
        is_inside = (points.tau >= fits.first[best]) & (points.tau <= fits.last[best])
        constant = float(fits.constant[best] * series.unit)
        return cls(
            series,
            points,
            fits.fits[best],
            fits.row[best],
            is_inside,
            float(fits.p_value[best]),
            constant,
        )

    @property
    def tau(self) -> Array:
        """The points in its window."""
        return self.points.tau[self.is_inside]

    @property
    def curve(self) -> Array:
        """Its values there, for a single correlator."""
        terms = self.fits.terms.at(self.fits.parameters[[self.row]])[0, self.is_inside]
        return self.series.unit * terms @ self.fits.amplitudes[self.row]

    def _states_by_draw(self) -> Array:
        """(draw, point): the fitted states, as each draw would move them, to first order."""
        terms, own = self.fits.terms, [self.row]
        parameters, amplitudes = self.fits.parameters[own], self.fits.amplitudes[own]
        of_states = terms.at(parameters)[0] * ~terms.is_background
        slopes = np.hstack([terms.slopes(parameters, amplitudes)[0], of_states])
        influence = self.fits.influence(slice(None))[self.row]
        return of_states @ amplitudes[0] + self.points.deviations @ (slopes @ influence).T

    def states_alone(self, number: int) -> tuple[Array, Array]:
        """One series without the fit's constant and thermal terms.

        Each draw loses its own: what the states leave over at the end of the window. So their noise
        goes with them, and the uncertainty of the states stays.

        Returns:
            The draws (draw, τ), one chain after another; and the fit (τ,), NaN outside its window.
        """
        terms, draws = self.fits.terms, np.concatenate(self.series.chains)[:, number]
        (own,), states = (
            np.nonzero(self.is_inside & (self.points.series == number)),
            self._states_by_draw(),
        )
        curve = np.full(draws.shape[1], np.nan)
        curve[self.points.tau[own]] = states.mean(axis=0)[own]

        tau = np.arange(draws.shape[1])
        places = terms.places._replace(tau=tau, series=np.full(len(tau), number))
        patterns = Terms(terms.model, places).at(self.fits.parameters[[self.row]])[0][
            :, terms.is_background
        ]
        end = own[-max(FEWEST_AT_THE_END, len(own) // 4) :]
        left_over = draws[:, self.points.tau[end]] - states[:, end]
        if not patterns.size:
            return draws, curve
        return draws - left_over @ (
            patterns @ np.linalg.pinv(patterns[self.points.tau[end]])
        ).T, curve
