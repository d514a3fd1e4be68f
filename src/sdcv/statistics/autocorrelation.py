"""Integrated autocorrelation times of many series at once.

These steer thinning, fold gaps and the zero-mean check, in jobs too short to import pyerrors.
Reported errors come from pyerrors, and the tests hold the two together.
"""

from collections.abc import Sequence

import numpy as np

from sdcv.lattice.arrays import Array

WINDOW_FACTOR = 5


def integrated_time(chains: Sequence[Array]) -> Array:
    """τ_int = ½ + Σ_{t=1..W} ρ(t) for each column of chains shaped (draw, column).

    W is the first lag with W ≥ 5 τ_int(W). Independent or constant series give ½.
    """
    total = sum(len(chain) for chain in chains)
    mean = sum(chain.sum(axis=0) for chain in chains) / total
    lags = max(2, max(len(chain) for chain in chains) // 2)
    covariance = np.zeros((lags, chains[0].shape[1]))
    for chain in chains:
        size = 1 << (len(chain) + lags).bit_length()
        power = np.abs(np.fft.rfft(chain - mean, size, axis=0)) ** 2
        covariance += np.fft.irfft(power, size, axis=0)[:lags]
    varies = covariance[0] > total * (1e-14 * mean) ** 2
    rho = covariance[1:] / np.where(varies, covariance[0], np.inf)
    running = 0.5 + np.cumsum(rho, axis=0)
    closed = np.arange(1, lags)[:, None] >= WINDOW_FACTOR * running
    closed[-1] = True
    return np.maximum(0.5, running[closed.argmax(axis=0), np.arange(running.shape[1])])
