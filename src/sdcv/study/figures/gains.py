"""Gains of the methods against τ, the coupling, the volume and the fitting draws."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.figures.style import (
    band,
    gain_axis,
    legend_above,
    panels,
    plain_log,
    points,
    styled,
    tau_axis,
    title_of,
    write_below,
)
from sdcv.pipeline.datasets import Datasets
from sdcv.pipeline.summary import companions_of, summarize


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


@styled
def against_tau(analyses: Datasets) -> Figure:
    """Every method, a panel for each ensemble."""
    figure, row = panels(columns=len(analyses), height=2.9)
    for axes, analysis in zip(row, analyses, strict=True):
        _curves(axes, analysis, "tau")
        gain_axis(axes, "gain")
        tau_axis(axes)
    legend_above(figure, row[0], 6)
    return figure


@styled
def against_coupling(analysis: xr.Dataset) -> Figure:
    """One lattice and mass, from weak to strong coupling."""
    figure, (axes,) = panels()
    _lines(axes, analysis, "g2")
    first = {name: analysis[name].values[0] for name in ("nt", "nx", "mass")}
    axes.set(xlabel="$g^2$", title=r"${nt}\times{nx}$, $m={mass:g}$".format(**first))
    axes.legend()
    return figure


@styled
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


@styled
def against_draws(analysis: xr.Dataset) -> Figure:
    """Every method, with a line at the dense fit's 4V coefficients."""
    figure, (axes,) = panels(height=3.6)
    _curves(axes, analysis, "fitting_draws")
    coefficients = 4 * analysis.attrs["nt"] * analysis.attrs["nx"]
    axes.axvline(coefficients, color="grey", linestyle="--", label="$4V$ draws")
    axes.set_xlabel("draws that fit the coefficients")
    gain_axis(axes)
    plain_log(axes, "x")
    legend_above(figure, axes, 3)
    write_below(
        figure,
        "The gain of the Thirring fermion's correlator, as a median over τ, on draws that fitted "
        "nothing. The dashed line has as many draws as the dense fit has coefficients.",
    )
    return figure


@styled
def against_quartic(analysis: xr.Dataset) -> Figure:
    """The φ⁴ correlator along its line of couplings, beside the network, and at any other mass."""
    mass2 = analysis["mass2"].values
    line, other = analysis.isel(point=mass2 == mass2[-1]), analysis.isel(point=mass2 != mass2[-1])
    figure, row = panels(
        columns=1 + bool(other.sizes["point"]),
        height=3.2,
        sharey=True,
        width_ratios=(3, 1)[: 1 + bool(other.sizes["point"])],
    )
    _lines(row[0], line, "quartic")
    if (known := line.dropna("point", subset=["network_low"])).sizes["point"]:
        label = r"H. Oh's network, at $\tau=10$"
        row[0].vlines(
            known["quartic"],
            known["network_low"],
            known["network_high"],
            "black",
            linewidth=3,
            label=label,
        )
    row[0].set(
        xlabel=r"quartic coupling $\lambda$",
        title=(
            rf"$\phi^4$, ${line['nt'].values[0]}\times{line['nx'].values[0]}$, "
            rf"$m^2={mass2[-1]:g}$"
        ),
    )
    for place, method in enumerate(other["method"].values):
        points(row[1], place, other.isel(point=place), "gain", method)
        row[1].set(
            xticks=range(other.sizes["point"]),
            xticklabels=other["method"].values,
            xlim=(-0.6, other.sizes["point"] - 0.4),
            title=rf"$m^2={mass2[0]:g}$, $\lambda={other['quartic'].values[0]:g}$",
        )
    gain_axis(row[0], r"gain, median over $\tau$")
    legend_above(figure, row[0], 4 if len(row) > 1 else 2)
    write_below(
        figure,
        "The gain of the scalar field's correlator. The dense fit and the lasso nearly coincide. "
        "The network's range is from github.com/hyunwoooh5/CVML."
        + " The right panel is near the phase transition."
        * (len(row) > 1),
    )
    return figure


@styled
def with_companions(analyses: Datasets) -> Figure:
    """From estimates: the gain against τ, and a band for each number improved with it."""
    figure, row = panels(columns=len(analyses), sharey=True)
    for axes, estimates in zip(row, analyses, strict=True):
        summary = summarize(estimates)
        points(
            axes, summary["tau"], summary, "gain", "generator", label=estimates.attrs["observable"]
        )
        for name, look in zip(companions_of(estimates), ("dense", "scan"), strict=False):
            band(axes, summary, f"{name}_gain", look, label=name)
        axes.set_title(title_of(estimates))
        tau_axis(axes)
    gain_axis(row[0], "gain")
    legend_above(figure, row[0], 3)
    return figure
