import pytest
from studies import STRONG, WEAK

import sdcv

pytestmark = pytest.mark.xdist_group("finished study")

PER_CHAIN = {"sample_chain", "measure_chain", "generator_chain"}
STAGES = (
    "ensembles measurements checks dense perturbative scan generator lasso masses claims "
    "figures tables virial scalar paper"
)


def test_a_second_run_does_nothing_even_after_a_move(study):
    assert "Nothing to be done" in study.run("all", *STAGES.split())


def test_editing_a_plot_redoes_its_figures_only(study):
    study.edit("study/figures/paper.py")
    assert set(study.planned()) == {"plot_coupling", "plot_perturbative", "plot_fit", "plot_strong"}


def test_editing_the_fit_keeps_the_ensembles_and_editing_the_sampler_does_not(study):
    for module in ("dense", "few", "splits", "subtraction"):
        study.edit(f"statistics/{module}.py")
    planned = study.planned()
    assert "fit_dense" in planned and not planned.keys() & {*PER_CHAIN}
    study.edit("sampling/chain.py")
    assert study.planned()["sample_chain"] == 4


def test_the_ridge_redoes_the_dense_fits_and_what_follows(study):
    assert not study.planned("--config", "dense={ridge: '0.010'}", "seed=240410707.0")
    planned = study.planned("--config", "dense={ridge: 1e-3}")
    assert {"fit_dense", "plot_coupling", "tabulate_claims"} <= planned.keys()
    assert not planned.keys() & {
        *PER_CHAIN,
        "fit_scan",
        "fit_lasso",
        "fit_generator",
        "plot_strong",
    }
    assert planned["fit_dense"] == 5


def test_the_grid_resamples_nothing(study):
    planned = study.planned("--config", "scan={masses: [0.2, 0.4]}")
    assert "fit_scan" in planned and not planned.keys() & {*PER_CHAIN, "fit_dense"}


def test_a_new_coupling_computes_only_its_own_ensemble(study):
    planned = study.planned("--config", "coupling={g2: [0.05, 0.1, 0.3]}")
    assert [planned[rule] for rule in (*PER_CHAIN, "check_ensemble", "fit_dense")] == [1] * 5


def test_a_new_chain_keeps_the_finished_ones(study):
    old = study.folder / STRONG / "measurements/chain_001.nc"
    before, target = old.stat().st_mtime_ns, f"{STRONG}/estimates/dense.nc"
    output = study.run(target, "--config", "strong={chains: 3}")
    assert output.count("rule sample_chain:") == output.count("rule measure_chain:") == 1
    assert old.stat().st_mtime_ns == before
    assert sdcv.load(study.folder / target).sizes["chain"] == 3
    assert set(study.planned(target)) == {"check_ensemble", "fit_dense"}  # back to two chains


def test_one_core_and_another_order_give_the_same_bytes(finished, fresh):
    fresh.run(f"{STRONG}/estimates/generator.nc", f"{STRONG}/estimates/dense.nc", "--cores", "1")
    assert len(fresh.checksums()) == 11
    assert fresh.checksums().items() <= finished.checksums().items()
    assert not (fresh.folder / WEAK).exists()
