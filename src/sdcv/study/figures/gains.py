"""Gains of the methods against τ, the coupling, the volume and the fitting draws."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.pipeline.datasets import Chains
from sdcv.study.figures.style import (
    gain_axis,
    legend_above,
    panels,
    plain_log,
    points,
    tau_axis,
    title_of,
)


def _curves(axes: Axes, analysis: xr.Dataset, along: str) -> None:
    for method in analysis["method"].values:
        line = analysis.sel({"method": method})
        points(axes, line[along], line, "gain", method, linestyle="-", elinewidth=0.5, markersize=3)
    axes.set_title(title_of(analysis))


def _lines(axes: Axes, analysis: xr.Dataset, along: str) -> None:
    for method in dict.fromkeys(analysis["method"].values):
        line = analysis.isel(point=analysis["method"].values == method).sortby(along)
        points(axes, line[along], line, "gain", method, linestyle="-")
    gain_axis(axes)
    plain_log(axes, "x")


def against_tau(analyses: Chains) -> Figure:
    """Every method, a panel for each ensemble."""
    figure, row = panels(columns=len(analyses), height=2.9)
    for axes, analysis in zip(row, analyses, strict=True):
        _curves(axes, analysis, "tau")
        gain_axis(axes, "gain")
        tau_axis(axes)
    legend_above(figure, row[0], 6)
    return figure


def against_coupling(analysis: xr.Dataset) -> Figure:
    """One lattice and mass, from weak to strong coupling."""
    figure, (axes,) = panels()
    _lines(axes, analysis, "g2")
    first = {name: analysis[name].values[0] for name in ("nt", "nx", "mass")}
    axes.set(xlabel="$g^2$", title=r"${nt}\times{nx}$, $m={mass:g}$".format(**first))
    axes.legend()
    return figure


def against_volume(analysis: xr.Dataset) -> Figure:
    """A panel for each coupling and mass."""
    pairs = list(zip(analysis["g2"].values, analysis["mass"].values, strict=True))
    distinct = list(dict.fromkeys(pairs))
    figure, row = panels(columns=len(distinct))
    for axes, pair in zip(row, distinct, strict=True):
        chosen = analysis.isel(point=[other == pair for other in pairs])
        _lines(axes, chosen, "nt")
        axes.set(xlabel="$L$", title="$g^2={:g}$, $m={:g}$".format(*pair))
        axes.set_xticks(np.unique(chosen["nt"]))
    legend_above(figure, row[0], 4)
    return figure


def against_draws(analysis: xr.Dataset) -> Figure:
    """Every method, with a line at the dense fit's 4V coefficients."""
    figure, (axes,) = panels(height=3.2)
    _curves(axes, analysis, "fitting_draws")
    axes.axvline(
        4 * analysis.attrs["nt"] * analysis.attrs["nx"], color="grey", ls="--", label="$4V$"
    )
    axes.set_xlabel("fitting draws")
    gain_axis(axes)
    plain_log(axes, "x")
    legend_above(figure, axes, 3)
    return figure


def against_quartic(analysis: xr.Dataset) -> Figure:
    """The φ⁴ correlator."""
    figure, (axes,) = panels()
    _lines(axes, analysis, "quartic")
    first = {name: analysis[name].values[0] for name in ("nt", "nx", "mass2")}
    axes.set(
        xlabel=r"$\lambda$", title=r"$\phi^4$, ${nt}\times{nx}$, $m^2={mass2:g}$".format(**first)
    )
    axes.legend()
    return figure
