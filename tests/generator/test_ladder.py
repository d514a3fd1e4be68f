import numpy as np
import pytest

from sdcv.generator.ladder import names_attrs, names_in, shifted, side_by_side
from sdcv.storage.older import missing_rung_names
from sdcv.theories.schwinger.ladders import LADDERS, changes_the_charge


def test_a_shifted_rung_wraps_around_with_a_fermions_sign():
    rung = np.array([[1.0, 2, 3, 4]])
    assert shifted(rung, 1).tolist() == [[2, 3, 4, 1]]
    assert shifted(rung, 1, antiperiodic=True).tolist() == [[2, 3, 4, -1]]
    assert shifted(rung, -2, antiperiodic=True).tolist() == [[-3, -4, 1, 2]]
    assert rung.tolist() == [[1, 2, 3, 4]]


def test_rungs_keep_their_order_and_a_number_serves_every_tau():
    rungs = [np.array([[1, 2]]), np.array([[3]]), np.array([[[4, 5]]]), np.empty((1, 2, 0))]
    assert side_by_side(rungs, 2).tolist() == [[[1, 3, 4, 5], [2, 3, 4, 5]]]


def test_the_names_of_rungs_survive_a_file():
    names = names_in(names_attrs(LADDERS))["pion_rungs"]
    assert names[0] == "Jump(INSTANTON, PION, 0)" and len(set(names)) == len(LADDERS["pion"])


@pytest.mark.parametrize(("length", "jumps", "has_own"), [(25, 7, True), (14, 4, False)])
def test_ladders_that_were_stored_without_names_keep_their_meaning(length, jumps, has_own):
    lengths = {"pion": length, "plaquette": 17, "condensate": 17}
    columns = {f"{name}_variates": np.zeros((1, count)) for name, count in lengths.items()}
    names = names_in(missing_rung_names({}, columns))["pion_rungs"]
    assert len(names) == length and sum(map(changes_the_charge, names)) == jumps
    assert ("Jump(INSTANTON, PION, 0)" in names) == has_own
