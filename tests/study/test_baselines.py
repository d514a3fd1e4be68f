"""The benchmarks time the right quantities. No test here looks at a time."""

import numpy as np
from support import random_field

from sdcv import Thirring
from sdcv.study.benchmarks import dense
from sdcv.study.benchmarks.kernels import seven_variates
from sdcv.study.benchmarks.timing import peak_megabytes

MODEL, FIELD = Thirring(4, 6, 0.8, 0.05), random_field(4, 6)


def test_dense_baseline_is_the_same_force():
    np.testing.assert_allclose(
        dense.gradient(MODEL, FIELD), MODEL.action_gradient(FIELD), atol=1e-12
    )


def test_seven_coefficient_recipe():
    variates = seven_variates(MODEL)(FIELD[None])[0]
    assert variates.shape == (4, 7)
    np.testing.assert_allclose(variates[:, 0], MODEL.langevin_variate(FIELD))
    np.testing.assert_allclose(variates[:, 3], MODEL.heatbath_variate(FIELD, 0.2))


def test_peak_memory_sees_arrays():
    assert 8 <= peak_megabytes(lambda: np.ones(10**6)) < 9
