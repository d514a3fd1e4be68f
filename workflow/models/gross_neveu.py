"""The Gross-Neveu model: staggered fermions of mass m + σ(x), with S_B = (flavours/2g2) Σ σ²."""

import numpy as np
from scipy.sparse import coo_array

import sdcv


def model(size="12x8", g2=1.0, mass=0.1, flavours=4):
    extents = tuple(int(extent) for extent in size.split("x"))
    x, site = np.indices(extents), np.arange(np.prod(extents)).reshape(extents)
    ahead = np.array([np.roll(site, -1, mu) for mu in range(len(extents))])  # time is mu = 0
    phases = 0.5 * (-1.0) ** (x.cumsum(axis=0) - x)
    phases[0, -1] *= -1  # antiperiodic in time
    here = np.broadcast_to(site, ahead.shape)
    places = (
        np.vstack([ahead, here, site[None]]).ravel(),
        np.vstack([here, ahead, site[None]]).ravel(),
    )

    def dirac(sigma):
        return coo_array((np.vstack([phases, -phases, mass + sigma[None]]).ravel(), places))

    return sdcv.FermionModel(
        matrix=dirac,
        shape=extents,
        nt=extents[0],
        potential=lambda sigma: flavours * sigma**2 / (2 * g2),
        flavours=flavours,
        mass_term=1.0,
        sources={"wall": (x[1:, 0] % 2 == 0).all(axis=0).reshape(1, -1)},
        correlators={
            "sigma": sdcv.Batched(
                lambda sigma: sigma.reshape(len(sigma), extents[0], -1).sum(axis=2)
            )
        },
    )
