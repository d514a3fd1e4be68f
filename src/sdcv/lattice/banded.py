"""Hermitian positive matrices with a narrow band: the determinant, and the inverse on the band."""

from functools import cached_property

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.compiled import compiled


@compiled
def _inverse_on_band(factor: Array) -> Array:
    """Takahashi's recursion for Z = (L L†)⁻¹. It follows from Z L being upper triangular."""
    order, reach = factor.shape[0], factor.shape[1] - 1
    inverse = np.zeros((order, 2 * reach + 1), factor.dtype)
    for j in range(order - 1, -1, -1):
        count, pivot = min(reach, order - 1 - j), factor[j, 0].real
        below = factor[j, 1 : count + 1] / pivot
        diagonal = 1 / pivot**2
        for i in range(1, count + 1):
            row, total = inverse[j + i, reach + 1 - i :], 0j
            for k in range(count):
                total -= row[k] * below[k]
            inverse[j + i, reach - i], inverse[j, reach + i] = total, total.conjugate()
            diagonal -= (total.conjugate() * below[i - 1]).real
        inverse[j, reach] = diagonal
    return inverse


class BandedFactor:
    """Cholesky's factor L of a matrix M = L L†. LinAlgError means that M is not positive.

    Args:
        band: M[j + i, j] as (j, i), for i from 0 to the band's reach. It is overwritten.
    """

    def __init__(self, band: Array) -> None:
        from scipy.linalg import cholesky_banded

        self._factor = cholesky_banded(band.T, overwrite_ab=True, lower=True, check_finite=False).T
        self.log_determinant = 2 * float(np.log(self._factor[:, 0].real).sum())

    @cached_property
    def _inverse(self) -> Array:
        return _inverse_on_band(np.ascontiguousarray(self._factor))

    def inverse_at(self, rows: Array, columns: Array) -> Array:
        """M⁻¹[row, column], for places within the band. The two index arrays broadcast."""
        return self._inverse[rows, self._factor.shape[1] - 1 + columns - rows]
