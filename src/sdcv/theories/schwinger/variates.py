"""The rungs of the Schwinger model's ladders, evaluated on stacks of draws."""

from dataclasses import replace

import numpy as np

from sdcv.generator.ladder import Rung, shifted, side_by_side
from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.two_dimensional.geometry import laplacian
from sdcv.theories.schwinger.action import action_gradient, determinant_of
from sdcv.theories.schwinger.generator import (
    jump_variates,
    plaquette_variate,
    soft_spectrum,
)
from sdcv.theories.schwinger.ladders import (
    Diffusion,
    Function,
    Jump,
    Move,
    PlaquetteLangevin,
    ValenceLangevin,
    ladders_at,
)
from sdcv.theories.schwinger.parameters import Parameters
from sdcv.theories.schwinger.valences import fermion_variates

COLUMNS: Columns = {
    "pion_variates": (("tau", "variate"), "variates for the pion, most useful first"),
    "plaquette_variates": (("plaquette_variate",), "variates for the plaquette"),
    "condensate_variates": (("condensate_variate",), "variates for the condensate"),
    "pion_unseen": (("tau",), "variance of the instanton jump of the pion from rare draws"),
}


def spectrum_of(model: Parameters, rung: PlaquetteLangevin) -> Array:
    """The spectrum k of a rung's diffusion, as ``rfft2`` orders it."""
    if rung.diffusion is Diffusion.LOCAL:
        return laplacian(model.nt, model.nx)
    photon = soft_spectrum(model, rung.softness)
    if rung.diffusion is Diffusion.SMOOTH:
        return photon * np.exp(-laplacian(model.nt, model.nx) / 2)
    return photon


def rung_values(model: Parameters, fields: Array) -> tuple[dict[Rung, Array], Array]:
    """Every rung of every ladder, as (draw, τ) or (draw, 1); and the pion's unseen variance."""
    sea = determinant_of(model, fields)
    rungs = [r for some in ladders_at(model).values() for r in some]
    gradient = action_gradient(model, fields, sea)
    jumps = jump_variates(model, fields, sea, [rung for rung in rungs if isinstance(rung, Jump)])
    found: dict[Rung, Array] = {}
    for rung in rungs:
        if rung in found:
            continue
        if isinstance(rung, Jump):
            found[rung] = shifted(jumps[replace(rung, shift=0)].values, rung.shift)
        elif isinstance(rung, PlaquetteLangevin):
            found[rung] = plaquette_variate(
                fields, gradient, spectrum_of(model, rung), rung.harmonic
            )
        elif isinstance(rung, ValenceLangevin):
            valence = rung.valence
            heavier = valence.mass_shift + valence.mass_shift_times_beta / model.beta
            both = fermion_variates(
                model, fields, gradient, valence.rho, heavier + max(0.0, -model.mass)
            )
            found[ValenceLangevin(valence, Function.LOG_DET)] = both[:, :1]
            found[ValenceLangevin(valence, Function.CONDENSATE)] = both[:, 1:]
    pion_jump = jumps.get(Jump(Move.INSTANTON, Function.PION))
    return found, pion_jump.unseen if pion_jump else np.zeros((len(fields), model.nt))


def all_ladders(model: Parameters, fields: Array) -> Block:
    """The ladders of the pion, the plaquette and the condensate, which share most of their work.

    Args:
        model: the lattice and its couplings.
        fields: link angles, (draw, 2, nt, nx).
    """
    (found, unseen), ladders = rung_values(model, fields), ladders_at(model)
    return {
        "pion_variates": side_by_side([found[rung] for rung in ladders["pion"]], model.nt),
        "pion_unseen": unseen,
        "plaquette_variates": np.hstack([found[rung] for rung in ladders["plaquette"]]),
        "condensate_variates": np.hstack([found[rung] for rung in ladders["condensate"]]),
    }
