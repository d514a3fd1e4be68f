"""Effective masses."""

from __future__ import annotations

from sdcv.deferred import Figure
from sdcv.pipeline.datasets import Chains
from sdcv.study.figures.style import band, panels, points, tau_axis, title_of


def _effective_masses(analyses: Chains, meson: bool) -> Figure:
    """A panel for each ensemble. Bands are the fitted masses, window spread included."""
    figure, row = panels(columns=len(analyses))
    for axes, analysis in zip(row, analyses, strict=True):
        method, tau = analysis.attrs["method"], analysis["tau"].values
        improved = analysis.sel(channel="fermion improved")
        band(axes, improved, "fitted", method)
        raw = analysis.sel(channel="fermion raw")
        points(
            axes, tau - 0.1, raw, "effective", "raw", label="fermion, raw", markerfacecolor="white"
        )
        points(
            axes,
            tau + 0.1,
            improved,
            "effective",
            method,
            label=f"fermion, {method}",
            markersize=2.5,
        )
        if meson:
            band(axes, analysis.sel(channel="meson"), "fitted", "generator8")
            points(
                axes, tau, analysis.sel(channel="meson"), "effective", "generator8", label="meson"
            )
        axes.set(ylabel="effective mass", title=title_of(analysis))
        tau_axis(axes)
        axes.legend()
    return figure


def fermion(analyses: Chains) -> Figure:
    """The fermion, raw and improved."""
    return _effective_masses(analyses, meson=False)


def with_meson(analyses: Chains) -> Figure:
    """The fermion and the meson."""
    return _effective_masses(analyses, meson=True)
