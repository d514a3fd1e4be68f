"""The figure of one result."""

from __future__ import annotations

from sdcv.deferred import Figure, xr
from sdcv.figures.masses import draw_mass, draw_residual
from sdcv.figures.paper import draw_correlator
from sdcv.figures.style import PAGE, panels
from sdcv.pipeline.mass import mass_analysis, shape_of
from sdcv.pipeline.summary import summarize


def ensemble(estimates: xr.Dataset) -> Figure:
    """One result: its correlator on the left, and its effective mass on the right."""
    figure, _ = panels(height=3.6)
    figure.clear()
    summary = summarize(estimates).assign_attrs(draws=int(estimates["raw"].isel(tau=0).count()))
    if not shape_of(estimates):
        top, bottom = figure.subplots(2, sharex=True)
        draw_correlator(top, bottom, summary)
        return figure
    figure.set_figwidth(PAGE)
    grid = figure.add_gridspec(1, 2)
    left, right = (figure.add_subfigure(grid[column]) for column in (0, 1))
    top, bottom = left.subplots(2, sharex=True, height_ratios=(3, 2))
    draw_correlator(top, bottom, summary)
    masses, method = mass_analysis(estimates), estimates.attrs["method"]
    raw, improved = (masses.isel(channel=channel) for channel in (0, 1))
    top, bottom = right.subplots(2, sharex=True, height_ratios=(2, 1))
    draw_mass(top, [(raw, "raw", "raw"), (improved, method, method)])
    top.set_xlabel("")
    draw_residual(bottom, improved, method)
    return figure
