"""The study's masses: several ensembles side by side, and beside exact values."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.figures.masses import draw_mass, key_below
from sdcv.figures.style import (
    legend_above,
    panels,
    points,
    styled,
    title_of,
)
from sdcv.pipeline.datasets import Datasets


def _columns(analyses: Datasets, rows: int) -> Figure:
    figure, grid = panels(rows, len(analyses), height=0.6 + 1.9 * rows, sharex="col")
    for column, analysis in enumerate(analyses):
        method, own = analysis.attrs["method"], grid[column :: len(analyses)]
        channels = (
            ("fermion raw", "raw", "raw fermion"),
            ("fermion improved", method, method),
            ("meson", "generator8", "raw pion"),
        )
        for axes, (channel, look, name) in zip(own, channels, strict=False):
            draw_mass(axes, analysis.sel(channel=channel), look, name)
            axes.set_xlabel(axes.get_xlabel() if axes is own[-1] else "")
        own[0].set_title(title_of(analysis) + "\n")
    figure.align_ylabels()
    key_below(figure)
    return figure


@styled
def fermion(analyses: Datasets) -> Figure:
    """The fermion, raw and improved, a column for each ensemble."""
    return _columns(analyses, 2)


@styled
def with_pion(analyses: Datasets) -> Figure:
    """The same, and the raw pion below."""
    return _columns(analyses, 3)


def _draw_pair(axes: Axes, masses: xr.Dataset) -> None:
    """The raw and the improved mass of one particle, each over the p-value of its fit."""
    if np.isfinite(exact := masses["exact"].item()):
        axes.axhline(exact, color="black", linewidth=0.7, label="exact")
    points(axes, 0, masses, "raw_mass", "raw", markerfacecolor="white")
    points(axes, 1, masses, "mass", "generator", label="improved", markersize=2.5)
    axes.set_xticks([0, 1], [f"{masses[name].item():.2f}" for name in ("raw_p_value", "p_value")])
    axes.set_xlim(-0.7, 1.7)
    axes.set_xlabel(
        "$p$; not both trusted" if masses["warning"].item() else "$p$ of the fit", fontsize=7.5
    )
    axes.margins(y=0.15)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.tick_params(labelsize=7)


@styled
def spectrum(analysis: xr.Dataset) -> Figure:
    """A panel for each ensemble and particle, each at its own scale."""
    keys = list(dict.fromkeys(analysis["key"].values))
    figure, grid = panels(2, len(keys), height=3.8)
    for index in range(analysis.sizes["point"]):
        masses = analysis.isel(point=index)
        key, particle = masses["key"].item(), masses["particle"].item()
        column = keys.index(key)
        axes = grid[column + len(keys) * (particle == "pion")]
        _draw_pair(axes, masses)
        if particle != "pion":
            size, g2, mass = key[1:].replace("gsq", "").replace("_m", "_").split("_")
            axes.set_title(f"{size.replace('x', '×')}\n$g^2={g2}$, $m={mass}$", fontsize=7.5)
        axes.set_ylabel(f"{particle} mass", fontsize=7.5, labelpad=1)
    legend_above(figure, grid[0], 3)
    return figure
