"""The one mass fit."""

from __future__ import annotations

from typing import Any

from sdcv.api.inputs import as_chains, as_draws, warn_of
from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.fields import FieldSpace
from sdcv.lattice.values import as_real
from sdcv.pipeline.mass import mass_of
from sdcv.pipeline.screen import screen
from sdcv.statistics.mass import average
from sdcv.statistics.mass.result import MassFit
from sdcv.statistics.mass.shapes import SHAPES, MassShape


def fit_mass(data: Any, which: str = "improved", *, shape: str | None = None) -> MassFit:
    """Fit models of one to four states in many windows, and average over those models.

    Args:
        data: estimates; or plain draws (draw, nt) of a correlator, or a list of such chains.
        which: of estimates, ``"improved"`` or ``"raw"``.
        shape: ``"boson"`` or ``"fermion"``. Estimates know their own.

    Returns:
        ``value``, ``error``, ``p_value``, ``trusted``, ``warning``, and the table ``models``.
    """
    if shape is not None and shape not in SHAPES:
        raise InputError(f"shape is 'boson' or 'fermion', not {shape!r}")
    if isinstance(data, xr.Dataset):
        return mass_of(data, which, shape)
    if shape is None:
        raise InputError("plain draws need shape='boson' or shape='fermion'")
    chains = as_chains(data, "the correlator", as_real)
    nt = chains[0].shape[-1]
    if chains[0].ndim != 2 or nt < 4 or (shape == "fermion" and nt % 2):
        raise InputError(
            f"the correlator must be (draw, nt) with nt of 4 or more, even for a fermion, not "
            f"{chains[0].shape}"
        )
    screened = screen(as_draws("the correlator", chains), FieldSpace((nt,)))
    warn_of(caution for chain in screened for caution in chain.cautions)
    return average.fit_mass([chain.fields for chain in screened], nt, MassShape(shape))
