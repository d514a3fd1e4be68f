"""A correlator and its errors, raw beside improved."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Axes, xr
from sdcv.figures.style import LOOKS, plain_log, points, tau_axis, title_of


def draw_correlator(
    top: Axes, bottom: Axes, analysis: xr.Dataset, logarithmic: bool = False
) -> None:
    """C(τ) raw and improved, or its size on a logarithmic axis; and below it their errors."""
    if logarithmic:
        analysis = analysis.assign({name: abs(analysis[name]) for name in ("raw_mean", "mean")})
    method = analysis.attrs["method"]
    look, label = method, f"improved, {method}"
    if "trial_mass" in analysis.attrs:
        look, label = "scan", rf"improved, $\tilde m={analysis.attrs['trial_mass']:g}$"
    tau = analysis["tau"].values
    points(top, tau - 0.15, analysis, "raw_mean", "raw", markerfacecolor="white", markersize=3.5)
    points(top, tau + 0.15, analysis, "mean", look, label=label, markersize=2.2)
    for name, one, face in (("raw_mean", "raw", "white"), ("mean", look, None)):
        errors = analysis[f"{name}_error"].values
        shown = np.where(errors > 1e-13 * np.abs(analysis[name].values).max(), errors, np.nan)
        bottom.plot(
            tau, shown, LOOKS[one][1], color=LOOKS[one][0], markerfacecolor=face, markersize=3
        )
    top.set(
        ylabel=r"$C(\tau)$",
        title=f"{title_of(analysis)}, {analysis.attrs['draws']} draws".lstrip(", "),
    )
    sizes, errors = analysis["mean"].values, analysis["mean_error"].values
    if logarithmic:
        top.set_ylabel(r"$|C(\tau)|$")
        clear = sizes[sizes > 2 * errors + 1e-13 * sizes.max()]
        if len(clear) and clear.max() > 2 * clear.min():  # over a constant it may hardly fall
            top.set(yscale="log", ylim=(clear.min() / 5, 3 * sizes.max()))
    top.legend()
    bottom.set_ylabel(r"error of $C(\tau)$")
    plain_log(bottom, "y")
    tau_axis(bottom)
