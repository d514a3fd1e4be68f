"""Everything that is measured on a draw at the sea mass: observables, force and basis."""

import math

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.basis import angle_basis
from sdcv.theories.thirring import action
from sdcv.theories.thirring.generator import HeatBath, Valence
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.propagator import Propagator

COLUMNS: Columns = {
    "A": (("mu", "t", "x"), "link angle; mu = 0 is space and mu = 1 is time"),
    "correlator": (("tau",), "fermion correlator C(τ)"),
    "meson": (("tau",), "meson correlator from the source slice t = 0"),
    "condensate": ((), "condensate Re tr G / V"),
    "mean_cos": ((), "cos A, averaged over links"),
    "mean_sin2": ((), "sin² A, averaged over links"),
    "trace": ((), "F[0,0,0] + F[1,1,0], the identity that fixes g²"),
    "probes": (("probe",), "heat-bath variates of log det D at two valence masses"),
    "basis": (("mu", "nu", "t", "x"), "basis variates F[mu, nu, r]"),
}


def _probes(model: Parameters, fields: Array, sea: Propagator) -> Array:
    """Identities that a wrong mass or layout breaks most.

    The lighter mass stays above 1/L: below it, rare low modes make the mean hard to sample.
    """
    bath = HeatBath(model, fields, Valence(sea, sea.links))
    light = math.hypot(model.mass, 1 / min(model.nt, model.nx))
    valences = (Valence.cooled(sea, mass) for mass in (light, light + 0.3))
    return np.stack([bath.log_determinant_variate(valence) for valence in valences], axis=1)


def measure(model: Parameters, fields: Array, probes: bool = False) -> Block:
    """The observables and the basis. The probes are for draws whose action is in doubt."""
    sea = action.sea_propagator(model, fields)
    basis = angle_basis(fields, action.action_gradient(model, fields, sea))
    block = {
        "correlator": action.correlator(sea),
        "meson": action.meson_correlator(sea),
        "condensate": action.condensate(sea),
        "mean_cos": np.cos(fields).mean(axis=(1, 2, 3)),
        "mean_sin2": (np.sin(fields) ** 2).mean(axis=(1, 2, 3)),
        "trace": basis[:, 0, 0, 0, 0] + basis[:, 1, 1, 0, 0],
        "basis": basis,
    }
    if probes:
        block["probes"] = _probes(model, fields, sea)
    return block
