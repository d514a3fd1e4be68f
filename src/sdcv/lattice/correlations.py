"""Correlations of series that are periodic in time."""

import numpy as np

from sdcv.lattice.arrays import Array


def correlate(sinks: Array, sources: Array) -> Array:
    """Re Σ_n mean_t sinks[n, a, t + τ] sources[n, b, t], as (a, b, τ), by Fourier transforms.

    Args:
        sinks: (n, a, t), real or complex.
        sources: (n, b, t). They are not conjugated.
    """
    spectra = np.fft.fft(sinks).T @ np.fft.ifft(sources).transpose(2, 0, 1)
    return np.fft.ifft(np.moveaxis(spectra, 0, -1)).real


def by_separation(pairs: Array) -> Array:
    """Σ_t M[t, t+τ] as (..., τ), from ``pairs`` M as (..., t, t'). Time is periodic."""
    tau = np.arange(pairs.shape[-1])
    t = tau[:, None]
    return pairs[..., t, (t + tau) % len(t)].sum(axis=-2)


def reversed_in_time(values: Array) -> Array:
    """At each τ of the last axis, the value at -τ."""
    return np.roll(values[..., ::-1], 1, axis=-1)


def hartley(values: Array, axis: int = -1) -> Array:
    """Σ_τ (cos qτ + sin qτ) values(τ)/√nt: a real Fourier transform that is its own inverse."""
    spectrum = np.fft.fft(values, axis=axis, norm="ortho")
    return spectrum.real - spectrum.imag
