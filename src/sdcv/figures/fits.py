"""The figure of mass fits, to one correlator or to several."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from sdcv.deferred import Axes, Figure
from sdcv.errors import InputError
from sdcv.figures.masses import effective_mass
from sdcv.figures.style import LOOKS, as_text, legend_above, panels, styled, tau_axis, write_below
from sdcv.pipeline.mass import analysis_of
from sdcv.statistics.formatting import with_error
from sdcv.statistics.mass.effective import effective_masses_of
from sdcv.statistics.mass.result import MassFit

LOOSEST = 0.1
"""A point whose error is more than this share of the panel's height is left out."""
OFFSET = 0.12
"""In τ, between the points of two correlators."""
ORDER = ("generator", "raw", "dense", "scan", "lasso", "perturbative", "generator8")


def draw_several(axes: Axes, fit: MassFit, name: str = "mass") -> None:
    """The effective mass of each correlator or eigenvector, over a band for each fitted state."""
    masses = effective_masses_of(fit) if fit.channels else {}
    typical = [
        np.median(found[:, 0][np.isfinite(found[:, 0])][:4])
        for found, _ in masses.values()
        if np.isfinite(found).any()
    ]
    heights = [*typical, *fit.states["energy"][: len(masses)]] or [1.0]
    margin = 0.25 * (max(heights) - min(heights)) + 0.03 * max(heights)
    low, high = min(heights) - margin, max(heights) + margin
    for number, ((channel, (found, curve)), look) in enumerate(
        zip(masses.items(), itertools.cycle(ORDER))
    ):
        (colour, marker), tau = LOOKS[look], np.arange(len(found)) + 1 + OFFSET * number
        is_shown, label = found[:, 1] < LOOSEST * (high - low), as_text(channel)
        axes.errorbar(
            tau[is_shown],
            *found[is_shown].T,
            color=colour,
            marker=marker,
            markersize=2,
            elinewidth=0.6,
            linestyle="none",
            label=label,
        )
        end = 1 + np.flatnonzero(is_shown).max(initial=-1)
        axes.plot(tau[:end], curve[:end], color=colour, linewidth=0.6)
    for energy, error in fit.states[["energy", "energy_error"]].to_numpy():
        axes.axhspan(energy - error, energy + error, color="black", alpha=0.15, linewidth=0)
        axes.axhline(energy, color="black", linewidth=0.5)
    quality = f"$p$ = {fit.p_value:.2g}" if fit.trusted else "not trusted"
    axes.set_title(f"{name}: {with_error(fit.value, fit.error)}, {quality}", fontsize=8, loc="left")
    axes.set(ylim=(low, high), ylabel="effective mass")
    tau_axis(axes)


def key_of_several(figure: Figure, fit: MassFit) -> None:
    """Write under the ``figure`` what ``draw_several`` shows of this ``fit``."""
    basis = fit.best.series.basis if fit.best else None
    points = (
        f"the eigenvectors of the matrix at $\\tau_0$ = {basis.time}"
        if basis
        else "each correlator"
    )
    text = (
        f"Points: {points}, less the fit's thermal terms and constant; those with large errors are "
        "left out. Coloured lines: the best fit. Grey: the fitted energies and their errors."
    )
    write_below(figure, text)


@styled
def _several(fit: MassFit) -> Figure:
    figure, (axes,) = panels(height=3.7)
    draw_several(axes, fit)
    legend_above(figure, axes, 4)
    key_of_several(figure, fit)
    return figure


def figure_of_fits(fits: Mapping[str, MassFit]) -> Figure:
    """A panel for each named fit of one correlator, or the figure of one fit to several."""
    for fit in fits.values():
        if fit.channels is None:
            raise InputError(f"there is no fit to draw: {fit.warning}")
        if list(fit.channels) != [""]:
            return _several(fit)
    return effective_mass(analysis_of(fits))
