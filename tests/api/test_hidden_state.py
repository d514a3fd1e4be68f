"""No setting of another library changes a result, and sdcv changes none of theirs."""

import os
import pickle
import random
import resource
import signal
import warnings
from functools import cache

import matplotlib
import numpy as np
import pyerrors as pe
import pytest
import threadpoolctl
import tqdm
from matplotlib.image import imread
from support import draws_of

import sdcv
from sdcv.sampling.progress import slices
from sdcv.storage.images import write_figure

MODEL = sdcv.Thirring(16, 4, 0.5, 0.3)


@cache
def estimates():
    return MODEL.improve(draws_of(MODEL, 100), ensemble="A")


def errors():
    return (
        sdcv.summarize(estimates())["mean_error"].values.tolist(),
        sdcv.summarize(estimates())["gain_error"].values.tolist(),
        sdcv.fit_mass(estimates()).error,
        sdcv.to_pyerrors(estimates())[1].dvalue,
        sdcv.to_pyerrors(estimates(), observable="condensate").dvalue,
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"S_global": 0.0},
        {"tau_exp_global": 20.0, "N_sigma_global": 3.0},
        {"S_dict": {"A": 0.0, "ensemble": 0.0}},
        {"tau_exp_dict": {"A": 9.0, "ensemble": 9.0}, "N_sigma_dict": {"A": 3.0}},
    ],
)
def test_the_settings_of_pyerrors_change_no_error(settings, monkeypatch):
    usual = errors()
    for name, value in settings.items():
        monkeypatch.setattr(pe.Obs, name, value)
    assert errors() == usual


UNUSUAL = {"font.size": 17, "axes.grid": True, "savefig.bbox": "tight"}


def test_a_figure_neither_changes_nor_follows_the_settings_of_matplotlib(tmp_path):
    with matplotlib.rc_context(UNUSUAL):
        before = matplotlib.rcParams.copy()
        write_figure(figure := sdcv.plot(estimates()), tmp_path / "a.png")
        assert matplotlib.rcParams == before
    ticks = figure.axes[-1].yaxis.get_major_ticks()
    assert {(tick.label1.get_size(), tick.gridline.get_visible()) for tick in ticks} == {(9, False)}
    assert imread(tmp_path / "a.png").shape[:2] == (880, 1400)


@pytest.mark.skipif(matplotlib.__version_info__ < (3, 9), reason="its layout varies at random")
def test_the_same_figure_has_the_same_bytes(tmp_path):
    write_figure(sdcv.plot(estimates()), tmp_path / "usual.svg")
    with matplotlib.rc_context(UNUSUAL):
        write_figure(sdcv.plot(estimates()), tmp_path / "other.svg")
    assert (tmp_path / "usual.svg").read_bytes() == (tmp_path / "other.svg").read_bytes()


def test_a_figure_that_cannot_be_written_is_one_message(tmp_path):
    figure, limits = sdcv.plot(estimates()), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(sdcv.StorageError, match="cannot write .*a.pdf"):
            write_figure(figure, tmp_path / "a.pdf")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())


def test_strict_floating_point_errors_change_nothing():
    usual = errors()
    with np.errstate(all="raise"):
        again = MODEL.improve(MODEL.sample(100, seed=1), ensemble="A")
        assert again.equals(estimates()) and errors() == usual
        assert sdcv.plot(again).axes


def global_state():
    return (
        dict(os.environ),
        list(warnings.filters),
        np.geterr(),
        np.get_printoptions(),
        pickle.dumps(np.random.get_state()),  # noqa: NPY002
        random.getstate(),
        threadpoolctl.threadpool_info(),
        [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        (pe.Obs.S_global, dict(pe.Obs.S_dict), tqdm.tqdm.monitor_interval),
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_nothing_is_left_behind(tmp_path):
    def work():
        result = MODEL.improve(MODEL.sample(40, seed=2), "lasso")
        sdcv.plot(result)
        for ending in ("nc", "csv", "json"):
            sdcv.save(result, tmp_path / f"a.{ending}")
        list(slices(3, 1, "with a progress bar"))

    work()  # what a library does as it is imported is its own affair
    before = global_state()
    work()
    assert global_state() == before and tqdm.tqdm.monitor_interval
