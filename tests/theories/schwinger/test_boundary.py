import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose
from reading import read
from support import draws_of, random_field, theory_of

import sdcv
from sdcv.theories.schwinger.boundary import boundary_shift

MODEL = sdcv.Schwinger(6, 4, 2, 0.1)


@pytest.mark.parametrize(
    ("boundary", "time", "space"),
    [
        ("antiperiodic", 1, 1),
        ("periodic", -1, 1),
        ("Periodic,antiperiodic", -1, -1),
        (("antiperiodic", "antiperiodic"), 1, -1),
    ],
)
def test_the_shift_gives_the_matrix_with_that_boundary(boundary, time, space):
    field = random_field(6, 4)
    theirs = slow.wilson(field, 0.1).reshape(6, 4, 2, 6, 4, 2)
    theirs[[0, -1], :, :, [-1, 0]] *= time
    theirs[:, [0, -1], :, :, [-1, 0]] *= space
    ours = slow.wilson(field + boundary_shift(boundary, 6, 4), 0.1)
    assert_allclose(ours, theirs.reshape(48, 48), atol=1e-12)


def test_periodic_draws_give_the_same_result_in_the_library_and_from_a_file(tmp_path):
    fields = draws_of(MODEL, 400)[:150]
    periodic = fields - boundary_shift("periodic", 6, 4)
    assert_allclose(
        MODEL.improve(periodic, boundary="periodic")["improved"],
        MODEL.improve(fields)["improved"],
        atol=1e-8,
    )
    np.save(tmp_path / "run.npy", np.concatenate([periodic, 0 * periodic[:2]]))
    (chain,) = read(tmp_path / "run.npy", model=theory_of(MODEL), boundary="periodic")
    assert_allclose(chain.fields, fields, atol=1e-12)
    assert "unwritten" in chain.cautions[0].text


def test_a_boundary_that_cannot_be_read_is_refused(tmp_path):
    with pytest.raises(sdcv.InputError, match="periodic or antiperiodic"):
        MODEL.improve(draws_of(MODEL, 400), boundary="open")
    with pytest.raises(sdcv.InputError, match="needs a gauge theory"):
        read(tmp_path / "run.npy", boundary="periodic")
