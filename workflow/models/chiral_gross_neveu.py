"""The chiral Gross-Neveu model: staggered fermions of mass m + σ + iεπ, with ε = (-1)^(t+x).

The field's last axis holds σ and π. With ρ² = σ² + π², S_B = Σ (flavours ρ²/g2 + quartic ρ⁴).
There are `flavours` copies of the matrix, and as many of its conjugate.
"""

import numpy as np
from scipy.sparse import coo_array

import sdcv


def model(size="12x8", g2=0.5, mass=0.2, flavours=2, quartic=1.0):
    extents = tuple(int(extent) for extent in size.split("x"))
    x, site = np.indices(extents), np.arange(np.prod(extents)).reshape(extents)
    ahead = np.array([np.roll(site, -1, mu) for mu in range(len(extents))])  # time is mu = 0
    phases = 0.5 * (-1.0) ** (x.cumsum(axis=0) - x)
    phases[0, -1] *= -1  # antiperiodic in time
    here, parity = np.broadcast_to(site, ahead.shape), (-1.0) ** x.sum(axis=0)
    rows, columns = np.vstack([ahead, here, site[None]]), np.vstack([here, ahead, site[None]])

    def dirac(field):
        masses = mass + field[..., 0] + 1j * parity * field[..., 1]
        entries = np.vstack([phases, -phases, masses[None]])
        matrix = coo_array((entries.ravel(), (rows.ravel(), columns.ravel())))
        return matrix, matrix.conj()

    def potential(field):  # one number for each site
        square = (field**2).sum(axis=-1)
        return flavours * square / g2 + quartic * square**2

    return sdcv.FermionModel(
        matrix=dirac,
        shape=(*extents, 2),
        nt=extents[0],
        potential=potential,
        flavours=flavours,
        mass_term=1.0,
        sources={"wall": (x[1:, 0] % 2 == 0).all(axis=0).reshape(1, -1)},
    )
