"""Link-by-link Metropolis with the exact determinant, in O(L⁴) a sweep.

In the folded order the Hermitian H = εD is a band of half-width 2·nx. A sweep eliminates the
sites from last to first, then walks forward holding H⁻¹ on a window just wider than the band.
Site j lives in slot j mod width. Changing a link changes H by rank 2, so the determinant's
ratio and the new window both follow from the old window.
"""

import numpy as np

from sdcv.errors import SamplerError
from sdcv.lattice.arrays import Array
from sdcv.lattice.compiled import compiled
from sdcv.lattice.two_dimensional.geometry import folded_position, free_links, link_sites, parity
from sdcv.theories.thirring.parameters import Parameters

HITS = 6
DRIFT_TOLERANCE = 1e-5


@compiled
def _subtract_outer(re: Array, im: Array, left: Array, right: Array) -> None:
    """matrix[i, j] -= conj(left[i]) right[j]; vectors are (real part, imaginary part)."""
    for i in range(re.shape[0]):
        a, b = left[0, i], left[1, i]
        for j in range(re.shape[1]):
            re[i, j] -= a * right[0, j] + b * right[1, j]
            im[i, j] -= a * right[1, j] - b * right[0, j]


@compiled
def _eliminate(
    entries: Array, diagonal: Array, start: Array, end: Array, first: Array, width: int
) -> tuple[Array, Array]:
    """H = L† diag(pivots) L from the last site down; returns the rows of L by slot."""
    volume = len(diagonal)
    rows, pivots = np.zeros((volume, 2, width)), np.zeros(volume)
    re, im, row = np.zeros((width, width)), np.zeros((width, width)), np.zeros((2, width))
    for site in range(volume - 1, -width - 1, -1):
        leaving, slot = site + width, site % width
        if leaving < volume:
            pivots[leaving] = re[slot, slot]
            re[slot, slot] = im[slot, slot] = 0.0
            for j in range(width):
                row[0, j], row[1, j] = re[slot, j], im[slot, j]
                rows[leaving, 0, j] = re[slot, j] / pivots[leaving]
                rows[leaving, 1, j] = im[slot, j] / pivots[leaving]
                re[slot, j] = im[slot, j] = re[j, slot] = im[j, slot] = 0.0
            _subtract_outer(re, im, row, rows[leaving])
        if site >= 0:
            re[slot, slot] = diagonal[site]
            for link in range(first[site], first[site + 1]):
                a, b = start[link] % width, end[link] % width
                re[b, a] = re[a, b] = entries[link].real
                im[b, a], im[a, b] = entries[link].imag, -entries[link].imag
    return rows, pivots


@compiled
def _enter(re: Array, im: Array, slot: int, row: Array, pivot: float, work: Array) -> None:
    """Extend the window of H⁻¹ by one site, from its row of L and its pivot."""
    width = re.shape[0]
    for j in range(width):
        work[0, j] = work[1, j] = 0.0
    for i in range(width):
        a, b = row[0, i], row[1, i]
        for j in range(width):
            work[0, j] -= a * re[i, j] - b * im[i, j]
            work[1, j] -= a * im[i, j] + b * re[i, j]
    on_site = 1 / pivot
    for j in range(width):
        on_site -= row[0, j] * work[0, j] + row[1, j] * work[1, j]
        re[slot, j] = re[j, slot] = work[0, j]
        im[slot, j], im[j, slot] = work[1, j], -work[1, j]
    re[slot, slot], im[slot, slot] = on_site, 0.0


@compiled
def _change_link(
    re: Array, im: Array, a: int, b: int, delta: complex, ratio: float, work: Array
) -> None:
    """H⁻¹ -= H⁻¹ Y H⁻¹ after H[b, a] += delta, with Y a 2×2 matrix on the ends a and b."""
    size = (delta.real**2 + delta.imag**2) / ratio
    yaa, ybb = -size * re[b, b], -size * re[a, a]
    yab = delta.conjugate() * (1 / ratio) + size * complex(re[a, b], im[a, b])
    for j in range(re.shape[0]):
        at_a, at_b = complex(re[a, j], im[a, j]), complex(re[b, j], im[b, j])
        mixed_a, mixed_b = yaa * at_a + yab * at_b, yab.conjugate() * at_a + ybb * at_b
        work[0, 0, j], work[0, 1, j] = at_a.real, at_a.imag
        work[1, 0, j], work[1, 1, j] = mixed_a.real, mixed_a.imag
        work[2, 0, j], work[2, 1, j] = at_b.real, at_b.imag
        work[3, 0, j], work[3, 1, j] = mixed_b.real, mixed_b.imag
    _subtract_outer(re, im, work[0], work[1])
    _subtract_outer(re, im, work[2], work[3])


