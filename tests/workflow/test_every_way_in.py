"""The same draws give the same numbers and warnings in the library, command and workflow."""

import json
import runpy
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from studies import Study
from support import ROOT, draws_of, scalar_draws

import sdcv
from sdcv.cautions import cautions_in
from sdcv.cli.main import main
from sdcv.theories.scalar.action import Scalar

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("ways in")]
MODEL = str(ROOT / "workflow/models/gross_neveu.py")
BROKEN_PHASE = Scalar((8, 8), -1.0, 1.0)


def of_model(model):
    fields = draws_of(model, 150)
    return fields, lambda: model.improve(fields)


def of_scalar():
    fields = scalar_draws(BROKEN_PHASE, 600)
    return fields, lambda: sdcv.improve_correlator(fields, BROKEN_PHASE.action_gradient(fields))


THEORIES = {
    "ensembles/L6x4_gsq0.5_m0.1": (
        {"size": "6x4", "g2": 0.5, "mass": 0.1},
        lambda: of_model(sdcv.Thirring(6, 4, 0.5, 0.1)),
    ),
    "schwinger/L6x4_beta2_m0.1_wilson": (
        {"theory": "schwinger", "size": "6x4", "beta": 2, "mass": 0.1},
        lambda: of_model(sdcv.Schwinger(6, 4, 2, 0.1)),
    ),
    "bosonic/L8x8_lambda1_msq-1": (
        {"theory": "scalar", "size": "8x8", "mass2": -1, "quartic": 1},
        of_scalar,
    ),
    "models/gross_neveu_size6x4": (
        {"model": MODEL, "parameters": {"size": "6x4"}},
        lambda: of_model(runpy.run_path(MODEL)["model"](size="6x4")),
    ),
}


def flags_of(entry):
    if "model" in entry:
        return ["--model", MODEL, "--set", "size=6x4"]
    return [f"--{name}={value}" for name, value in entry.items()]


@pytest.mark.parametrize("folder", THEORIES)
def test_the_same_answer(folder, tmp_path):
    entry, make = THEORIES[folder]
    fields, improve = make()
    np.save(path := tmp_path / "run.npy", fields)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are compared below
        expected = improve()

    assert main(["improve", str(path), *flags_of(entry), "-o", str(tmp_path / "out.nc")]) == 0
    study, target = Study.fresh(tmp_path), f"results/{folder}/estimates/generator.nc"
    section = "models" if "model" in entry else "ensembles"
    study.run(target, "--config", f"{section}={json.dumps([entry | {'files': [str(path)]}])}")

    assert ("field_shift" in expected.attrs) == folder.startswith("bosonic")
    for found in map(sdcv.load, (tmp_path / "out.nc", study.folder / target)):
        noise = float(expected["improved"].std("draw").min())
        assert_allclose(found["improved"], expected["improved"], rtol=0, atol=1e-5 * noise)
        for name in ("n_parameters", "field_shift", "note"):
            assert found.attrs.get(name) == expected.attrs.get(name)
        assert {one.kind for one in cautions_in(found.attrs)} == {
            one.kind for one in cautions_in(expected.attrs)
        }
        assert sdcv.to_pyerrors(found)[1].names == sdcv.to_pyerrors(expected)[1].names
        assert sdcv.fit_mass(found).value == pytest.approx(sdcv.fit_mass(expected).value, rel=1e-4)
