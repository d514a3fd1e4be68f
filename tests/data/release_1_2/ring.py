import numpy as np

import sdcv


def model(m=1.0):
    hops = 0.5 * (np.eye(4, k=1) - np.eye(4, k=-1) - np.eye(4, k=-3) + np.eye(4, k=3))
    return sdcv.FermionModel(
        lambda s: hops + np.diag(m + 0.3 * np.tanh(s.ravel())),
        shape=(4, 1),
        nt=4,
        potential=lambda s: s * s / 2,
        observables={"square": lambda s, green: np.mean(s * s)},
    )
