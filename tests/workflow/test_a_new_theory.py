"""A theory in three dimensions is one new folder, with no edit to shared code."""

import shutil

import numpy as np
import pytest
from studies import Study
from support import ROOT, SIGMAS
from theories.example.theory import XY

import sdcv
from sdcv.pipeline.sample import new_chain

pytestmark = pytest.mark.xdist_group("new theory")
THEORY = XY((12, 3, 4), 0.3)
STATED = ("--theory", "xy", "--size", "12x3x4", "--stiffness", "0.3")
CONFIG = """ensembles:
  - {theory: xy, size: 12x3x4, stiffness: 0.3, files: [run.txt], layout: "y,x,t"}
  - {theory: xy, size: 4x3x3, stiffness: 0.2, draws: 40}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = Study.fresh(tmp_path_factory.mktemp("new theory"))
    shutil.copytree(ROOT / "tests/theories/example", study.folder / "src/sdcv/theories/xy")
    fields = new_chain(THEORY, 1).draw(400)
    np.savetxt(study.folder / "run.txt", fields.transpose(0, 3, 2, 1).reshape(400, -1))
    return study


def test_from_a_users_file_to_a_figure(study):
    shown = study.sdcv(
        "improve", "run.txt", *STATED, "--layout", "y,x,t", "-o", "out.nc", "--plot", "out.png"
    )
    assert "spin mass, improved" in shown, shown
    assert (study.folder / "out.png").stat().st_size > 10_000
    result = sdcv.load(study.folder / "out.nc")
    assert result["median_gain"] > 1.5
    assert (abs(result["mean"] - result["raw_mean"]) < SIGMAS * result["raw_mean_error"]).all()

    (study.folder / "own.yaml").write_text(CONFIG)
    folders = [f"results/rotors/{key}" for key in (THEORY.key, "L4x3x3_xy0.2")]
    targets = [f"{folder}/estimates/generator.nc" for folder in folders]
    study.run(
        *targets,
        figure := f"results/figures/{THEORY.key}.png",
        "--configfile",
        "tiny.yaml",
        "own.yaml",
    )
    assert (study.folder / figure).stat().st_size > 10_000
    from_workflow, sampled = (sdcv.load(study.folder / target) for target in targets)
    assert np.allclose(from_workflow["improved"], result["improved"])
    assert sampled["improved"].shape == (1, 40, 4)


def test_a_wrong_layout_is_diagnosed(study):
    assert "the identities hold with --" in study.sdcv("improve", "run.txt", *STATED)
