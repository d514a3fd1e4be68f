import shutil
import warnings

import numpy as np
import pytest
from support import ROOT
from theories.fermions.tiny import shipped, yukawa

import sdcv
from sdcv.cli.main import main

MODEL = "--model gn.py --set size=4x4 mass=0.3"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "workflow/models/gross_neveu.py", "gn.py")
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_from_sampling_to_a_plot(run, tmp_path):
    assert run(f"sample {MODEL} --draws 100 --seed 1 -o a.nc")[0] == 0
    fields = sdcv.load("a.nc")["phi"].values
    assert np.array_equal(fields, shipped("gross_neveu", size="4x4", mass=0.3).sample(100, 1))
    np.savetxt("a.txt", fields.swapaxes(1, 2).reshape(100, -1))
    code, out, _ = run(f"improve a.nc {MODEL} -o out.nc --plot out.png")
    assert code == 0 and "condensate" in out and (tmp_path / "out.png").exists()
    assert run(f"improve a.txt {MODEL} --layout x,t")[:2] == (0, out)
    assert out.splitlines()[1] in run("show out.nc")[1]
    assert "--model" in run("improve a.nc")[2]
    assert "whose action was not" in run(f"improve a.nc {MODEL} g2=0.5")[2]
    assert "exists" in run(f"sample {MODEL} --draws 100 --seed 2 -o a.nc")[2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--model none.py", "no model file"),
        (f"{MODEL} colour=3", "colour"),
        (f"{MODEL} --size 4x4", "--set NAME=VALUE"),
        ("--model gn.py --set size=4xq", "gn.py, line"),
        ("--size 4x4", "give --g2, --mass"),
    ],
)
def test_slips_get_one_message(run, options, cause):
    code, _, message = run(f"sample {options} --draws 20 --seed 1 -o a.npy")
    assert code == 2 and cause in message


def test_each_source_has_a_mass(tmp_path, capsys):
    model = yukawa(nt=12, width=2, observables=None)
    with warnings.catch_warnings(action="ignore"):
        estimates = model.improve(model.sample(60, seed=1))
    wave = sdcv.fit_mass(estimates, observable="wave")
    assert np.array_equal(wave.channels[""].chains, estimates["wave_improved"])
    sdcv.save(estimates, tmp_path / "a.nc")
    assert main(["mass", str(tmp_path / "a.nc"), "--observable", "wave"]) == 0
    assert f"wave mass, improved: {wave.text(as_flags=True)}" in capsys.readouterr().out
    with pytest.raises(sdcv.InputError, match="single number"):
        sdcv.fit_mass(estimates, observable="condensate")
