import shutil
import subprocess
import sys

import pytest
from support import DATA, ROOT

pytestmark = pytest.mark.wheel


def test_the_wheel_runs_a_study_outside_the_checkout(tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    folder, programs = tmp_path / "study", tmp_path / "new env/bin"
    folder.mkdir()
    run(
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "-w",
        tmp_path,
        ROOT,
    )
    run(sys.executable, "-m", "venv", programs.parent)
    pins = ROOT / "envs/requirements.txt"
    run(programs / "python", "-m", "pip", "install", "-c", pins, *tmp_path.glob("*.whl"))

    sdcv = programs / "sdcv"
    assert "sample_chain" in run(sdcv, "run", "--dry-run")
    run(sdcv, "init")
    assert (folder / "config.yaml").read_text() == (ROOT / "config.yaml").read_text()
    shutil.copy(DATA / "tiny.yaml", folder / "config.yaml")
    run(sdcv, "run")
    assert (folder / "results/claims.csv").exists()
    chains = folder.glob("results/ensembles/L4x4_gsq0.8_m0.05/configurations/*.nc")
    assert "median gain" in run(sdcv, "improve", *chains, "--output", "out.nc")
