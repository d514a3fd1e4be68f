"""Plain baselines that invert the V×V Dirac matrix. The study itself never calls them."""

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.geometry import link_sites, links_of
from sdcv.theories.thirring.parameters import Parameters


def dirac(model: Parameters, field: Array) -> Array:
    """D as a full matrix."""
    a, b = link_sites(model.nt, model.nx)
    matrix = model.mass * np.eye(model.volume, dtype=complex)
    matrix[b, a] = links_of(field).ravel()
    matrix[a, b] = -matrix[b, a].conj()
    return matrix


def gradient(model: Parameters, field: Array) -> Array:
    """∂S/∂A from a full inverse."""
    hops = np.linalg.inv(dirac(model, field))[link_sites(model.nt, model.nx)]
    return model.beta * np.sin(field) + 2 * (links_of(field) * hops.reshape(field.shape)).imag
