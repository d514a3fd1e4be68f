"""The figure of one result."""

from __future__ import annotations

from sdcv.deferred import Figure, xr
from sdcv.figures.correlators import draw_correlator
from sdcv.figures.masses import draw_mass, key_below
from sdcv.figures.style import panels, styled
from sdcv.pipeline.mass import mass_analysis, shape_of
from sdcv.pipeline.summary import count_of_draws, summarize


@styled
def ensemble(estimates: xr.Dataset) -> Figure:
    """One result: its correlator on the left, and its effective mass on the right."""
    summary = summarize(estimates).assign_attrs(draws=count_of_draws(estimates))
    if not shape_of(estimates):
        figure, (top, bottom) = panels(2, height=3.6, sharex=True)
        draw_correlator(top, bottom, summary)
        return figure
    figure, grid = panels(2, 2, height=4.4, sharex="col")
    draw_correlator(grid[0], grid[2], summary, logarithmic=True)
    masses = mass_analysis(estimates)
    for channel, (axes, look, name) in enumerate(
        ((grid[1], "raw", "raw"), (grid[3], estimates.attrs["method"], "improved"))
    ):
        draw_mass(axes, masses.isel(channel=channel), look, name)
    grid[1].set_xlabel("")
    figure.align_ylabels()
    key_below(figure)
    return figure
