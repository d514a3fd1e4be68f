"""The rungs of the Schwinger model's ladders, evaluated on stacks of draws."""

from dataclasses import replace

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.two_dimensional.geometry import laplacian
from sdcv.theories.schwinger.action import Dirac, action_gradient
from sdcv.theories.schwinger.generator import (
    fermion_variates,
    jump_variates,
    plaquette_variate,
    soft_spectrum,
)
from sdcv.theories.schwinger.ladders import (
    LADDERS,
    Diffusion,
    Function,
    Jump,
    Move,
    PlaquetteLangevin,
    Rung,
    ValenceLangevin,
)
from sdcv.theories.schwinger.parameters import Parameters

COLUMNS: Columns = {
    "pion_variates": (("tau", "variate"), "variates for the pion, most useful first"),
    "plaquette_variates": (("plaquette_variate",), "variates for the plaquette"),
    "condensate_variates": (("condensate_variate",), "variates for the condensate"),
    "pion_unseen": (("tau",), "variance of the instanton jump of the pion from rare draws"),
}


def _spectrum(model: Parameters, rung: PlaquetteLangevin) -> Array:
    if rung.diffusion is Diffusion.LOCAL:
        return laplacian(model.nt, model.nx)
    photon = soft_spectrum(model, rung.softness)
    if rung.diffusion is Diffusion.SMOOTH:
        return photon * np.exp(-laplacian(model.nt, model.nx) / 2)
    return photon


def rung_values(model: Parameters, fields: Array) -> tuple[dict[Rung, Array], Array]:
    """Every rung of every ladder, as (draw, τ) or (draw, 1); and the pion's unseen variance."""
    sea = Dirac(model, fields)
    gradient = action_gradient(model, fields, sea)
    jumps = jump_variates(model, fields, sea, pion=True)
    found: dict[Rung, Array] = {}
    for rung in (rung for ladder in LADDERS.values() for rung in ladder):
        if rung in found:
            continue
        if isinstance(rung, Jump):
            found[rung] = np.roll(jumps[replace(rung, shift=0)].values, -rung.shift, axis=1)
        elif isinstance(rung, PlaquetteLangevin):
            found[rung] = plaquette_variate(fields, gradient, _spectrum(model, rung), rung.harmonic)
        else:
            valence = rung.valence
            heavier = valence.mass_shift + valence.mass_shift_times_beta / model.beta
            both = fermion_variates(
                model, fields, gradient, valence.rho, heavier + max(0.0, -model.mass)
            )
            found[ValenceLangevin(valence, Function.LOG_DET)] = both[:, :1]
            found[ValenceLangevin(valence, Function.CONDENSATE)] = both[:, 1:]
    return found, jumps[Jump(Move.INSTANTON, Function.PION)].unseen


def all_ladders(model: Parameters, fields: Array) -> Block:
    """Those of the pion, the plaquette and the condensate, which share most of their work."""
    found, unseen = rung_values(model, fields)
    along_tau = [np.broadcast_to(found[rung], unseen.shape) for rung in LADDERS["pion"]]
    return {
        "pion_variates": np.stack(along_tau, axis=-1),
        "pion_unseen": unseen,
        "plaquette_variates": np.hstack([found[rung] for rung in LADDERS["plaquette"]]),
        "condensate_variates": np.hstack([found[rung] for rung in LADDERS["condensate"]]),
    }
