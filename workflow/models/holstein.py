"""The Holstein model on two sites at half filling: electrons, and a phonon x on each site."""

import numpy as np
from scipy.linalg import expm

import sdcv


def model(g=1.0, slices=16, step=0.25):
    shift = np.roll(np.eye(slices), 1, axis=0)
    antiperiodic = shift * np.where(np.arange(slices) < slices - 1, 1, -1)
    hops = np.kron(antiperiodic, expm(step * np.array([[0, 1], [1, 0]])))
    oscillator = (2 * np.eye(slices) - shift - shift.T) / step + step * np.eye(slices)

    def occupations(x, green):
        return 1 - np.diagonal(green[0], axis1=1, axis2=2)  # of one spin, as (slice, site)

    return sdcv.FermionModel(
        matrix=lambda x: np.eye(2 * slices) - hops * np.exp(-step * g * x.ravel()),
        shape=(slices, 2),
        nt=slices,
        stiffness=np.kron(oscillator, np.eye(2)),
        potential=lambda x: -step * g * x,
        flavours=2,
        sources={"electron": [[1, -1]]},
        observables={
            "density": lambda x, green: 2 * np.mean(occupations(x, green)[:, 0]),  # exactly 1
            "double_occupancy": lambda x, green: np.mean(occupations(x, green) ** 2),
            "hopping": lambda x, green: -2 * np.mean(green[0, :, 0, 1] + green[0, :, 1, 0]),
        },
        global_moves=[lambda x: x * [-1, 1], lambda x: x * [1, -1], lambda x: x[:, ::-1]],
    )
