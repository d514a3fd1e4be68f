import json
import re
import shutil

import netCDF4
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


def test_editing_the_fit_or_the_sampler_keeps_the_ensembles(study):
    for module in ("dense", "few", "splits", "subtraction"):
        study.edit(f"statistics/{module}.py")
    planned = study.planned()
    assert "fit_dense" in planned and not planned.keys() & {*PER_CHAIN}
    study.edit("sampling/chain.py")
    assert "sample_chain" not in study.planned()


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
    assert re.findall(r"(?:sample|measure)_chain +(\d+)", output) == ["1", "1"]
    assert old.stat().st_mtime_ns == before
    assert sdcv.load(study.folder / target).sizes["chain"] == 3
    assert set(study.planned(target)) == {"check_ensemble", "fit_dense"}  # back to two chains


def test_one_core_and_another_order_give_the_same_bytes(finished, fresh):
    fresh.run(f"{STRONG}/estimates/generator.nc", f"{STRONG}/estimates/dense.nc", "--cores", "1")
    assert len(fresh.checksums()) == 11
    assert fresh.checksums().items() <= finished.checksums().items()
    assert not (fresh.folder / WEAK).exists()


def test_nothing_that_snakemake_does_loses_a_chain(study):
    chain, target = (
        study.folder / STRONG / "configurations/chain_000.nc",
        f"{STRONG}/estimates/scan.nc",
    )
    with netCDF4.Dataset(chain, "a") as file:
        file["A"][...] = -file["A"][...]
    before, named = chain.read_bytes(), str(chain.relative_to(study.folder))
    study.run(target, named, "--forceall")
    assert "Nothing to be done" in study.run(target, named)
    study.run(target, "--delete-all-output")
    shutil.rmtree(study.folder / ".snakemake")
    assert "moved aside" in study.run(named, "--config", "seed=2")
    study.run(target, "--config", "strong={draws: 30}", "fit={draws: 30}")
    assert chain.read_bytes() == before and sdcv.load(study.folder / target).sizes["draw"] == 30
    manifest = json.loads((study.folder / "results/manifest.json").read_text())
    made = [
        manifest["files"][name]["config"]
        for name in ("claims.csv", target.removeprefix("results/"))
    ]
    assert [manifest["configs"][label]["strong"]["draws"] for label in made] == [40, 30]
