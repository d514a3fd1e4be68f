"""The η, raw and improved, with its fit."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Figure
from sdcv.figures.style import legend_above, panels, points, tau_axis, title_of
from sdcv.pipeline.datasets import Datasets
from sdcv.pipeline.mass import mass_of
from sdcv.pipeline.summary import summarize
from sdcv.statistics.formatting import with_error

LAST_TAU = 10


def eta(analyses: Datasets) -> Figure:
    """From estimates: -η(τ) on a logarithmic axis, a panel for each ensemble."""
    figure, row = panels(columns=len(analyses), height=3.0, sharey=True)
    for axes, estimates in zip(row, analyses, strict=True):
        fit = mass_of(estimates)
        constant = fit.best.constant if fit.best else 0.0
        shown = summarize(estimates).sel(tau=slice(1, min(LAST_TAU, estimates.attrs["nt"] // 2)))
        shown = shown.assign({name: constant - shown[name] for name in ("raw_mean", "mean")})
        points(
            axes,
            shown["tau"] - 0.12,
            shown,
            "raw_mean",
            "raw",
            markerfacecolor="white",
            elinewidth=0.5,
        )
        points(
            axes, shown["tau"] + 0.12, shown, "mean", "generator", label="improved", markersize=2.5
        )
        if fit.best:
            inside = np.isin(fit.best.tau, shown["tau"])
            axes.plot(
                fit.best.tau[inside] + 0.12,
                constant - fit.best.curve[inside],
                "k-",
                linewidth=0.7,
                label="best fit",
            )
        quality = f"$p$ = {fit.p_value:.2g}" if fit.trusted else "not trusted"
        axes.set_title(
            f"{title_of(estimates)}\n$m_\\eta$ = {with_error(fit.value, fit.error)}, {quality}",
            fontsize=7.5,
        )
        axes.set(yscale="log", ylim=(2e-5, 0.05))
        tau_axis(axes)
    row[0].set_ylabel(r"$-\eta(\tau)$, less the fit's constant")
    legend_above(figure, row[0], 3)
    return figure
