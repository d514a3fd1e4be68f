"""Whether chains that should be independent fluctuate together, as sources on one chain do."""

from collections.abc import Sequence

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.limits import MIN_CHAIN_DRAWS

FALSE_ALARM = 1e-4
NEAR_SHARE = 1 / 8
"""Shifts by less than this share of the draws are left out: a signal can reach that far."""


def _normal_scores(chain: Array) -> Array:
    """Each column by its ranks, so that no single far draw decides. A constant gives zeros."""
    ranks = chain.argsort(axis=0, kind="stable").argsort(axis=0)
    is_varied = (np.diff(np.sort(chain, axis=0), axis=0) > 0).mean(axis=0) > 0.5
    return special.ndtri((ranks + 0.5) / len(chain)) * is_varied


def _fresh_parts(scores: Array) -> Array:
    """Less what the draw before predicts, so that a slow chain tells as much as a fast one."""
    memory = np.sum(scores[1:] * scores[:-1]) / (np.sum(scores**2) or 1.0)
    return np.vstack([np.zeros_like(scores[:1]), scores[1:] - memory * scores[:-1]])


def fluctuate_together(chains: Sequence[Array], numbers: Sequence[Array]) -> bool:
    """Whether draws that have the same number in different chains are positively correlated.

    The statistic is Σ x_a x_b over pairs of chains, common draws and columns. Its scatter by chance
    comes from the same sum with the chains shifted against each other.

    Args:
        chains: each (draw, column).
        numbers: for each chain, the rising numbers of its draws.
    """
    every = np.unique(np.concatenate(numbers))
    if len(every) > sum(map(len, numbers)) - MIN_CHAIN_DRAWS:
        return False
    scores = [_fresh_parts(_normal_scores(chain)) for chain in chains]
    earlier = np.zeros((len(every) // 2 + 1, chains[0].shape[1]), complex)
    products = np.zeros(len(earlier), complex)
    for own, values in zip(numbers, scores, strict=True):
        placed = np.zeros((len(every), values.shape[1]))
        placed[np.searchsorted(every, own)] = values
        spectrum = np.fft.rfft(placed, axis=0)
        products += (spectrum * np.conj(earlier)).sum(axis=1)
        earlier += spectrum
    by_shift = np.fft.irfft(products, len(every))
    near = max(1, round(NEAR_SHARE * len(every)))
    far = by_shift[near : len(every) - near + 1]
    freedom = max(2, len(far) / (2 * float(np.median(integrated_time(scores)))))
    return bool(by_shift[0] > -special.stdtrit(freedom, FALSE_ALARM) * np.sqrt(np.mean(far**2)))
