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
        ({"matrix": lambda phi: diagonal(phi + np.roll(phi, 1))}, "depends on two variables"),
        ({"matrix": lambda s: diagonal(s * np.roll(s, 1)), "field": "ising"}, "two variables"),
        (
            {"matrix": lambda s: diagonal(s * np.roll(s, 1) * np.roll(s, 2)), "field": "ising"},
            "two variables",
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
        ({"observables": {"all": lambda phi, green: phi}}, "one finite number"),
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


def test_an_imaginary_part_is_warned_of_unless_it_is_rounding():
    observables = {
        "lost": lambda phi, green: np.mean(phi**2) + 5j,
        "rounded": lambda phi, green: np.mean(phi**2) * (1 + 1e-15j),
    }
    model = yukawa(nt=4, width=1, observables=observables)
    with pytest.warns(UserWarning) as caught:
        result = model.improve(model.sample(30, seed=1))
    (said,) = [str(one.message) for one in caught if "imaginary" in str(one.message)]
    assert "lost has an imaginary part of up to 5" in said
    assert np.array_equal(result["lost_raw"], result["rounded_raw"])
