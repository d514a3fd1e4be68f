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


class Rung(NamedTuple):
    """One composite variate."""

    power: int
    """n."""
    field_width: float
    """s, by which the field is smeared."""
    force_width: float
    """r, by which the gradient is smeared."""


# fmt: off
LADDER = tuple(Rung(*rung) for rung in (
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
CENTRED_LADDER = tuple(rung for rung in LADDER if rung.power <= 4)[: len(LADDER) // 2]
"""For a field less its mean. In a broken phase, rare excursions towards the other vacuum carry the
means of higher powers, and would make the errors too small."""


@cache
def _smearing(shape: tuple[int, ...], width: float) -> tuple[Array, float]:
    """ŵ on the half spectrum, and w(0) = Σ_x w_r w_s for r + s = width."""
    lines = [np.exp(-width * (2 - 2 * np.cos(2 * np.pi * np.arange(n) / n))) for n in shape]
    half = math.prod(np.ix_(*lines[:-1], lines[-1][: shape[-1] // 2 + 1]))
    return np.asarray(half), math.prod(float(line.mean()) for line in lines)


def composite_variates(
    fields: Array, gradient: Array, ladder: Sequence[Rung] = LADDER, shift: float = 0.0
) -> Array:
    """f as (draw, q, variate), for q from 0 to nt/2, built from the field less ``shift``."""
    fields = fields - shift if shift else fields
    shape, axes = fields.shape[1:], tuple(range(1, fields.ndim))
    nt, volume = shape[0], math.prod(shape)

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

    wall = np.fft.rfft(fields.reshape(len(fields), nt, -1).sum(axis=2))
    # At q = 0 the observable is the centred one plus 2·shift·Φ. The mean of E is zero too.
    wall[:, 0] += 2 * shift * volume
    decay = 2 - 2 * np.cos(2 * np.pi * np.arange(nt // 2 + 1) / nt)
    variates = np.empty((*wall.shape, len(ladder)))
    for column, (n, s, r) in enumerate(ladder):
        sums = -vecdot(power(n, s), outer[r])
        if n:
            sums += n * _smearing(shape, r + s)[1] * power(n - 1, s).sum(axis=2)
        contact = power(n, s).mean(axis=(1, 2))[:, None] * np.exp(-r * decay)
        variates[..., column] = (np.fft.rfft(sums).conj() * wall).real / volume + contact
    power.cache_clear()
    return variates
