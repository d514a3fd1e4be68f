"""The one mass fit."""

from __future__ import annotations

from typing import Any

import numpy as np

from sdcv.api.inputs import as_chains, as_draws, warn_of
from sdcv.deferred import pe, xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.numpy_state import with_usual_errors
from sdcv.pipeline.correlators import as_correlator, screened
from sdcv.pipeline.mass import correlator_of
from sdcv.statistics.mass import average
from sdcv.statistics.mass.correlator import MassOptions
from sdcv.statistics.mass.result import MassFit


def _chains_of(correlator: pe.Corr) -> list[Array]:
    """A chain for each replica, from the observables' fluctuations."""
    if correlator.N != 1:
        raise InputError("a matrix of correlators has no one mass: take an item, or project it")
    known = {
        tau: getattr(row[0], "real", row[0])
        for tau, row in enumerate(correlator.content)
        if row is not None
    }
    one = next(iter(known.values()))
    if len(one.e_names) != 1 or any(
        other.cov_names or other.idl != one.idl for other in known.values()
    ):
        raise InputError(
            "the Corr must come from the same configurations of one ensemble at every τ"
        )
    chains = [np.full((one.shape[replica], correlator.T), np.nan) for replica in one.names]
    for chain, replica in zip(chains, one.names, strict=True):
        for tau, observable in known.items():
            chain[:, tau] = observable.r_values[replica] + observable.deltas[replica]
    return chains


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
) -> MassFit:
    """Fit models of one to four states in many windows, and average over those models.

    Args:
        data: estimates; or draws (draw, τ) of a correlator, a list of such chains, or a pyerrors
            ``Corr``. A τ may be NaN in all draws. Of complex draws, the larger part is fitted.
        which: of estimates, ``"improved"`` or ``"raw"``.
        shape: ``"boson"`` for C(nt - τ) = C(τ), ``"odd"`` for the opposite sign, ``"fermion"`` for
            a staggered one, or ``"open"`` for no symmetry. Estimates know their own.
        nt: the lattice's extent, for draws that are stored folded, with τ up to nt/2.
        constant: whether one lies under the correlator. None lets the data decide.
        first: the first τ to fit. None tries many.
        last: the last τ to fit. None stops after the signal does.

    Returns:
        ``value``, ``error``, ``p_value``, ``trusted``, ``warning``, and the table ``models``.
    """
    options = MassOptions(shape, nt, constant, first, last)
    if isinstance(data, xr.Dataset):
        return average.fit_mass(correlator_of(data, which, options))
    given = _chains_of(data) if isinstance(data, pe.Corr) else data
    draws = as_draws("the correlator", as_chains(given, "the correlator", as_correlator))
    chains, cautions = screened(draws)
    warn_of(cautions)
    return average.fit_mass(options.applied(chains))