@compiled
def _walk(
    rows: Array,
    pivots: Array,
    entries: Array,
    start: Array,
    end: Array,
    first: Array,
    free: Array,
    tangents: Array,
    uniforms: Array,
) -> tuple[Array, int, float]:
    """Update each link in turn: the hit that it kept (or -1), hits accepted, Δ log det.

    A proposal A comes as tan(A/2), which gives exp(iA) for half the cost.
    """
    volume, _, width = rows.shape
    re, im, work = np.zeros((width, width)), np.zeros((width, width)), np.zeros((4, 2, width))
    kept = np.zeros(len(entries), np.int64)
    accepted, change = 0, 0.0
    for site in range(1 - width, volume):
        entering = site + width - 1
        if entering < volume:
            _enter(re, im, entering % width, rows[entering], pivots[entering], work[0])
        if site < 0:
            continue
        for link in range(first[site], first[site + 1]):
            a, b = start[link] % width, end[link] % width
            hop, ends = complex(re[a, b], im[a, b]), re[a, a] * re[b, b]
            kept[link], ratio, step = -1, 1.0, 0j
            for hit in range(tangents.shape[1]):
                t = tangents[link, hit]
                scale = free[link] / (1 + t * t)
                delta = complex(scale * (1 - t * t), scale * 2 * t) - entries[link]
                z = 1 + delta * hop
                trial = z.real**2 + z.imag**2 - (delta.real**2 + delta.imag**2) * ends
                if uniforms[link, hit] * ratio < trial:
                    kept[link], ratio, step = hit, trial, delta
                    accepted += 1
            if kept[link] >= 0:
                _change_link(re, im, a, b, step, ratio, work)
                change += np.log(ratio)
    return kept, accepted, change


class LinkSweep:
    """Proposals come from exp((2/g²) cos A), so only the determinant's ratio decides."""

    name = "link sweep"
    tuned: tuple[str, ...] = ()

    def __init__(self, model: Parameters) -> None:
        self.model = model
        nt, nx = model.nt, model.nx
        position, sign = folded_position(nt, nx), parity(nt, nx).ravel()
        a, b = link_sites(nt, nx)
        lower = np.minimum(position[a], position[b])
        self.order = np.argsort(lower, kind="stable")
        self._ends = (
            position[a][self.order],
            position[b][self.order],
            np.searchsorted(lower[self.order], np.arange(model.volume + 1)),
        )
        self._free = (sign[b] * free_links(nt, nx).ravel())[self.order]
        self._diagonal = np.empty(model.volume)
        self._diagonal[position] = model.mass * sign
        self._width = 8 * (2 * nx // 8 + 1)
        self._last: tuple[Array, float] | None = None

    def sweep(self, field: Array, proposals: Array, uniforms: Array) -> tuple[Array, float]:
        """One pass over the links in ``self.order``; randomness is (link, hit) in that order."""
        angles = field.ravel()[self.order]
        entries = self._free * np.exp(1j * angles)
        rows, pivots = _eliminate(entries, self._diagonal, *self._ends, self._width)
        log_det = float(np.log(np.abs(pivots)).sum())
        expected = self._last[1] if self._last and self._last[0] is field else log_det
        if not abs(log_det - expected) < DRIFT_TOLERANCE:
            raise SamplerError(
                f"the link sweep lost precision: log det D is off by {log_det - expected:.1e}; "
                f"the mass {self.model.mass:g} is too small for this lattice"
            )
        kept, accepted, change = _walk(
            rows, pivots, entries, *self._ends, self._free, np.tan(proposals / 2), uniforms
        )
        updated = np.empty(field.shape)
        updated.ravel()[self.order] = np.where(
            kept < 0, angles, proposals[np.arange(len(kept)), kept]
        )
        self._last = (updated, log_det + change)
        return updated, accepted / proposals.size

    def step(self, field: Array, rng: np.random.Generator) -> tuple[Array, float]:
        """A new field, and the share of hits accepted."""
        shape = (field.size, HITS)
        return self.sweep(field, rng.vonmises(0.0, self.model.beta, shape), rng.random(shape))

    def tune(self, acceptance: float) -> bool:
        """There is nothing to tune."""
        return False
