"""A second source for the fermion, smeared with the links, and the generator applied to it.

With V = exp(iA) on the links in space, the smeared wall is the plain one times

    s(x) = ½ [V(x - 1) V(x - 2) + conj V(x) conj V(x + 1)],

which is what one step of two sites, either way, makes of it. The matrix of correlators is W† G W,
for the walls W of both sources. Turning a link changes G to G - G Y G, and W to W + δW. So

    δ(W† G W) = -W† G Y G W + K + ε K† ε,      K = δW† (G - G Y G) W.

At τ = 0 there is one more term, with δW at both ends. The variates leave that τ alone.
"""

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.two_dimensional.geometry import free_links, onto_sites, parity
from sdcv.theories.thirring.action import average_over_sources
from sdcv.theories.thirring.generator import HeatBath, Valence
from sdcv.theories.thirring.propagator import Propagator


def _smearing(links: Array) -> Array:
    """s(x), from the links V (..., nx) of a slice."""
    two_steps = links * np.roll(links, -1, axis=-1)
    return (np.roll(two_steps, 2, axis=-1) + two_steps.conj()) / 2


def _by_parity(values: Array) -> Array:
    """(..., nx) as (..., nx, p): the values on the sites of each parity p, and 0 elsewhere."""
    return values[..., None] * (np.arange(values.shape[-1])[:, None] % 2 == np.arange(2))


class _Walls:
    """G on the walls of both sources. A wall's axes are (t, source, parity)."""

    def __init__(self, propagator: Propagator) -> None:
        draws, nt, nx = propagator.draws, propagator.nt, propagator.nx
        self.links = propagator.links[:, 0] / free_links(nt, nx)[0]
        both = np.stack([np.ones_like(self.links), _smearing(self.links)], axis=2)
        self.walls = _by_parity(both).transpose(0, 1, 3, 2, 4).reshape(draws, nt, nx, 4)
        """(draw, t, x, source · parity)."""
        whole = self.walls[:, :, :, None] * np.eye(nt)[:, None, :, None]
        self.solved = propagator.apply(whole.reshape(draws, nt, nx, 4 * nt))
        """G W, as (draw, t, x, wall)."""
        self.signs = np.tile(parity(nt, 2), 2).ravel()
        """ε on each wall."""

    def overlaps(self, rows: Array) -> Array:
        """Rows in the shape of the walls, times G W, as (draw, wall, wall)."""
        return (rows.swapaxes(2, 3) @ self.solved).reshape(len(rows), len(self.signs), -1)

    def correlators(self, between: Array) -> Array:
        """From a matrix (draw, wall, wall) to (draw, sink, source, τ)."""
        draws, nt, nx = self.links.shape
        parts = between.reshape(draws, nt, 2, 2, nt, 2, 2).transpose(0, 2, 5, 3, 1, 4, 6)
        phased = parts[:, :, :, 0] + (-1.0) ** np.arange(nt)[:, None, None] * parts[:, :, :, 1]
        return average_over_sources(phased, nx)


def smeared_matrix(propagator: Propagator) -> Array:
    """The correlators of the plain wall and of the smeared one, as (draw, 2, 2, τ)."""
    walls = _Walls(propagator)
    return walls.correlators(walls.overlaps(walls.walls.conj()))


def _change_of_propagator(walls: _Walls, valence: Valence, bath: HeatBath) -> Array:
    """-W† G Y G W, with Y summed over the moves. The rows W† G are ε (ε G W)†."""
    leaving, arriving, hop = valence.change(bath.response(valence))
    solved, (draws, nt, nx) = walls.solved, walls.links.shape
    moved = onto_sites(leaving, arriving)[..., None] * solved
    for mu, axis in ((0, 2), (1, 1)):
        moved += np.roll(hop[:, mu, ..., None] * solved, 1, axis)
        moved -= hop[:, mu, ..., None].conj() * np.roll(solved, -1, axis)
    rows = (parity(nt, nx)[..., None] * solved * walls.signs).conj().reshape(draws, nt * nx, -1)
    return -rows.swapaxes(1, 2) @ moved.reshape(rows.shape)


def _change_of_sink(walls: _Walls, valence: Valence, bath: HeatBath) -> Array:
    """K. δW is linear in Re d and Im d, with d = exp(iφ) - 1, so each is taken in turn."""
    _, nt, nx = walls.links.shape
    within = np.einsum("dtxty->dtxy", valence.propagator.columns(np.arange(nt)))
    turning = valence.moving[:, 0] / free_links(nt, nx)[0]
    rows = np.zeros(walls.walls.shape, complex)
    for feature, step in enumerate((turning, 1j * turning)):
        turned = walls.links[:, :, None] + np.eye(nx) * step[..., None]
        change = _by_parity(_smearing(turned) - _smearing(walls.links)[:, :, None]).conj()
        at_start = np.einsum("dtlxp,dtxl->dtlp", change, within)  # δW† G at the ends of link l
        at_end = np.einsum("dtlxp,dtxl->dtlp", change, np.roll(within, -1, axis=3))
        parts = valence.change(bath.response(valence, times=feature))
        leaving, arriving, hop = (part[:, 0, ..., None] for part in parts)
        rows[..., 2:] += np.einsum("dtlxp,dtl->dtxp", change, bath.mean_feature(feature)[:, 0])
        rows[..., 2:] -= at_start * leaving + at_end * hop
        rows[..., 2:] -= np.roll(at_end * arriving - at_start * hop.conj(), 1, axis=2)
    return walls.overlaps(rows)


def smeared_variate(valence: Valence, bath: HeatBath) -> Array:
    """The heat bath's generator applied to ``smeared_matrix`` of a valence, as (draw, 2, 2, τ)."""
    walls = _Walls(valence.propagator)
    sink = _change_of_sink(walls, valence, bath)
    source = np.outer(walls.signs, walls.signs) * sink.conj().swapaxes(1, 2)
    found = walls.correlators(_change_of_propagator(walls, valence, bath) + sink + source)
    found[:, 1, 1, 0] = 0
    return found
