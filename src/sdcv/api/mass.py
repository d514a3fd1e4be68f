"""The one mass fit."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

from sdcv.api.inputs import as_array, each_chain, warn_of
from sdcv.deferred import pe, xr
from sdcv.errors import InputError
from sdcv.numpy_state import with_usual_errors
from sdcv.pipeline.correlator_screen import screened, to_be_fitted, together
from sdcv.pipeline.correlators import StoredDraws, from_array, from_pyerrors
from sdcv.pipeline.mass import correlator_of
from sdcv.statistics.mass import average
from sdcv.statistics.mass.correlator import MassOptions
from sdcv.statistics.mass.result import MassFit

NAME = "the correlator"


def _stored(data: Any) -> StoredDraws:
    """One correlator in any of the forms that ``fit_mass`` takes."""
    is_listed = isinstance(data, list | tuple)
    if isinstance(data, pe.Corr) or (is_listed and any(isinstance(one, pe.Obs) for one in data)):
        parts = [from_pyerrors(data)]
    else:
        arrays = [
            a if hasattr(a, "dims") else as_array(a, NAME) for a in (data if is_listed else [data])
        ]
        if not arrays or any(array.ndim < 2 for array in arrays):
            hint = ". A list is read as chains: stack single draws with numpy.array" * is_listed
            raise InputError(f"{NAME} must be an array (draw, τ), or several such chains{hint}")
        parts = each_chain(from_array, arrays, NAME)
    numbers = itertools.count()
    return together(
        [
            replace(
                part,
                chains=[replace(c, name=f"{NAME}, chain {next(numbers)}") for c in part.chains],
            )
            for part in parts
        ]
    )


@with_usual_errors
def fit_mass(
    data: Any,
    which: str = "improved",
    *,
    shape: str | None = None,
    nt: int | None = None,
    constant: bool | None = None,
    first: int | None = None,
    last: int | None = None,
    source_time: int | None = None,
    step: float | None = None,
) -> MassFit:
    """Fit models of one to four states in many windows, and average over those models.

    Args:
        data: estimates; or a correlator's draws as an array or DataArray, (draw, τ) or
            (chain, draw, τ), as a list of chains, or as a pyerrors ``Corr``. A τ may be NaN in all
            draws. Of complex draws, the larger part is fitted.
        which: of estimates, ``"improved"`` or ``"raw"``.
        shape: ``"boson"`` for C(nt - τ) = C(τ), ``"odd"`` for the opposite sign, ``"fermion"`` for
            a staggered one, or ``"open"`` for no symmetry. Estimates know their own.
        nt: the lattice's extent, if the draws have other τ than 0 to nt - 1: folded ones, or ones
            with both ends.
        constant: whether one lies under the correlator. None lets the data decide.
        first: the first τ to fit. None tries many.
        last: the last τ to fit. None stops after the signal does.
        source_time: the slice of the source, if not 0. ``first`` and ``last`` count from it.
        step: the time between slices, so that the mass is per unit of time.

    Returns:
        ``value``, ``error``, ``p_value``, ``trusted``, ``warning``, and the table ``models``.
    """
    options = MassOptions(shape, nt, constant, first, last, source_time, step)
    if isinstance(data, xr.Dataset):
        return average.fit_mass(correlator_of(data, which, options))
    stored = screened(_stored(data))
    warn_of(stored.cautions)
    return average.fit_mass(to_be_fitted(stored, options))
