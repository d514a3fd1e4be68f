import numpy as np
import slow
from numpy.testing import assert_allclose
from support import random_field

import sdcv
from sdcv.generator.updates import LowRankUpdate
from sdcv.theories.thirring.action import sea_propagator
from sdcv.theories.thirring.generator import HeatBath, Valence


def update_between(matrix, moved):
    rows, columns = (np.flatnonzero((abs(moved - matrix) > 1e-14).any(axis)) for axis in (1, 0))
    patch, across = (moved - matrix)[np.ix_(rows, columns)], np.ix_(columns, rows)
    return LowRankUpdate(np.linalg.inv(matrix)[across], patch), rows, columns


def test_the_update_against_a_new_inverse():
    matrix = np.random.default_rng(0).normal(size=(6, 6))
    moved = matrix + np.outer([0, 1, 0, 2, 3, 0], [0, 0, 1, 0, 0, -1]) ** 2
    (update, rows, columns), green = update_between(matrix, moved), np.linalg.inv(matrix)
    assert_allclose(update.ratios, np.linalg.det(moved) / np.linalg.det(matrix))
    changed = green - green[:, rows] @ update.dressed_patches @ green[columns]
    assert_allclose(changed, np.linalg.inv(moved))


def test_the_tuned_link_update_against_the_general_one():
    model, field = sdcv.Thirring(4, 4, 0.8, 0.1), random_field(4, 4)
    sea = sea_propagator(model, field[None])
    valence = Valence(sea, sea.links)
    tuned = HeatBath(model, field[None], valence, angles=3).determinants(valence)
    matrix = slow.dirac(field, 0.1)
    assert_allclose(tuned.log_determinant, np.linalg.slogdet(matrix)[1])
    for link, turn in enumerate(np.eye(field.size).reshape(-1, *field.shape)):
        general = update_between(matrix, slow.dirac(field + 2 * np.pi / 3 * turn, 0.1))[0]
        assert_allclose(np.exp(tuned.log_ratios[link, 1]), general.ratios)
