import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose
from support import SIGMAS, draws_of, pull, random_field

from sdcv import Thirring
from sdcv.theories.thirring.action import action_gradient, sea_propagator
from sdcv.theories.thirring.generator import HeatBath, Langevin, Valence
from sdcv.theories.thirring.variates import Recipe


@pytest.mark.parametrize(("mass", "rho"), [(0.1, 1.0), (0.3, 0.6)])
def test_generators_against_brute_force(mass, rho):
    model, field = Thirring(6, 4, 0.8, 0.1), random_field(6, 4, 0.7)
    sea = sea_propagator(model, field[None])
    valence = Valence.cooled(sea, mass, rho)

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
    fields = draws_of(model, 3000)

    def worst_pull(assumed):
        blocks = Recipe(assumed)(fields)
        series = np.hstack([blocks["correlator_variates"][:, 1], blocks["condensate_variates"]])
        return max(abs(pull(column, 0)) for column in series.T)

    assert worst_pull(model) < SIGMAS
    assert worst_pull(Thirring(6, 4, 0.6, 0.2)) > 3 * SIGMAS


def test_a_short_recipe_is_the_start_of_the_whole_one():
    model, fields = Thirring(4, 6, 0.5, 0.2), random_field(4, 6)[None]
    short, whole = (Recipe(model, n)(fields)["correlator_variates"] for n in (8, None))
    assert np.array_equal(short, whole[..., :8])
