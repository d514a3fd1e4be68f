"""The η, raw and improved, with its fit."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.figures.style import legend_above, panels, points, styled, tau_axis, title_of
from sdcv.pipeline.datasets import Datasets
from sdcv.pipeline.mass import mass_of
from sdcv.pipeline.summary import summarize
from sdcv.statistics.formatting import with_error

LAST_TAU = 10
OFFSET = 0.12
"""Raw points stand so far left of their τ, and improved ones so far right."""


def _draw_eta(axes: Axes, estimates: xr.Dataset) -> tuple[float, float]:
    """-η(τ) without the fit's constant. Returns the range in which the improved points lie."""
    fit = mass_of(estimates)
    constant = fit.best.constant if fit.best else 0.0
    shown = summarize(estimates).sel(tau=slice(1, min(LAST_TAU, estimates.attrs["nt"] // 2)))
    shown = shown.assign({name: constant - shown[name] for name in ("raw_mean", "mean")})
    tau = shown["tau"]
    points(axes, tau - OFFSET, shown, "raw_mean", "raw", markerfacecolor="white", elinewidth=0.5)
    points(axes, tau + OFFSET, shown, "mean", "generator", label="improved", markersize=2.5)
    if fit.best:
        inside = np.isin(fit.best.tau, tau)
        curve = constant - fit.best.curve[inside]
        axes.plot(fit.best.tau[inside] + OFFSET, curve, "k-", linewidth=0.7, label="best fit")
    quality = f"$p$ = {fit.p_value:.2g}" if fit.trusted else "not trusted"
    mass = with_error(fit.value, fit.error)
    axes.set_title(f"{title_of(estimates)}\n$m_\\eta$ = {mass}, {quality}", fontsize=7.5)
    tau_axis(axes)
    return float(shown["mean_error"].min()) / 3, 2 * float(abs(shown["mean"]).max())


@styled
def eta(analyses: Datasets) -> Figure:
    """From estimates: -η(τ) on a logarithmic axis, a panel for each ensemble."""
    figure, row = panels(columns=len(analyses), height=3.0, sharey=True)
    lows, highs = zip(*map(_draw_eta, row, analyses), strict=True)
    row[0].set(yscale="log", ylim=(min(lows), max(highs)))
    row[0].set_ylabel(r"$-\eta(\tau)$, less the fit's constant")
    legend_above(figure, row[0], 3)
    return figure
