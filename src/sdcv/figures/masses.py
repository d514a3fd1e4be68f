"""Effective masses under their fits, and masses beside exact ones."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.figures.style import (
    COLUMN,
    band,
    legend_above,
    panels,
    points,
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


def _described(fit: xr.Dataset) -> str:
    text = with_error(fit["fitted"].item(), fit["fitted_error"].item())
    text += f", $p$ = {p:.2g}" if np.isfinite(p := fit["p_value"].item()) else ""
    reason = fit["reason"].item()
    return f"{text}, {SHORT_REASONS.get(reason, 'not trusted')}" if reason else text


def _limits(fit: xr.Dataset) -> tuple[float, float] | None:
    """Around the mass and the better half of the points."""
    values, errors, mass = (
        fit["effective"].values,
        fit["effective_error"].values,
        fit["fitted"].item(),
    )
    if not (known := np.isfinite(values + errors)).any():
        return None
    values, errors, width = values[known], errors[known], 1.5 * fit["fitted_error"].item()
    if not np.isfinite(mass):
        mass, width = float(np.median(values)), 0.0
    reach = np.abs(values - mass) + errors
    near = reach <= 1.5 * np.percentile(reach, 60)
    low, high = (
        (values - errors)[near].min(initial=mass - width),
        (values + errors)[near].max(initial=mass + width),
    )
    return (low - 0.2 * (high - low), high + 0.2 * (high - low)) if high > low else None


def draw_mass(axes: Axes, fit: xr.Dataset, look: str, name: str) -> None:
    """One effective mass at its own scale, with the mass as a band and the best fit as a line.

    A point whose error bar would fill the panel says nothing, and is left out.
    """
    band(axes, fit, "fitted", look)
    axes.plot(fit["tau"], fit["curve"], color="black", linewidth=0.7, zorder=4)
    shown = fit
    if limits := _limits(fit):
        axes.set_ylim(*limits)
        shown = fit.isel(tau=fit["effective_error"].values < (limits[1] - limits[0]) / 2)
    points(axes, shown["tau"], shown, "effective", look, markersize=2, elinewidth=0.6)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_ylabel("effective mass")
    axes.set_title(f"{name}: {_described(fit)}", fontsize=8, loc="left")
    tau_axis(axes)


def key_below(figure: Figure) -> None:
    """Say what draw_mass shows."""
    text = (
        "Band: the mass. Line: the best fit, whose thermal terms and constant\n"
        "are taken off the points. Errors taller than a panel are left out."
    )
    figure.supxlabel(
        text.replace("\n", " ") if figure.get_figwidth() > COLUMN else text, fontsize=7
    )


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


def fermion(analyses: Datasets) -> Figure:
    """The fermion, raw and improved, a column for each ensemble."""
    return _columns(analyses, 2)


def with_pion(analyses: Datasets) -> Figure:
    """The same, and the raw pion below."""
    return _columns(analyses, 3)


def spectrum(analysis: xr.Dataset) -> Figure:
    """A panel for each ensemble and particle, each at its own scale."""
    keys = list(dict.fromkeys(analysis["key"].values))
    figure, grid = panels(2, len(keys), height=3.8)
    for index in range(analysis.sizes["point"]):
        one = analysis.isel(point=index)
        key, particle = one["key"].item(), one["particle"].item()
        axes = grid[keys.index(key) + len(keys) * (particle == "pion")]
        if np.isfinite(exact := one["exact"].item()):
            axes.axhline(exact, color="black", linewidth=0.7, label="exact")
        points(axes, 0, one, "raw_mass", "raw", markerfacecolor="white")
        points(axes, 1, one, "mass", "generator", label="improved", markersize=2.5)
        axes.set(
            xlim=(-0.7, 1.7),
            xticks=[0, 1],
            xticklabels=["raw", "improved"],
            xlabel=f"$p$ = {one['p_value'].item():.2g}"
            + "\nnot both trusted" * bool(one["warning"].item()),
        )
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.tick_params(labelsize=7)
        if particle != "pion":
            size, g2, mass = key[1:].replace("gsq", "").replace("_m", "_").split("_")
            axes.set_title(f"{size.replace('x', '×')}\n$g^2={g2}$, $m={mass}$", fontsize=7.5)
        axes.set_ylabel(f"{particle} mass", fontsize=7.5, labelpad=1)
    legend_above(figure, grid[0], 3)
    return figure
