import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import draws_of

import sdcv

NEW = "results/ensembles/L4x6_gsq0.5_m0.1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--config", "weak={size: 5x4}"], "config: weak.size: nt must be even"),
        (["--config", "dense={rigde: 1}", "-n"], "did you mean dense.ridge?"),
        (["-n", "results/ensembles/L4x4_gsq0.10_m1/scan.nc"], "write it as L4x4_gsq0.1_m1"),
        (["results/ensembles/L4x4096_gsq1_m1/check.nc"], "limit of 512"),
        (
            ["-n", "results/ensembles/L512x512_gsq1_m1/check.nc", "--config", "default_draws=1e7"],
            "GB of disk",
        ),
        (["results/figures/fit.png", "--config", "fit=null"], "the config has no section fit"),
        (["results/figures/virial.png", "--config", "oscillator=null"], "is null in the config"),
        ([f"{NEW}/estimates/best.nc"], "unknown method 'best'"),
        ([f"{NEW}/estimates/dense.nc", "--config", "dense={memory_gb: 1e-6}"], "GB of memory"),
    ],
)
def test_bad_requests_get_one_plain_message_before_any_job(fresh, arguments, message):
    output = fresh.run(*arguments, succeeds=False)
    assert output.count(message) == 1 and "Traceback" not in output
    assert not (fresh.folder / "results/ensembles").exists()


def test_sdcv_run_in_a_folder_with_a_windows_config(tmp_path):
    (tmp_path / "config.yaml").write_bytes("default_draws: '3e1'\r\n".encode("utf-16"))
    (tmp_path / "more.yaml").write_bytes("train_fraction: 6e-1\r\n".encode("utf-8-sig"))
    command = [sys.executable, "-m", "sdcv", "run", f"{NEW}/estimates/scan.nc", "--configfile"]
    subprocess.run([*command, "more.yaml"], cwd=tmp_path, check=True, capture_output=True)
    estimates = sdcv.load(tmp_path / NEW / "estimates/scan.nc")
    assert (estimates["raw"].shape, estimates.attrs["n_parameters"]) == ((1, 30, 4), 2)
    assert estimates["improved"].count() == 12 * 4
    refused = subprocess.run(
        [*command, "config.yaml"], cwd=tmp_path, capture_output=True, text=True
    )
    assert refused.stderr == "Error: config.yaml is UTF-16; Snakemake needs it saved as UTF-8\n"


def test_own_files_go_through_the_same_rules_and_the_same_check(fresh):
    model = sdcv.Thirring(4, 6, 0.5, 0.1)
    chains = np.split(draws_of(model, 200), [80])
    np.save(fresh.folder / "a $(x); y.npy", chains[0].transpose(0, 2, 3, 1))
    np.savetxt(fresh.folder / "b.txt", chains[1].transpose(0, 2, 3, 1).reshape(120, -1))
    entry = "size: 4x6, mass: 0.1, files: ['a $(x); y.npy', b.txt], layout: 't,x,mu'"
    setting = f"ensembles=[{{g2: 0.5, {entry}}}, {{g2: 0.2, {entry}}}]"
    wrong = "results/ensembles/L4x6_gsq0.2_m0.1/estimates/dense.nc"
    output = fresh.run(
        f"{NEW}/estimates/generator.nc", wrong, "-k", "--config", setting, succeeds=False
    )
    assert "Error: L4x6_gsq0.2_m0.1 fails the Schwinger-Dyson identities" in output
    assert not (fresh.folder / wrong).exists() and "sample_chain" not in output
    stored = sdcv.load(fresh.folder / NEW / "estimates/generator.nc")
    np.testing.assert_allclose(stored["improved"], model.improve(chains)["improved"], atol=1e-9)
    assert "give the same files to sdcv improve" in output


@pytest.mark.long
def test_a_study_of_only_ones_own_ensembles_ends_with_their_results(tmp_path):
    dropped = "".join(
        f"{name}: null\n" for name in ["weak", "strong", "fit", "coupling", "scalar", "oscillator"]
    )
    source = tmp_path / "results/ensembles/mine/run.npy"
    source.parent.mkdir(parents=True)
    np.save(source, draws_of(sdcv.Schwinger(6, 4, 2, 0.1), 400)[:150])
    (tmp_path / "config.yaml").write_text(
        f"{dropped}ensembles: "
        f"[{{theory: schwinger, size: 6x4, beta: 2, mass: 0.1, files: {source}}}]"
    )

    def command(*words):
        return subprocess.run(
            [sys.executable, "-m", "sdcv", *words], cwd=tmp_path, capture_output=True, text=True
        )

    done = command("run")
    (line,) = re.findall(r"L6x4_beta2_m0.1_wilson +generator +gain \d.*pion mass.*", done.stderr)
    assert done.returncode == 0 and len(done.stderr.splitlines()) < 50
    assert line in command("show").stdout
    assert {path.stem for path in tmp_path.glob("results/figures/*")} == {"L6x4_beta2_m0.1_wilson"}
    assert (
        command("run", "nonsense").returncode
        == command("run", "--config", "seed=x").returncode
        == 2
    )


def test_a_users_modules_and_an_unwritable_home_do_no_harm(tmp_path):
    (tmp_path / "random.py").write_text("raise SystemExit('this was imported')")
    (tmp_path / "home").touch()  # no folder can be made below a file, even by root
    outside = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    done = subprocess.run(
        [
            Path(sys.executable).with_name("sdcv"),
            "run",
            f"{NEW}/check.nc",
            "--config",
            "default_draws=30",
        ],
        cwd=tmp_path,
        env=outside | {"HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and (tmp_path / NEW / "check.nc").exists(), done.stderr


def test_a_users_shell_rule_runs_as_written_beside_ours(fresh):
    with (fresh.folder / "Snakefile").open("a") as file:
        file.write(
            f"\nrule mine:\n    input: '{NEW}/estimates/generator.nc', '{NEW}/estimates/dense.nc'\n"
            "    output: 'results/mine.txt'\n    shell: 'cd results && echo done > mine.txt'\n"
        )
    fresh.run("mine")
    assert (fresh.folder / "results/mine.txt").read_text() == "done\n"


def test_a_users_handler_runs_as_written_after_ours(fresh):
    with (fresh.folder / "Snakefile").open("a") as file:
        file.write("\nonsuccess:\n    shell('for word in a b; do echo $word; done > mine.txt')\n")
    fresh.run(f"{NEW}/estimates/generator.nc", f"{NEW}/estimates/dense.nc")
    assert (fresh.folder / "mine.txt").read_text() == "a\nb\n"
