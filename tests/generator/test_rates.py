"""Detailed balance, on a system so small that every state can be listed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sdcv.generator.rates import Variates, barker_rates, heat_bath_rates

ACTION = np.random.default_rng(0).normal(0, 2, 7)
WEIGHT = np.exp(-ACTION) / np.exp(-ACTION).sum()
FALL = ACTION[:, None] - ACTION  # S - S', as (from, to)


@pytest.mark.parametrize(
    "rates",
    [
        barker_rates(FALL),
        heat_bath_rates(FALL, axis=1),
        heat_bath_rates(FALL / 3, axis=1, factors=np.exp(2 * FALL / 3)),
    ],
)
def test_as_much_flows_back_as_forth(rates):
    flow = WEIGHT[:, None] * rates
    assert_allclose(flow, flow.T, rtol=1e-12)
    assert (flow > 0).all()


def test_a_huge_action_overflows_nothing():
    assert heat_bath_rates(np.array([0.0, 2000.0]), axis=0).tolist() == [0, 1]
    assert barker_rates(np.array([-2000.0, 2000.0])).tolist() == [0, 1]


def test_a_jump_has_mean_zero_and_shows_the_variance_from_its_rare_end():
    action, u = np.array([0.0, 9.0]), np.array([[1.0], [50.0]])
    weight = np.exp(-action) / np.exp(-action).sum()
    rate = barker_rates(action - action[::-1])[:, None]
    jump = Variates.plain(0 * u).with_jump(rate, u[::-1] - u)
    assert weight @ jump.values == pytest.approx(0, abs=1e-15)
    assert weight[0] * jump.unseen[0] == pytest.approx(weight[1] * jump.values[1] ** 2)
