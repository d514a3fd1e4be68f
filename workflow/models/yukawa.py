"""A Yukawa model: staggered fermions of mass m + g φ(x), and a scalar field φ with

S_B = Σ [½ (∂φ)² + ½ M² φ² + quartic φ⁴/24].
"""

import numpy as np
from scipy.sparse import coo_array, eye_array

import sdcv


def model(size="32x8", coupling=0.15, mass=0.3, boson_mass=0.6, quartic=1.0):
    nt, nx = (int(extent) for extent in size.split("x"))
    (t, x), site = np.indices((nt, nx)), np.arange(nt * nx).reshape(nt, nx)
    here = np.r_[site.ravel(), site.ravel()]
    ahead = np.r_[np.roll(site, -1, 0).ravel(), np.roll(site, -1, 1).ravel()]
    phases = np.r_[np.where(t < nt - 1, 0.5, -0.5).ravel(), 0.5 * (-1.0) ** t.ravel()]
    places = np.r_[ahead, here, site.ravel()], np.r_[here, ahead, site.ravel()]
    neighbours = coo_array((np.ones(len(here)), (here, ahead)))

    def dirac(phi):
        return coo_array((np.r_[phases, -phases, mass + coupling * phi.ravel()], places))

    return sdcv.FermionModel(
        matrix=dirac,
        shape=(nt, nx),
        nt=nt,
        stiffness=(4 + boson_mass**2) * eye_array(nt * nx) - neighbours - neighbours.T,
        potential=lambda phi: quartic * phi**4 / 24,
        flavours=2,
        mass_term=1.0,
        sources={"fermion": [x[0] % 2 == 0]},
        correlators={"boson": lambda phi: phi.sum(axis=1) / np.sqrt(nx)},
    )
