"""Figures of results."""

from __future__ import annotations

from sdcv.deferred import Figure, xr
from sdcv.errors import InputError
from sdcv.figures.ensemble import ensemble
from sdcv.figures.fits import figure_of_fits
from sdcv.numpy_state import with_usual_errors
from sdcv.pipeline.summary import require_estimates
from sdcv.statistics.mass.result import MassFit


@with_usual_errors
def plot(result: xr.Dataset | MassFit, *, observable: str | None = None) -> Figure:
    """Draw a result.

    Args:
        result: estimates, for the correlator and its effective mass, raw and improved; or what
            ``fit_mass`` returned, for the effective mass under that fit. A matrix shows the
            effective masses of its generalised eigenvalue problem.
        observable: of estimates, another one than the main correlator.

    Returns:
        A matplotlib Figure. Write it to a file with its ``savefig``.
    """
    if not isinstance(result, MassFit):
        require_estimates(result)
        return ensemble(result, observable)
    if observable is not None:
        raise InputError("a mass is of one observable: give that to fit_mass")
    return figure_of_fits({"mass": result})
