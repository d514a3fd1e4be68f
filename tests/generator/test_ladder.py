import numpy as np

from sdcv.generator.ladder import shifted, side_by_side


def test_a_shifted_rung_wraps_around_with_a_fermions_sign():
    rung = np.array([[1.0, 2, 3, 4]])
    assert shifted(rung, 1).tolist() == [[2, 3, 4, 1]]
    assert shifted(rung, 1, antiperiodic=True).tolist() == [[2, 3, 4, -1]]
    assert shifted(rung, -2, antiperiodic=True).tolist() == [[-3, -4, 1, 2]]
    assert rung.tolist() == [[1, 2, 3, 4]]


def test_rungs_keep_their_order_and_a_number_serves_every_tau():
    rungs = [np.array([[1, 2]]), np.array([[3]]), np.array([[[4, 5]]]), np.empty((1, 2, 0))]
    assert side_by_side(rungs, 2).tolist() == [[[1, 3, 4, 5], [2, 3, 4, 5]]]
