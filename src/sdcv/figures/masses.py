"""Effective masses under their fits, and masses beside exact ones."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.figures.style import (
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


def draw_mass(axes: Axes, channels: list[tuple[xr.Dataset, str, str]]) -> None:
    """The last channel's best fit is the line, its mass the band, and its errors set the scale."""
    fit, look, _ = channels[-1]
    band(axes, fit, "fitted", look)
    axes.plot(fit["tau"], fit["curve"], color="black", linewidth=0.7, zorder=4, label="best fit")
    for (one, colour, name), shift in zip(reversed(channels), (0, -0.2), strict=False):
        style = (
            {"markerfacecolor": "white", "elinewidth": 0.4, "zorder": 2} if shift else {"zorder": 3}
        )
        points(
            axes,
            one["tau"].values + shift,
            one,
            "effective",
            colour,
            label=f"{name}: {_described(one)}",
            markersize=2,
            **style,
        )
    values, errors, mass = (
        fit["effective"].values,
        fit["effective_error"].values,
        fit["fitted"].item(),
    )
    if np.isfinite(mass) and np.isfinite(values).any():
        reach = 1.5 * np.nanpercentile(np.abs(values - mass) + errors, 65)
        near, width = np.abs(values - mass) + errors <= reach, 2 * fit["fitted_error"].item()
        low = (values - errors)[near].min(initial=mass - width)
        high = (values + errors)[near].max(initial=mass + width)
        axes.set_ylim(low - 0.2 * (high - low), high + 0.2 * (high - low))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_ylabel("effective mass")
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.1, fontsize=7.5, labelspacing=0.2
    )
    tau_axis(axes)


def draw_residual(axes: Axes, fit: xr.Dataset, look: str) -> None:
    """The effective mass about the best fit, where errors far below the band's can be seen."""
    rest = fit.assign(effective=fit["effective"] - fit["curve"])
    axes.axhline(0, color="black", linewidth=0.7)
    points(axes, fit["tau"], rest, "effective", look, markersize=2)
    axes.set_ylabel("improved − fit")
    axes.ticklabel_format(axis="y", scilimits=(-3, 3), useMathText=True)
    tau_axis(axes)


def effective_mass(analysis: xr.Dataset) -> Figure:
    """Each channel in a panel of its own, at its own scale."""
    names = analysis["channel"].values
    figure, grid = panels(len(names), height=0.6 + 2.2 * len(names), sharex=True)
    for axes, name, look in zip(grid[::-1], names[::-1], ("generator", "raw"), strict=False):
        draw_mass(axes, [(analysis.sel(channel=name), look, name)])
        axes.label_outer()
    return figure


def _fermion(axes: Axes, analysis: xr.Dataset) -> None:
    method = analysis.attrs["method"]
    raw, improved = (analysis.sel(channel=f"fermion {which}") for which in ("raw", "improved"))
    draw_mass(axes, [(raw, "raw", "raw fermion"), (improved, method, method)])
    axes.set_title(title_of(analysis), pad=36)


def fermion(analyses: Datasets) -> Figure:
    """The fermion, raw and improved, a column for each ensemble."""
    figure, grid = panels(2, len(analyses), height=4.4, sharex="col", height_ratios=(2, 1))
    for top, bottom, analysis in zip(grid, grid[len(analyses) :], analyses, strict=False):
        _fermion(top, analysis)
        top.set_xlabel("")
        draw_residual(bottom, analysis.sel(channel="fermion improved"), analysis.attrs["method"])
    figure.align_ylabels()
    return figure


def with_pion(analyses: Datasets) -> Figure:
    """The same, and the raw pion below."""
    figure, grid = panels(2, len(analyses), height=5.6)
    for top, bottom, analysis in zip(grid, grid[len(analyses) :], analyses, strict=False):
        _fermion(top, analysis)
        draw_mass(bottom, [(analysis.sel(channel="meson"), "generator8", "raw pion")])
    return figure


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
            xticks=[],
            xlabel=f"$p$ = {one['p_value'].item():.2g}"
            + ", not trusted" * bool(one["warning"].item()),
        )
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.tick_params(labelsize=7)
        if particle != "pion":
            size, g2, mass = key[1:].replace("gsq", "").replace("_m", "_").split("_")
            axes.set_title(f"{size.replace('x', '×')}\n$g^2={g2}$, $m={mass}$", fontsize=7.5)
        if key == keys[0]:
            axes.set_ylabel(f"{particle} mass")
    legend_above(figure, grid[0], 3)
    return figure
