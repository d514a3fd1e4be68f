"""The compiled inner loop of the chain."""

from typing import Any

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.compiled import compiled

PHASE_TOLERANCE = 1e-3


@compiled
def _eliminate(matrix: Array) -> Any:
    """Gauss-Jordan on [M, B], in place. It leaves M⁻¹B for B, and returns det M."""
    size, determinant = len(matrix), matrix[0, 0] * 0 + 1
    for i in range(size):
        best = i
        for row in range(i + 1, size):
            if abs(matrix[row, i]) > abs(matrix[best, i]):
                best = row
        pivot = matrix[best, i]
        determinant *= pivot if best == i else -pivot
        if pivot == 0:
            break
        for j in range(i, matrix.shape[1]):
            matrix[i, j], matrix[best, j] = matrix[best, j], matrix[i, j]
            matrix[i, j] /= pivot
        for row in range(size):
            factor = matrix[row, i]
            if row != i:
                for j in range(i, matrix.shape[1]):
                    matrix[row, j] -= factor * matrix[i, j]
    return determinant


@compiled
def _ratio(green: Array, patch: Array, rows: Array, columns: Array, work: Array) -> Any:
    """det(1 + gΔ). Any columns of ``work`` beyond that matrix are multiplied by its inverse."""
    for i in range(len(columns)):
        for j in range(len(columns)):
            work[i, j] = i == j
            for k in range(len(rows)):
                work[i, j] += green[columns[i], rows[k]] * patch[k, j]
    return _eliminate(work)


@compiled
def _update(green: Array, patch: Array, rows: Array, columns: Array, change: Array) -> None:
    """G -= G[:, R] Δ (1 + gΔ)⁻¹ G[C, :], and Δ joins ``change``."""
    size, length = len(columns), green.shape[1]
    work, left = np.empty((size, size + length), green.dtype), np.empty(size, green.dtype)
    for i in range(size):
        for j in range(length):
            work[i, size + j] = green[columns[i], j]
        for k in range(len(rows)):
            change[rows[k], columns[i]] += patch[k, i]
    _ratio(green, patch, rows, columns, work)
    for row in range(len(green)):
        for i in range(size):
            left[i] = 0
            for k in range(len(rows)):
                left[i] += green[row, rows[k]] * patch[k, i]
        for i in range(size):
            factor, target, source = left[i], green[row], work[i, size:]
            for j in range(length):
                target[j] -= factor * source[j]


@compiled
def _bosonic_change(bosonic: tuple[Array, ...], variable: int, offer: int) -> float:
    field, offers, potentials, starts, neighbours, stiffness = bosonic
    step, change = offers[offer, variable] - field[variable], potentials[offer, variable]
    for entry in range(starts[variable], starts[variable + 1]):
        other = neighbours[entry]
        change += stiffness[entry] * step * (field[other] + (other == variable) * step / 2)
    return change


@compiled
def sweep_group(
    green: Array,
    patches: Array,
    variables: Array,
    rows: Array,
    columns: Array,
    bosonic: tuple[Array, ...],
    weight: tuple[float, int],
    uniforms: Array,
    chosen: Array,
) -> tuple[Array, bool]:
    """Let each variable stay, or take one of its offers. The field and ``green`` change in place.

    Args:
        green: G as (species, the group's columns, its rows).
        patches: Δ as (offer, species, any variable, R, C).
        variables: the group's.
        rows, columns: their R and C, as places in the group's.
        bosonic: the field; the offers and their change in potential; the stiffness in CSR form.
        weight: the flavours, and the power of the determinants whose phase must not change.
        uniforms: a random number for every variable.
        chosen: receives the offer that a variable takes.

    Returns:
        The whole change of D as (species, rows, columns), and whether its phase was kept.
    """
    field, offers, (flavours, phase_power) = bosonic[0], bosonic[1], weight
    change = np.zeros((len(green), green.shape[2], green.shape[1]), green.dtype)
    work = np.empty((columns.shape[1], columns.shape[1]), green.dtype)
    ratios, logs = np.empty(len(offers), green.dtype), np.empty(len(offers))
    for n, variable in enumerate(variables):
        top = 0.0
        for offer in range(len(offers)):
            ratios[offer] = 1
            for species in range(len(green)):
                patch = patches[offer, species, variable]
                ratios[offer] *= _ratio(green[species], patch, rows[n], columns[n], work)
            logs[offer] = flavours * np.log(abs(ratios[offer]) + 1e-300) - _bosonic_change(
                bosonic, variable, offer
            )
            top = max(top, logs[offer])
        total = np.exp(-top)
        for offer in range(len(offers)):
            total += np.exp(logs[offer] - top)
        rest = uniforms[variable] * total
        for offer in range(len(offers)):
            rest -= np.exp(logs[offer] - top)
            if rest < 0:
                if abs((ratios[offer] / abs(ratios[offer])) ** phase_power - 1) > PHASE_TOLERANCE:
                    return change, False
                for species in range(len(green)):
                    patch = patches[offer, species, variable]
                    _update(green[species], patch, rows[n], columns[n], change[species])
                field[variable], chosen[variable] = offers[offer, variable], offer
                break
    return change, True
