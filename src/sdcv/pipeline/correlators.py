"""The screening of users' own draws of a correlator."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sdcv.cautions import Caution
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldSpace
from sdcv.lattice.values import as_complex, as_real
from sdcv.pipeline.screen import Draws, screen
from sdcv.statistics.mass.symmetry import looks_transposed


def as_correlator(draws: Any) -> Array:
    """As floats. Of complex numbers, the part that has the larger mean."""
    if draws.ndim != 2:
        raise InputError(f"a correlator's draws are an array (draw, τ), not {draws.shape}")
    if draws.dtype.kind != "c":
        return as_real(draws)
    values = as_complex(draws)
    total = np.nansum(values, axis=0)
    is_imaginary = np.linalg.norm(total.imag) > np.linalg.norm(total.real)
    return np.where(np.isnan(values), np.nan, values.imag if is_imaginary else values.real)


def screened(chains: Sequence[Draws]) -> tuple[list[Array], list[Caution]]:
    """The sound draws, and the warnings.

    A τ that is NaN in all draws was not measured. It stays, and is no accident.
    """
    if len({chain.fields.shape[1] for chain in chains}) > 1:
        lengths = ", ".join(f"{chain.name} has {chain.fields.shape[1]}" for chain in chains)
        raise InputError(f"the chains differ in their number of τ: {lengths}")
    if looks_transposed(chains[0].fields):
        # The fit will say so. Here, the mirrored τ would pass for repeated draws.
        return [chain.fields for chain in chains], []
    is_measured = ~np.all([np.isnan(chain.fields).all(axis=0) for chain in chains], axis=0)
    if not is_measured.any():
        raise InputError(f"{chains[0].name}: all its values are NaN")
    measured = [replace(chain, fields=chain.fields[:, is_measured]) for chain in chains]
    sound = screen(measured, FieldSpace((int(is_measured.sum()),)))
    whole = [np.full((len(chain.fields), len(is_measured)), np.nan) for chain in sound]
    for values, chain in zip(whole, sound, strict=True):
        values[:, is_measured] = chain.fields
    return whole, [caution for chain in sound for caution in chain.cautions]
