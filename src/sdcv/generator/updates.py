"""How a determinant and a propagator respond to a move that changes a few entries of D.

The move adds a patch Δ on the rows R and the columns C. With g = G[C, R],

    det D'/det D = r = det(1 + gΔ),      G' = G - G[:, R] Y G[C, :],      Y = Δ (1 + gΔ)⁻¹.

A theory whose patches have a known form may work this out by hand, and is then tested against it.
"""

from functools import cached_property

import numpy as np

from sdcv.lattice.arrays import Array


class LowRankUpdate:
    """Of many moves at once. The leading axes of the arguments broadcast.

    Args:
        across: g, as (..., C, R).
        patches: Δ, as (..., R, C).
    """

    def __init__(self, across: Array, patches: Array) -> None:
        self.patches = patches
        self._matrices = np.eye(across.shape[-2]) + across @ patches
        self.ratios = np.linalg.det(self._matrices)
        """r, in the shape of the leading axes."""

    @cached_property
    def dressed_patches(self) -> Array:
        """Y, in the shape of the patches. A move to a singular matrix, whose rate is 0, keeps Δ."""
        is_singular = (self.ratios == 0)[..., None, None]
        matrices = np.where(is_singular, np.eye(self._matrices.shape[-1]), self._matrices)
        return self.patches @ np.linalg.inv(matrices)
