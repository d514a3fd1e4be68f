"""Paths, attributes, locks and damage that must not end in a traceback or in a wrong number."""

import os
from pathlib import Path

import pytest
from support import DATA

import sdcv
from sdcv.cli.main import main

ESTIMATES = sdcv.load(DATA / "release_1_2/improved.nc")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_path_may_start_at_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    sdcv.save(ESTIMATES, "~/a.nc")
    sdcv.save(sdcv.load(Path("~/a.nc")), "~/a.csv")
    for line in (
        "export ~/a.nc --output=~/b.json",
        "mass ~/a.nc --plot=~/b.png",
        "sample --size 4x4 --g2 0.5 --mass 0.2 --draws 20 --seed 1 -o ~/c.nc",
        "improve ~/c.nc --output=~/d.nc",
    ):
        assert main(line.split()) == 0
    assert os.listdir() == ["home"] and len(os.listdir("home")) == 6
    sdcv.save(ESTIMATES, "~no such user.nc")
    assert os.path.exists("~no such user.nc")
