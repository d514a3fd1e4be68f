"""Effective masses under their fits, and masses beside exact ones."""

from __future__ import annotations

import textwrap

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.figures.style import (
    COLUMN,
    LOOKS,
    band,
    legend_above,
    panels,
    points,
    styled,
    tau_axis,
    title_of,
)
from sdcv.pipeline.datasets import Datasets
from sdcv.statistics.formatting import with_error
from sdcv.statistics.mass.result import Reason

SHORT_REASONS = {
    Reason.SHORT_LATTICE: "lattice too short",
    Reason.CLOSE_STATE: "close excited state",
}
ARROW_MARGIN = 0.08
"""The share of a panel's height, at its top and at its bottom, that is kept for the arrows."""


def _described(fit: xr.Dataset) -> str:
    text = with_error(fit["fitted"].item(), fit["fitted_error"].item())
    text += f", $p$ = {p:.2g}" if np.isfinite(p := fit["p_value"].item()) else ""
    reason = fit["reason"].item()
    return f"{text}, {SHORT_REASONS.get(reason, 'not trusted')}" if reason else text


def _limits(fit: xr.Dataset) -> tuple[float, float] | None:
    """Around the mass and the better half of the points."""
    values = fit["effective"].values
    errors = fit["effective_error"].values
    mass = fit["fitted"].item()
    if not (known := np.isfinite(values + errors)).any():
        return None
    values, errors, width = values[known], errors[known], 1.5 * fit["fitted_error"].item()
    if not np.isfinite(mass):
        mass, width = float(np.median(values)), 0.0
    reach = np.abs(values - mass) + errors
    near = reach <= 1.5 * np.percentile(reach, 60)
    low = (values - errors)[near].min(initial=mass - width)
    high = (values + errors)[near].max(initial=mass + width)
    return (low - 0.2 * (high - low), high + 0.2 * (high - low)) if high > low else None


def _draw_points(axes: Axes, fit: xr.Dataset, look: str) -> None:
    """An arrow stands for a point off the scale. One whose error fills the panel is left out."""
    low, high = axes.get_ylim()
    values, errors = fit["effective"].values, fit["effective_error"].values
    is_sharp = errors < (high - low) / 2
    margin = ARROW_MARGIN * (high - low)
    is_above, is_below = values > high - margin, values < low + margin
    shown = fit.isel(tau=is_sharp & ~is_above & ~is_below)
    points(axes, shown["tau"], shown, "effective", look, markersize=2, elinewidth=0.6)
    for arrow, is_off, height in (
        (r"$\uparrow$", is_above, high - margin),
        (r"$\downarrow$", is_below, low + margin),
    ):
        tau = fit["tau"].values[is_sharp & is_off]
        axes.plot(
            tau,
            np.full(len(tau), height),
            linestyle="none",
            marker=arrow,
            color=LOOKS[look][0],
            markersize=6,
            markeredgewidth=0.3,
        )


def draw_mass(axes: Axes, fit: xr.Dataset, look: str, name: str) -> None:
    """One effective mass at its own scale, with the mass as a band and the best fit as a line."""
    band(axes, fit, "fitted", look)
    axes.plot(fit["tau"], fit["curve"], color="black", linewidth=0.7, zorder=4)
    if limits := _limits(fit):
        axes.set_ylim(*limits)
        _draw_points(axes, fit, look)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.tick_params(top=False)
    axes.set_ylabel("effective mass")
    axes.set_title(f"{name}: {_described(fit)}", fontsize=8, loc="left")
    tau_axis(axes)


def key_below(figure: Figure) -> None:
    """Say what draw_mass shows."""
    text = (
        "Band: the mass and its error. Line: the best fit, whose thermal terms and constant are "
        "taken off the points. Arrows: points off the scale. Points with errors taller than the "
        "panel are left out."
    )
    letters = 100 if figure.get_figwidth() > COLUMN else 68
    figure.supxlabel(textwrap.fill(text, letters), fontsize=7)


@styled
def effective_mass(analysis: xr.Dataset) -> Figure:
    """Each channel in a panel of its own."""
    names = analysis["channel"].values
    figure, grid = panels(len(names), height=0.8 + 2.1 * len(names), sharex=True)
    for axes, name, look in zip(grid[::-1], names[::-1], ("generator", "raw"), strict=False):
        draw_mass(axes, analysis.sel(channel=name), look, name)
        axes.label_outer()
    key_below(figure)
    return figure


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
