import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose
from support import REFERENCE, SIGMAS, draws_of, model_of, pull, random_field, reference_field

from sdcv import Thirring
from sdcv.theories.thirring import pion
from sdcv.theories.thirring.action import action_gradient, sea_propagator
from sdcv.theories.thirring.generator import HeatBath, Langevin, Valence
from sdcv.theories.thirring.variates import fermion_ladder, pion_ladder


@pytest.mark.parametrize(("mass", "rho"), [(0.1, 1.0), (0.3, 0.6)])
def test_generators_against_brute_force(mass, rho):
    model, field = Thirring(6, 4, 0.8, 0.1), random_field(6, 4, 0.7)
    sea = sea_propagator(model, field[None])
    valence = Valence.softened(sea, mass, rho)

    def action(a):
        return slow.action(a, 0.8, 0.1)

    def observables(a):
        return np.append(slow.correlator(a, mass, rho), slow.log_det(a, mass, rho) / 24)

    def fast(generator):
        on_correlator = valence.correlator_variate(generator.response(valence))
        return np.append(on_correlator, generator.log_determinant_variate(valence))

    bath = HeatBath(model, field[None], Valence(sea, sea.links), angles=5)
    assert_allclose(fast(bath), slow.heatbath(observables, action, field, 5), atol=1e-11)
    langevin = Langevin(action_gradient(model, field[None], sea))
    assert_allclose(fast(langevin), slow.langevin(observables, action, field), atol=1e-5)


def test_every_variate_has_mean_zero_under_the_right_action_only():
    model = Thirring(6, 4, 0.5, 0.2)
    fields = draws_of(model, 2000)

    def worst_pull(assumed):
        blocks = fermion_ladder(assumed, None)(fields) | pion_ladder(assumed, None)(fields)
        series = np.hstack(
            [
                blocks["pion_variates"][:, 2],
                blocks["correlator_variates"][:, 1],
                blocks["condensate_variates"],
            ]
        )
        return max(abs(pull(column, 0)) for column in series.T)

    assert worst_pull(model) < SIGMAS
    assert worst_pull(Thirring(6, 4, 0.6, 0.2)) > 3 * SIGMAS


def test_a_short_recipe_is_the_start_of_the_whole_one():
    model, fields = Thirring(4, 6, 0.5, 0.2), random_field(4, 6)[None]
    short, whole = (fermion_ladder(model, n)(fields)["correlator_variates"] for n in (8, None))
    assert np.array_equal(short, whole[..., :8])


@pytest.mark.parametrize(("held", "valence"), [(2**17, (0.1, 1.0, 0.0)), (200, (0.15, 0.65, 0.12))])
def test_the_pion_and_a_dressed_mass_against_brute_force(held, valence, monkeypatch):
    monkeypatch.setattr(pion, "HELD_NUMBERS", held)
    model, field = Thirring(6, 4, 0.8, 0.1), random_field(6, 4, 0.7)
    fields = np.stack([field / 2, field])
    sea = sea_propagator(model, fields)
    bath, softened = (
        HeatBath(model, fields, Valence(sea, sea.links), angles=5),
        Valence.softened(sea, *valence),
    )
    raw, variate = pion.pion_with_variate(softened, bath)
    assert_allclose(
        [raw[1], pion.pion_correlator(softened.propagator)[1]], [slow.pion(field, *valence)] * 2
    )

    def observables(a):
        return np.r_[
            slow.pion(a, *valence), slow.correlator(a, *valence), slow.log_det(a, *valence) / 24
        ]

    found = np.r_[
        variate[1],
        softened.correlator_variate(bath.response(softened))[1],
        bath.log_determinant_variate(softened)[1],
    ]
    assert_allclose(
        found, slow.heatbath(observables, lambda a: slow.action(a, 0.8, 0.1), field, 5), atol=1e-10
    )


@pytest.mark.parametrize("case", REFERENCE["fixed_fields"], ids=["weak", "strong"])
def test_reference_values_of_the_pion(case):
    model, field = model_of(case), reference_field(case)
    sea = sea_propagator(model, field[None])
    bath = HeatBath(model, field[None], Valence(sea, sea.links))
    variate = pion.pion_with_variate(Valence.softened(sea, case["valence_mass"]), bath)[1][0]
    assert_allclose(model.pion_correlator(field), case["pion_correlator"], atol=1e-10, rtol=0)
    assert_allclose(variate, case["pion_heatbath_variate"], atol=1e-5, rtol=0)
