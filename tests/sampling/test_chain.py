import numpy as np
import pytest
from support import REFERENCE, SIGMAS, draws_of, model_of, pull, theory_of

from sdcv import SamplerError, Thirring
from sdcv.pipeline.in_memory import measure_all
from sdcv.pipeline.sample import new_chain
from sdcv.sampling.chain import Chain
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.theories.thirring.kernel import trajectories

# ⟨cos A⟩, condensate, C(0) to C(3) and meson(1) on 8×8, from H. Oh's public code (CVML).
PUBLIC = {
    (0.1, 0.25): (
        [0.975084, 0.38430, 0.77445, 0.80218, 0.33744, 0.61816, 0.282428],
        [0.000088, 0.00015, 0.00037, 0.00028, 0.00024, 0.00022, 0.000079],
    ),
    (0.8, 0.05): (
        [0.79711, 0.2924, 0.5750, 0.8792, 0.2500, 0.7007, 0.9231],
        [0.00092, 0.0037, 0.0076, 0.0043, 0.0046, 0.0064, 0.0095],
    ),
}


def flat(fields):
    return fields.reshape(len(fields), -1)[:, :4]


@pytest.mark.parametrize("sampler", ["default", "hmc"])
@pytest.mark.parametrize("case", REFERENCE["exact_means"], ids=["weak", "strong"])
def test_exact_means(case, sampler):
    model = model_of(case)
    if sampler == "hmc":
        kernel, rng = trajectories(model), np.random.default_rng(1)
        fields = Chain(kernel, np.zeros(model.shape), rng, flat).draw(2000)
    else:
        fields = draws_of(model, 4000)
    (measured,) = measure_all(theory_of(model), [fields], probes=False)
    assert abs(pull(measured["condensate"], case["condensate"])) < SIGMAS
    for series, exact in zip(measured["correlator"].T, case["correlator"], strict=True):
        assert abs(pull(series, exact)) < SIGMAS


@pytest.mark.parametrize("point", PUBLIC)
def test_values_of_the_public_code(point):
    model = Thirring(8, 8, *point)
    (m,) = measure_all(theory_of(model), [draws_of(model, 2000)], probes=False)
    ours = [m["mean_cos"], m["condensate"], *m["correlator"].T[:4], m["meson"][:, 1]]
    for series, value, error in zip(ours, *PUBLIC[point], strict=True):
        assert abs(pull(series, value, error)) < SIGMAS


@pytest.mark.parametrize(
    "parameters",
    [
        (4, 8, 0.005, 0.02),
        (12, 4, 1.5, 0.02),
        (4, 20, 1.5, 1),
        (4, 16, 0.005, 1),
        (6, 20, 0.1, 0.25),
    ],
)
def test_corners_need_no_tuning(parameters):
    model = Thirring(*parameters)
    chain = new_chain(theory_of(model), 1)
    (measured,) = measure_all(theory_of(model), [fields := chain.draw(600)], probes=False)
    assert chain.acceptance > 0.6
    assert integrated_time([chain.monitor(fields)]).max() < 1.2
    assert integrated_time([measured["condensate"][:, None]]) < 1.2
    assert abs(pull(measured["trace"], 0)) < SIGMAS


class Toy:
    """An autoregressive kernel that asks to be tuned three times."""

    name, tuned = "toy", ()

    def __init__(self, rho=0.0, acceptance=1.0, stops_after=np.inf):
        self.rho, self.acceptance, self.stops_after = rho, acceptance, stops_after
        self.steps, self.tuned_at = 0, []

    def step(self, field, rng):
        self.steps += 1
        if self.steps > self.stops_after:
            return field, 0.0
        return self.rho * field + np.sqrt(1 - self.rho**2) * rng.normal(size=1), self.acceptance

    def tune(self, acceptance):
        self.tuned_at.append(self.steps)
        return len(self.tuned_at) <= 3


def test_chain_thermalises_thins_and_freezes():
    kernel = Toy(rho=0.9)
    chain = Chain(kernel, np.full(1, 50.0), np.random.default_rng(1), flat)
    draws = chain.draw(1000)
    assert np.abs(draws).max() < 5
    assert chain.thinning > 8 and integrated_time([draws]) < 1.2
    assert max(kernel.tuned_at) <= kernel.steps - 1000 * chain.thinning - 100


@pytest.mark.parametrize(
    "toy", [{"stops_after": 0}, {"stops_after": 600}, {"acceptance": 0.05}, {"rho": 1.0}]
)
def test_a_chain_that_sticks_is_an_error(toy):
    with pytest.raises(SamplerError, match="stuck"):
        Chain(Toy(**toy), np.zeros(1), np.random.default_rng(1), flat).draw(500)


def test_seed_and_chain_decide_the_draws():
    model = Thirring(4, 4, 0.5, 0.1)
    first = model.sample(5, seed=3)
    assert np.array_equal(first, model.sample(9, seed=3)[:5])
    assert not np.array_equal(first, model.sample(5, seed=4))
    assert not np.array_equal(first, model.sample(5, seed=3, chain=1))
