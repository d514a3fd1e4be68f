"""The four figures of arXiv:2404.10707."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Figure, xr
from sdcv.statistics.formatting import with_error
from sdcv.study.figures.style import LOOKS, band, panels, plain_log, points, tau_axis, title_of


def coupling(analysis: xr.Dataset) -> Figure:
    """Noise against g², with the fitted powers drawn over the range of their fit."""
    figure, (axes,) = panels(height=3.0)
    g2 = analysis["g2"].values
    weak = g2 <= analysis.attrs["weak_limit"]
    for estimator in analysis["estimator"].values:
        for index, size in enumerate(analysis["size"].values):
            line = analysis.sel(estimator=estimator, size=size)
            power = with_error(line["exponent"].item(), line["exponent_error"].item())
            label = f"{estimator}, {size.replace('x', '×')}: {power}"
            face = LOOKS[estimator][0] if index % 2 else "white"
            points(axes, g2, line, "noise", estimator, label=label, markerfacecolor=face)
            if weak.sum() > 1:
                shape = g2[weak] ** line["exponent"].item()
                scale = np.exp(np.log(line["noise"].values[weak] / shape).mean())
                axes.plot(
                    g2[weak], scale * shape, "-" if index % 2 else "--", color=LOOKS[estimator][0]
                )
    axes.set(
        xlabel="$g^2$", ylabel=f"standard deviation of $C({analysis.attrs['tau']})$", yscale="log"
    )
    axes.set_title(f"$m={analysis.attrs['mass']:g}$")
    plain_log(axes, "x")
    axes.legend(
        title=rf"power of $g^2$ for $g^2\leq{analysis.attrs['weak_limit']:g}$", loc="lower right"
    )
    return figure


def correlator(analysis: xr.Dataset) -> Figure:
    """C(τ) raw and improved, and below it both with the improved value taken away."""
    figure, (top, bottom) = panels(2, height=3.6, sharex=True, height_ratios=(3, 2))
    method = analysis.attrs["method"]
    look, label = method, method
    if "trial_mass" in analysis.attrs:
        look, label = "scan", rf"improved, $\tilde m={analysis.attrs['trial_mass']:g}$"
    centred = analysis.assign(
        raw_mean=analysis["raw_mean"] - analysis["mean"], mean=0 * analysis["mean"]
    )
    tau = analysis["tau"].values
    for axes, data in ((top, analysis), (bottom, centred)):
        axes.axhline(0, color="black", linewidth=0.4)
        points(axes, tau - 0.15, data, "raw_mean", "raw", markerfacecolor="white", markersize=3)
        points(axes, tau + 0.15, data, "mean", look, label=label, markersize=2.5)
    top.set(ylabel=r"$C(\tau)$", title=f"{title_of(analysis)}, {analysis.attrs['draws']} draws")
    top.legend(loc="lower left")
    bottom.set_ylabel("minus improved")
    tau_axis(bottom)
    figure.align_ylabels()
    return figure


def fit(analysis: xr.Dataset) -> Figure:
    """Noise against m̃, between the raw and the dense bands."""
    figure, (axes,) = panels()
    band(axes, analysis, "raw_noise", "raw", label="raw")
    band(axes, analysis, "dense_noise", "dense", label="dense")
    points(
        axes,
        analysis["trial_mass"],
        analysis,
        "noise",
        "scan",
        label="scan",
        linestyle="-",
        elinewidth=0.5,
    )
    axes.axvline(
        analysis.attrs["mass"], color=LOOKS["generator"][0], linestyle="--", label=r"$\tilde m=m$"
    )
    axes.set(xlabel=r"$\tilde m$", ylabel=f"standard deviation of $C({analysis.attrs['tau']})$")
    axes.set_title(title_of(analysis))
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.25 * (high - low))
    axes.legend(ncols=2, loc="upper right")
    return figure
