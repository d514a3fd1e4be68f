"""Coverage of the error bars."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import Figure
from sdcv.pipeline.datasets import Chains
from sdcv.study.figures.style import LOOKS, band, legend_above, panels, title_of


def coverage(analyses: Chains) -> Figure:
    """The share of 1σ and 2σ intervals that cover; bands are the binomial scatter."""
    figure, row = panels(columns=len(analyses), sharey=True)
    for axes, analysis in zip(row, analyses, strict=True):
        place = np.arange(analysis.sizes["observable"])
        for sigmas in analysis["sigmas"].values:
            level = analysis.sel(sigmas=sigmas)
            first = sigmas == 1
            band(axes, level, "nominal", "generator8", label="expected" if first else None)
            axes.text(-0.55, float(level["nominal"]), rf"${sigmas}\sigma$", va="bottom")
            for name, shift in (("raw", -0.1), ("generator", 0.1)):
                colour, marker = LOOKS[name]
                share = level["covered"].sel(estimator=name)
                axes.plot(place + shift, share, marker, color=colour, label=name if first else None)
        axes.set_xticks(place, analysis["observable"].values)
        count = f"{analysis.sizes['ensemble']} × {analysis.attrs['draws']} draws"
        axes.set(title=f"{title_of(analysis)}, {count}", xlim=(-0.65, len(place) - 0.5))
    row[0].set_ylabel("share that covers the exact value")
    legend_above(figure, row[0], 3)
    return figure
