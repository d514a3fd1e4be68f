"""The Holstein model at strong coupling has four sectors, and single moves never leave one."""

import itertools
from dataclasses import fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SIGMAS
from theories.fermions.tiny import log_weight, shipped

import sdcv
from sdcv.pipeline.in_memory import measure_all
from sdcv.theories.fermions.sectors import sector_warnings
from sdcv.theories.fermions.variates import variates

pytestmark = pytest.mark.filterwarnings("ignore:the .* is no better than raw")


def with_moves(model, moves):
    statement = replace(model._theory.model.structure.statement, global_moves=moves)
    return sdcv.FermionModel(*(getattr(statement, field.name) for field in fields(statement)))


def warnings_of(model, draws=40):
    chains = measure_all(model._theory, [model.sample(draws, 1)])
    return [str(caution) for caution in sector_warnings([chain.block() for chain in chains])]


def test_global_moves_free_the_chain():
    model = shipped("holstein", g=2.5, slices=8, step=0.5)
    result = model.improve(model.sample(100, 1))
    assert abs(result["density_mean"] - 1) < SIGMAS * result["density_mean_error"] + 1e-9 < 0.05
    assert "tunnel" not in result.attrs.get("warning", "")


@pytest.mark.parametrize(
    ("moves", "missed"), [(None, "the whole field"), ([np.negative], "one variable at all times")]
)
def test_a_chain_that_misses_a_sector_is_warned_of(moves, missed):
    model = with_moves(shipped("holstein", g=2.5, slices=8, step=0.5), moves)
    (warning,) = warnings_of(model)
    assert missed in warning and "global_moves" in warning


@pytest.mark.parametrize(
    "name", ["gross_neveu", "chiral_gross_neveu", "thirring", "hubbard", "yukawa"]
)
def test_the_shipped_models_raise_no_alarm(name):
    assert warnings_of(shipped(name, size="4x2" if name == "hubbard" else "4x4")) == []


def test_jump_variates_have_mean_zero_in_the_sum_over_all_ising_fields():
    hubbard = shipped("hubbard", size=2, slices=3, step=0.2, source="local")
    model = with_moves(hubbard, [lambda s: s * [-1, 1], np.negative])._theory.model
    spins = np.array(list(itertools.product([-1.0, 1.0], repeat=6))).reshape(-1, 3, 2)
    weights = np.exp([log_weight(model.structure.statement, field) for field in spins])
    found = variates(model, spins)
    for name in ("correlator", "double_occupancy", "structure", "spin"):
        jumps = found[f"{name}-jumps"]
        assert np.abs(jumps[..., 0]).max() > 1e-4 and not jumps[..., 1].any()  # a symmetry
        assert_allclose(np.average(jumps, 0, weights), 0, atol=1e-12)


def test_moves_give_another_chain_of_the_same_weight():
    model = shipped("holstein")
    without = with_moves(model, None)._theory
    assert without.action_digest != model._theory.action_digest and without.key == model._theory.key
