"""Coverage of the error bars."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Figure, ticker
from sdcv.figures.style import LOOKS, band, legend_above, panels, styled, title_of
from sdcv.pipeline.datasets import Datasets


@styled
def coverage(analyses: Datasets) -> Figure:
    """The share of 1σ and 2σ intervals that cover; bands are the binomial scatter."""
    figure, row = panels(columns=len(analyses), sharey=True)
    for axes, analysis in zip(row, analyses, strict=True):
        place = np.arange(analysis.sizes["observable"])
        for sigmas in analysis["sigmas"].values:
            level = analysis.sel(sigmas=sigmas)
            first = sigmas == 1
            band(axes, level, "nominal", "generator8", label="expected" if first else None)
            axes.text(-0.8, float(level["nominal"]) + 0.005, rf"${sigmas}\sigma$", va="bottom")
            for name, shift in zip(
                level["estimator"].values, (-0.27, 0.09, -0.09, 0.27), strict=True
            ):
                (colour, marker), face = LOOKS[name.split(",")[0]], "white" if "," in name else None
                share = level["covered"].sel(estimator=name)
                axes.plot(
                    place + shift,
                    share,
                    marker,
                    color=colour,
                    markerfacecolor=face,
                    markersize=3,
                    label=name if first else None,
                )
        names = [n.replace("condensate", r"$\bar\psi\psi$") for n in analysis["observable"].values]
        axes.set_xticks(place, names)
        count = f"{analysis.sizes['ensemble']} × {analysis.attrs['draws']} draws"
        axes.set(title=f"{title_of(analysis)}\n{count}", xlim=(-1, len(place) - 0.5))
    row[0].set_ylabel("share that covers the exact value")
    legend_above(figure, row[0], 5)
    return figure


@styled
def pulls(analyses: Datasets) -> Figure:
    """The improved masses of each calibration against the exact one; open where not trusted."""
    figure, grid = panels(2, len(analyses), height=3.8, sharey=True)
    for column, analysis in enumerate(analyses):
        for axes, particle in zip(
            grid[column :: len(analyses)], analysis["particle"].values, strict=True
        ):
            fits = analysis.sel(particle=particle, estimator="improved")
            pull = (fits["fitted"] - fits["exact"]) / fits["fitted_error"]
            axes.axhspan(-2, 2, color="grey", alpha=0.2, lw=0, label=r"within $2\sigma$")
            for trusted, name, look in ((1, "trusted", "generator"), (0, "not trusted", "raw")):
                (colour, marker), face = LOOKS[look], None if trusted else "white"
                axes.plot(
                    pull.where(fits["trusted"] == trusted),
                    marker,
                    color=colour,
                    markerfacecolor=face,
                    markersize=2.5,
                    label=name,
                )
            axes.set(ylabel="" if column else f"pull of the improved\n{particle} mass")
            axes.set_yscale("symlog", linthresh=3, linscale=1.5)
            axes.yaxis.set_major_locator(
                ticker.FixedLocator([-1e4, -1e3, -100, -10, -2, 0, 2, 10, 100, 1e3, 1e4])
            )
            axes.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        grid[column].set_title(title_of(analysis).replace(", ", "\n", 1), fontsize=7.5)
        axes.set_xlabel("ensemble")
    legend_above(figure, grid[0], 3)
    figure.supxlabel(
        "Pull: (fitted − exact)/error. The axis is linear up to 3, and logarithmic beyond.",
        fontsize=7.5,
    )
    return figure
