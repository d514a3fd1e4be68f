"""Composite variates for the zero-momentum correlator of a real scalar field, for any action.

Smear with ŵ_s(k) = exp(-s k̂²), so that c_s = w_s ∗ φ. For g(x) = Φ(t+τ) Σ_{y in t} w_r(y-x)
c_s(y)ⁿ, the identity ⟨∂g - g ∂S⟩ = 0 at temporal momentum q is that of

    f(q) = Re[conj E(q) Φ(q)]/V + mean(c_sⁿ) ŵ_r(q, 0),
    E(t) = Σ_{y in t} [n c_sⁿ⁻¹ Σ_x w_r w_s - c_sⁿ (w_r ∗ ∂S)].

Each is fitted to |Φ(q)|²/V, for each q apart. The ladder was chosen once, on other seeds and sizes
than the study's. Every variate is homogeneous in φ, so the field's units do not matter.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from sdcv.lattice.arrays import Array, vecdot


class Composite(NamedTuple):
    """One composite variate."""

    power: int
    """n, the power of the smeared field."""
    field_width: float
    """s, by which the field is smeared."""
    force_width: float
    """r, by which the gradient is smeared."""


# fmt: off
LADDER = tuple(Composite(*rung) for rung in (
    (0, 0, 0), (2, 0, 0), (2, 0.5, 0.5), (4, 0, 0), (2, 0.15, 0.15), (2, 1.5, 1.5), (1, 0, 0),
    (4, 0.15, 0.15), (6, 0.15, 0.15), (2, 4, 0.15), (2, 4, 4), (6, 0, 0.15), (4, 0.15, 4),
    (3, 0.15, 0.15), (8, 0.15, 0.15), (2, 0.5, 4), (2, 0.15, 1.5), (8, 0, 0.15), (4, 1.5, 0.15),
    (2, 0.15, 0.5), (4, 0.15, 0), (4, 0.5, 0.15), (4, 4, 0), (2, 1.5, 4), (2, 4, 0.5), (2, 4, 0),
    (2, 4, 1.5), (10, 0.15, 0.15), (6, 1.5, 0), (2, 1.5, 0.5), (4, 0, 0.5), (4, 0.15, 0.5),
    (2, 1.5, 0.15), (4, 1.5, 4), (2, 1.5, 0), (6, 0, 0), (6, 0.15, 0), (2, 0.15, 4),
    (1, 0.5, 0.5), (1, 1.5, 1.5),
))
# fmt: on
"""The most useful first."""


@cache
def _smearing(shape: tuple[int, ...], width: float) -> tuple[Array, float]:
    """ŵ on the half spectrum, and w(0) = Σ_x w_r w_s for r + s = width."""
    lines = [np.exp(-width * (2 - 2 * np.cos(2 * np.pi * np.arange(n) / n))) for n in shape]
    half = math.prod(np.ix_(*lines[:-1], lines[-1][: shape[-1] // 2 + 1]))
    return np.asarray(half), math.prod(float(line.mean()) for line in lines)


def wall_spectrum(fields: Array) -> Array:
    """Φ(q) as (draw, q), for q from 0 to nt/2, from draws (draw, nt, *space)."""
    return np.fft.rfft(fields.reshape(*fields.shape[:2], -1).sum(axis=2))


def composite_parts(
    fields: Array, gradient: Array, ladder: Sequence[Composite]
) -> tuple[Array, Array]:
    """E(q), and the contact term mean(c_sⁿ) ŵ_r(q, 0), each as (draw, q, variate).

    Args:
        fields: the draws, (draw, nt, *space).
        gradient: ∂S/∂φ, in the same shape.
        ladder: the variates to take.
    """
    shape, axes = fields.shape[1:], tuple(range(1, fields.ndim))
    nt = shape[0]

    def smeared(values: Array, widths: set[float]) -> dict[float, Array]:
        spectrum = np.fft.rfftn(values, axes=axes) if any(widths) else values
        found = {
            w: np.fft.irfftn(spectrum * _smearing(shape, w)[0], shape, axes) if w else values
            for w in widths
        }
        return {width: field.reshape(len(values), nt, -1) for width, field in found.items()}

    inner = smeared(fields, {s for _, s, _ in ladder})
    outer = smeared(gradient, {r for *_, r in ladder})

    @cache
    def power(n: int, s: float) -> Array:
        if n < 2:
            return inner[s] if n else np.ones_like(inner[s])
        return power(n // 2, s) * power(n - n // 2, s)

    decay = 2 - 2 * np.cos(2 * np.pi * np.arange(nt // 2 + 1) / nt)
    contact = np.empty((len(fields), len(decay), len(ladder)))
    divergence = np.empty(contact.shape, complex)
    for column, (n, s, r) in enumerate(ladder):
        sums = -vecdot(power(n, s), outer[r])
        if n:
            sums += n * _smearing(shape, r + s)[1] * power(n - 1, s).sum(axis=2)
        divergence[..., column] = np.fft.rfft(sums)
        contact[..., column] = power(n, s).mean(axis=(1, 2))[:, None] * np.exp(-r * decay)
    power.cache_clear()
    return divergence, contact


def composite_variates(
    fields: Array, gradient: Array, ladder: Sequence[Composite] = LADDER
) -> Array:
    """f as (draw, q, variate), for q from 0 to nt/2. The arguments are as for composite_parts."""
    divergence, contact = composite_parts(fields, gradient, ladder)
    return (divergence.conj() * wall_spectrum(fields)[..., None]).real / fields[0].size + contact
