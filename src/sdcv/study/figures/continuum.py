"""The Schwinger boson's mass against the lattice spacing."""

from __future__ import annotations

from typing import Any

import numpy as np

from sdcv.deferred import Axes, Figure, xr
from sdcv.figures.style import LOOKS, legend_above, panels, styled, write_below
from sdcv.statistics.formatting import with_error
from sdcv.study.analysis.continuum import PUBLISHED, Line, lines_of

OFFSET = 0.005
"""In 1/β, between points that belong to the same lattice."""
BLUE, ORANGE = LOOKS["generator"][0], LOOKS["raw"][0]


def _draw(axes: Axes, improved: Line, raw: Line) -> None:
    hollow: dict[str, Any] = {"markerfacecolor": "white", "elinewidth": 0.6}
    for rows, shift, style, colour, options, label in (
        (raw.points, -OFFSET, "o", ORANGE, hollow, "raw"),
        (improved.points, 0, "D", BLUE, {"markersize": 2.5}, "improved"),
        (improved.wider, OFFSET, "s", BLUE, hollow, "improved, wider box"),
    ):
        x = rows["spacing"] ** 2 + shift
        axes.errorbar(
            x, rows["value"], rows["error"], fmt=style, color=colour, label=label, **options
        )
    if improved.limit:
        spacings = np.linspace(0, improved.points["spacing"].max(), 100)
        for number, form in enumerate(improved.limit.fits["form"]):
            curve, label = improved.limit.curve(form, spacings), "four forms of fit" * (not number)
            axes.plot(spacings**2, curve, color="grey", linewidth=0.5, zorder=1, label=label)
        axes.errorbar(0, *improved.result, fmt="D", color=BLUE, markersize=2.5)
    if raw.limit:
        axes.errorbar(-2 * OFFSET, *raw.result, fmt="o", color=ORANGE, **hollow)
    title = f"$m/g$ = {improved.ratio:g}: $M/g$ = {with_error(*improved.result)}"
    if known := PUBLISHED.get(improved.ratio):
        axes.plot(-OFFSET, known[0], "k*", markersize=6, zorder=5, label="published")
        title += f", published {known[0]:.4f}"
    if len(improved.points):
        low, high = improved.points["value"].min(), improved.points["value"].max()
        axes.set_ylim(low - 0.4, high + 0.3)
    axes.axvline(0, color="black", linewidth=0.4, linestyle=":")
    axes.set(xlabel=r"$1/\beta = (ag)^2$", ylabel="$M/g$", title=title)


@styled
def continuum(analysis: xr.Dataset) -> Figure:
    """A panel for each m/g, from the analysis of the ``lattices``."""
    lines = list(lines_of(analysis))
    figure, row = panels(columns=len(lines) // 2, height=3.3)
    for axes, improved, raw in zip(row, lines[::2], lines[1::2], strict=True):
        _draw(axes, improved, raw)
    legend_above(figure, row[0], 5 if len(row) > 1 else 2)
    write_below(
        figure,
        "The boson of the Schwinger model with one flavour. Raw and improved come from the same "
        "draws. A raw point is missing where the draws give no mass, or where it is off the scale. "
        "At the dotted line stand the limits, and the value of arXiv:1305.3765.",
    )
    return figure
