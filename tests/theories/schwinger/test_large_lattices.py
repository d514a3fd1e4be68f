import json

import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose
from support import ROOT, SIGMAS, pull, random_field

import sdcv
from sdcv.jobs.chains.sampling import sample_chain
from sdcv.jobs.config import load_config
from sdcv.jobs.plan import Plan
from sdcv.jobs.requests import Request
from sdcv.pipeline.sample import new_chain
from sdcv.theories.schwinger import action, kernel, ladders
from sdcv.theories.schwinger.exact import reweighted_means


@pytest.mark.parametrize(
    "model",
    [
        sdcv.Schwinger(6, 10, 2, 0),
        sdcv.Schwinger(14, 4, 2, -0.3),
        sdcv.Schwinger(8, 6, 2, 0.02, "staggered"),
    ],
)
def test_scattering_against_the_block_solver(model):
    fields = np.array([random_field(model.nt, model.nx, width) for width in (0.3, 2)])
    fast, plain = action.ScatteredDirac(model, fields), action.Dirac(model, fields)
    assert_allclose(fast.log_determinant, plain.log_determinant)
    assert_allclose(fast.force(), plain.force(), atol=1e-9)
    assert_allclose(fast.condensate(), plain.condensate())
    assert (fast.is_negative() == plain.is_negative()).all()


@pytest.mark.parametrize(("nt", "nx", "mass"), [(4, 4, 0.1), (6, 10, 0.006), (14, 4, 2)])
def test_the_even_sites_against_the_block_solver(nt, nx, mass):
    model = sdcv.Schwinger(nt, nx, 2, mass, "staggered")
    fields = np.array([random_field(nt, nx, width) for width in (0.3, 2)])
    fast, plain = action.EvenSiteDirac(model, fields), action.Dirac(model, fields)
    assert_allclose(fast.log_determinant, plain.log_determinant)
    assert_allclose(fast.force(), plain.force(), atol=1e-9)
    assert_allclose(fast.condensate(), plain.condensate())


def test_a_singular_box_goes_to_the_pivoting_solver():
    model, field = sdcv.Schwinger(18, 18, 2, -1.9999), random_field(18, 18)
    assert isinstance(action.determinant_of(model, field[None]), action.Dirac)
    log_det = np.linalg.slogdet(slow.wilson(field, model.mass))[1]
    assert model.action(field) == pytest.approx(-2 * 18 * 18 * model.plaquette(field) - 2 * log_det)


def test_two_time_scales_are_reversible_and_of_second_order():
    model, rng = sdcv.Schwinger(6, 4, 3, 0.1), np.random.default_rng(0)
    hmc, field, momentum = (
        kernel.NestedHMC(model),
        kernel.start(model, rng),
        rng.normal(size=model.shape),
    )
    errors = []
    for hmc.steps in (32, 64):
        moved, final = hmc.trajectory(field, momentum, model.action_gradient, 1.0)
        errors.append(
            model.action(moved) - model.action(field) + (final**2 - momentum**2).sum() / 2
        )
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.2)
    assert_allclose(hmc.trajectory(moved, -final, model.action_gradient, 1.0)[0], field, atol=1e-9)


def test_two_time_scales_sample_the_right_weight(monkeypatch):
    monkeypatch.setattr(kernel, "SMALLEST_NESTED", 0)
    model = sdcv.Schwinger(4, 4, 2, 0.2)
    means, errors = reweighted_means(model, 8000, np.random.default_rng(0))
    fields = model.sample(300, 1)
    found = {
        "plaquette": action.plaquette(fields),
        "condensate": action.Dirac(model, fields).condensate(),
    }
    assert all(abs(pull(found[name], means[name], errors[name])) < SIGMAS for name in found)


def test_the_tuning_is_the_same_for_every_seed_and_a_stored_chain_keeps_its_own(monkeypatch):
    monkeypatch.setattr(kernel, "SMALLEST_NESTED", 0)
    theory = sdcv.Schwinger(4, 4, 2, 0.2, "staggered")._theory
    chains = [new_chain(theory, seed) for seed in (1, 2)]
    for chain in chains:
        chain.draw(1)
    assert {(chain.thinning, chain.kernel.jumps) for chain in chains} == {(2, kernel.CHEAP_JUMPS)}
    stored = new_chain(theory, 1)
    stored.restore(chain.state() | {"thinning": 5, "kernel": {"steps": 3}}, chain.field)
    stored.draw(1)
    assert (stored.thinning, stored.kernel.steps, stored.kernel.jumps) == (5, 3, kernel.JUMPS)


def test_a_stored_chain_goes_on_with_the_sampler_that_began_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def sampled(draws):
        entry = {"theory": "schwinger", "size": "4x4", "beta": 2, "mass": 0.2, "draws": draws}
        request = Request(
            Plan(load_config(ROOT, {"ensembles": [entry], "seed": 1}))["L4x4_beta2_m0.2_wilson"], 0
        )
        sample_chain(request, print)
        return sdcv.load(request.path), request.ensemble.theory

    expected = new_chain(sampled(20)[1], 1).draw(25)
    monkeypatch.setattr(kernel, "SMALLEST_NESTED", 0)
    chain, theory = sampled(25)
    assert theory.sampler().kernel.name != json.loads(chain.attrs["state"])["sampler"]
    assert np.array_equal(chain["A"], expected)


@pytest.mark.parametrize("mass", [0.1, -0.05])
def test_the_short_ladders_are_part_of_the_whole_ones(mass, monkeypatch):
    model = sdcv.Schwinger(6, 4, 2, mass)
    variates, fields = model._theory.observables["pion"].variates(None), random_field(6, 4)[None]
    whole = variates(fields)
    monkeypatch.setattr(ladders, "LARGE_EXTENT", 4)
    short = variates(fields)
    for name, rungs in ladders.LADDERS.items():
        column = f"{name}_variates"
        kept = [rungs.index(rung) for rung in ladders.ladders_at(model)[name]]
        assert len(kept) < len(rungs)
        assert_allclose(short[column], whole[column][..., kept], atol=1e-12)
    assert short["pion_unseen"].any() == (mass < 0)
