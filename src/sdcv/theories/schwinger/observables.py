"""Everything that is measured on a draw, all of it gauge invariant."""

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.two_dimensional.geometry import flux, laplacian
from sdcv.theories.identities import Measured
from sdcv.theories.schwinger.action import (
    Determinant,
    Dirac,
    action_gradient,
    charge,
    gauge_gradient,
    plaquette,
)
from sdcv.theories.schwinger.generator import (
    instanton_rate,
    jump_variates,
    photon_spectrum,
    plaquette_variate,
    soft_spectrum,
)
from sdcv.theories.schwinger.ladders import Function, Jump, Move
from sdcv.theories.schwinger.parameters import USUAL_FLAVOURS, Parameters
from sdcv.theories.schwinger.valences import fermion_variates

LARGEST_PROBED, LARGEST_COMPARED = 20 * 20, 16 * 16
"""The largest volumes with a dense probe of the mass, and of the kind of fermion."""
COLUMNS: Columns = {
    "pion": (("tau",), "connected pion correlator"),
    "plaquette": ((), "cos θ, averaged over plaquettes"),
    "charge": ((), "topological charge Q"),
    "instanton_rate": ((), "the chance that a step by ± the instanton is taken"),
    "condensate": ((), "condensate Re tr G / V"),
    "trace": ((), "the identity that fixes β"),
    "trace_slope": ((), "its derivative by β"),
    "probes": (("probe",), "identities that a wrong mass, boundary or kind of fermion breaks"),
    "jumps": (("jump",), "the same from instantons, which need Q to move"),
    "jumps_unseen": (("jump",), "their variance from rare draws"),
    "basis": (("t", "x"), "gauge-invariant basis variates F[r]"),
}


def flux_basis(fields: Array, gradient: Array) -> Array:
    """F[r] = Δ(r) Σ cos θ - Σ_p sin θ(p + r) (c ∂S)(p): the identity of g = cᵀ sin θ(· + r)."""
    angles = flux(fields)
    contact = laplacian(*angles.shape[1:]) * np.cos(angles).sum(axis=(1, 2), keepdims=True)
    return np.fft.irfft2(
        contact - np.fft.rfft2(flux(gradient)).conj() * np.fft.rfft2(np.sin(angles)),
        angles.shape[1:],
    )


def _determinant_probe(model: Parameters, fermions: str, fields: Array, gradient: Array) -> Array:
    """Langevin applied to the action of these fermions, at a mass clear of zero modes.

    A Wilson fermion is about as heavy as a staggered one whose bare mass is larger by 0.1.
    """
    shift = 0.1 * ((model.fermions == "wilson") - (fermions == "wilson"))
    mass = 0.1 + max(0.0, model.mass + shift)
    flavours = model.tastes / 2 * USUAL_FLAVOURS[fermions]  # the same photon
    valence = Parameters(model.nt, model.nx, model.beta, 1.0, fermions, flavours=flavours)
    return (
        USUAL_FLAVOURS[fermions]
        * fermion_variates(valence, fields, gradient, 1.0, mass - 1.0)[:, :1]
    )


def probes_of(
    model: Parameters, fields: Array, sea: Determinant, gradient: Array, dense: bool
) -> Block:
    """The identities that are sharpest for other people's draws.

    Those that need all of G are among them only if ``dense``.
    """
    jumps = jump_variates(model, fields, sea, [Jump(move, Function.LOG_DET) for move in Move])
    local = [
        plaquette_variate(fields, gradient, soft_spectrum(model, 1)),
        jumps[Jump(Move.TIME_TWIST, Function.LOG_DET)].values,
        jumps[Jump(Move.SPACE_TWIST, Function.LOG_DET)].values,
    ]
    if dense and model.volume <= LARGEST_PROBED:
        local.append(_determinant_probe(model, model.fermions, fields, gradient))
    if dense and model.volume <= LARGEST_COMPARED:
        (other,) = USUAL_FLAVOURS.keys() - {model.fermions}
        local.append(local[-1] - _determinant_probe(model, other, fields, gradient))
    instanton = jumps[Jump(Move.INSTANTON, Function.LOG_DET)]
    return {"probes": np.hstack(local), "jumps": instanton.values, "jumps_unseen": instanton.unseen}


def _require_positive_weight(model: Parameters, sea: Determinant) -> None:
    """An odd power of det D has its sign, which |det D| lacks. At m > 0 it is positive."""
    if model.mass <= 0 and model.flavours % 2 and sea.is_negative().any():
        raise InputError(
            f"det D is negative on some draws, so |det D|^{model.flavours:g} is not the weight of "
            f"{model.flavours:g} Wilson flavours. sdcv cannot reweight by the sign: it needs an "
            "even number of flavours, or a heavier mass"
        )


def from_the_force(model: Parameters, fields: Array, sea: Determinant) -> tuple[Block, Array]:
    """All that every observable's check needs, and ∂S."""
    _require_positive_weight(model, sea)
    gradient, photon = action_gradient(model, fields, sea), photon_spectrum(model)
    with_more_beta = gradient + gauge_gradient(model, fields) / model.beta
    trace = plaquette_variate(fields, gradient, photon)[:, 0]
    block = {
        "plaquette": plaquette(fields),
        "charge": charge(fields),
        "condensate": sea.condensate(),
        "trace": trace,
        "trace_slope": plaquette_variate(fields, with_more_beta, photon)[:, 0] - trace,
    }
    return block, gradient


def measure(model: Parameters, fields: Array, probes: bool = False) -> Measured:
    """The observables and the basis. The probes are for draws whose action is in doubt."""
    sea = Dirac(model, fields)
    block, gradient = from_the_force(model, fields, sea)
    block |= {"pion": sea.pion(), "instanton_rate": instanton_rate(model, fields, sea)}
    if probes:
        block |= probes_of(model, fields, sea, gradient, dense=True)
    return Measured(block, flux_basis(fields, gradient))
