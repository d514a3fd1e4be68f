import warnings

import numpy as np
import pandas as pd
import pyerrors as pe
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import draws_of

import sdcv

MODEL = sdcv.Thirring(4, 4, 0.1, 0.25)


@pytest.fixture(scope="module", params=["generator", "scan"])
def estimates(request):
    return MODEL.improve(np.split(draws_of(MODEL, 400), 2), request.param)


@pytest.mark.parametrize("name", ["out.json", "out.json.gz"])
def test_pyerrors_reads_its_json_back(estimates, tmp_path, name):
    sdcv.save(estimates, tmp_path / name)
    back = pe.input.json.load_json(str(tmp_path / name), gz=name.endswith("gz"), verbose=False)
    back.gamma_method()
    assert isinstance(back, pe.Corr)
    assert_allclose([back[t].value for t in range(4)], estimates["mean"], atol=1e-14)
    assert_allclose([back[t].dvalue for t in range(4)], estimates["mean_error"], rtol=1e-6)


def test_csv_and_netcdf(estimates, tmp_path):
    sdcv.save(estimates, tmp_path / "out.nc")
    xr.testing.assert_equal(sdcv.load(tmp_path / "out.nc"), estimates)
    sdcv.save(sdcv.load(tmp_path / "out.nc"), tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv")
    assert list(table["tau"]) == [0, 1, 2, 3]
    assert_allclose(table["mean_error"], estimates["mean_error"], rtol=1e-9)


def test_arviz_reads_the_estimates_as_they_are(estimates):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz
    summary = arviz.summary(estimates, var_names=["raw"], round_to="none")
    assert_allclose(summary["mean"], estimates["raw_mean"], atol=1e-14)


def test_pyerrors_keeps_other_draws_apart():
    one, other = (MODEL.improve(half, "perturbative") for half in np.split(draws_of(MODEL, 400), 2))
    assert sdcv.to_pyerrors(one)[0].e_names == sdcv.to_pyerrors(one, "raw")[0].e_names
    assert sdcv.to_pyerrors(one)[0].e_names != sdcv.to_pyerrors(other)[0].e_names


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sdcv.Thirring(5, 4, 1, 1), "nt must be even"),
        (lambda: sdcv.Thirring(4, 1024, 1, 1), "limit of 512"),
        (lambda: sdcv.Thirring(4, 4, np.nan, 1), "g2 must be positive and finite"),
        (lambda: sdcv.Thirring(4, 4, 1, "1"), "mass must be a number"),
        (lambda: MODEL.action(np.zeros((4, 4, 2))), r"shape \(2, 4, 4\)"),
        (lambda: MODEL.improve(np.zeros((30, 2, 4, 4)), "best"), "unknown method"),
        (lambda: MODEL.improve(list(np.zeros((30, 2, 4, 4)))), "read as chains"),
        (lambda: sdcv.save(xr.Dataset(), "out.xlsx"), "must end in"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sdcv.InputError, match=message):
        call()
