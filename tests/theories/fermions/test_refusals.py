import numpy as np
import pytest
from theories.fermions.tiny import yukawa

import sdcv

RNG = np.random.default_rng(0)
UNIT = np.eye(18)


def broken(phi):
    return UNIT * phi[99]


def diagonal(values):
    return np.diag(3 + 0.2 * values.ravel())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"matrix": lambda phi: diagonal(phi + phi.mean())},
            "on 18 variables, and the limit is 16",
        ),
        ({"matrix": lambda phi: diagonal(phi) + np.roll(UNIT, 6, 0)}, "not neighbours"),
        ({"matrix": lambda phi: diagonal(phi + RNG.random())}, "deterministic"),
        ({"matrix": lambda phi: diagonal(1j * phi)}, "sign or phase"),
        ({"matrix": lambda phi: np.diag(phi.ravel())}, "sign or phase"),
        ({"matrix": lambda phi: diagonal(phi)[1:, 1:]}, "no multiple of nt"),
        ({"matrix": lambda phi: phi}, "square matrix"),
        ({"matrix": lambda phi: 0 * UNIT}, "singular"),
        (
            {"matrix": broken},
            r"IndexError(.|\n)*test_refusals.py, line \d+: return UNIT \* phi\[99\]",
        ),
        ({"potential": lambda phi: np.sum(phi**2)}, "not their sum"),
        ({"potential": lambda phi: phi**2 + 0.1 * np.roll(phi, 1) ** 2}, "as a stiffness"),
        ({"potential": None, "stiffness": None}, "must fall off"),
        ({"stiffness": np.triu(np.ones((18, 18)))}, "symmetric"),
        ({"field": "angle", "stiffness": None}, "2π"),
        ({"sources": {"wall": np.ones((1, 4))}}, r"shape \(k, 3\)"),
        ({"observables": {"raw": np.sum}}, "is taken"),
        ({"observables": {"a": lambda phi, green: phi[phi > 0]}}, "same shape"),
        ({"observables": {"a": lambda phi, green: [1, np.nan]}}, "NaN"),
        ({"observables": {"a": lambda phi, green: None}}, "not None"),
        ({"observables": {"a": sdcv.Batched(lambda phi, green: phi.mean())}}, "a row for each"),
        (
            {"observables": {"a": sdcv.Batched(lambda phi, green: phi / len(phi))}},
            "mixes the fields",
        ),
        (
            {"observables": {"a": lambda phi, g: 1j, "a_imag": lambda phi, g: 2}},
            "imaginary part of a",
        ),
        ({"observables": {"a": lambda phi, g: phi, "a_median": lambda phi, g: 2}}, "taken twice"),
        ({"correlators": {"mixed": sdcv.Bilinear(np.eye(3))}}, "is taken"),
        ({"correlators": {"wall": sdcv.Bilinear(np.eye(3))}}, "taken by a source"),
        ({"correlators": {"a": sdcv.Bilinear(np.ones((2, 4, 4)))}}, r"shape \(k, 3, 3\)"),
        ({"correlators": {"a": sdcv.Bilinear(np.ones((1, 3, 3, 3)))}}, r"\(k, 2, 3, 3\)"),
        ({"correlators": {"a": sdcv.Bilinear(np.zeros((3, 3)))}}, "is zero"),
        ({"correlators": {"a": np.eye(3)}}, "must be sdcv.Bilinear"),
        ({"correlators": {"a": lambda phi: phi}}, r"shape \(k, 6\)"),
        ({"global_moves": np.negative}, "a list of functions"),
        ({"global_moves": [lambda phi: phi + 1]}, "not its own inverse"),
        ({"global_moves": [lambda phi: 1 / phi]}, "does not keep the measure"),
        ({"global_moves": [np.transpose]}, "must return a field"),
    ],
)
def test_a_model_that_cannot_be_treated_is_refused_with_the_cause(changes, cause):
    with pytest.raises(sdcv.InputError, match=cause):
        yukawa(**changes)


def test_an_even_power_of_a_real_determinant_has_no_sign():
    model = yukawa(
        matrix=lambda phi: np.diag(phi.ravel()), flavours=2, potential=None, stiffness=UNIT
    )
    assert model.action(np.full((6, 3), -2.0)) == pytest.approx(18 * (2 - 2 * np.log(2)))


def test_a_move_that_is_not_linear_may_keep_the_measure():
    def sheared(phi):
        return np.c_[phi[:, :2], np.sin(phi[:, 0]) - phi[:, 2]]

    assert yukawa(global_moves=[sheared]).sample(2, 1).shape == (2, 6, 3)
