"""Paths, attributes, locks and damage that must not end in a traceback or in a wrong number."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE

import pytest
from support import DATA

import sdcv
from sdcv.cli.main import main
from sdcv.storage.chains import StoredChain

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
    assert os.listdir() == ["home"] and len(list(Path("home").glob("[a-d].*"))) == 6
    sdcv.save(ESTIMATES, "~no such user.nc")
    assert os.path.exists("~no such user.nc")


@pytest.mark.parametrize("name", ["a\\b.nc", "c\\d/e.nc", "file:f#mode=zarr.nc", " g .nc"])
def test_any_name_will_do(name):
    sdcv.save(ESTIMATES, name)
    assert sdcv.load(name).equals(ESTIMATES) and os.listdir() == [name.split("/")[0]]


@contextmanager
def held_open(path):
    hold = f"import netCDF4; file = netCDF4.Dataset({path!r}, 'a'); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", hold], stdin=PIPE, stdout=PIPE) as other:
        other.stdout.readline()
        yield
        other.communicate(b"\n")


def test_a_file_that_is_open_elsewhere_is_called_that(capsys):
    sdcv.save(ESTIMATES, "a.nc")
    shutil.copy(DATA / "release_1_2/sampled.nc", "chain.nc")
    with held_open("a.nc"), held_open("chain.nc"):
        assert main(["show", "a.nc"]) and main(["mass", "a.nc"])
        assert capsys.readouterr().err.count("open for writing in another program") == 2
        with pytest.raises(sdcv.StorageError, match="another program.*try again$"):
            StoredChain.at(Path("chain.nc"))
        with pytest.raises(sdcv.InputError, match="another program"):
            sdcv.save(ESTIMATES, "chain.nc")
        assert main(["improve", "chain.nc"]) == 0
        sdcv.save(ESTIMATES, "a.nc")


NO_LOCKS = """
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
int flock(int descriptor, int operation) {
    char link[64], path[4096] = "";
    sprintf(link, "/proc/self/fd/%d", descriptor);
    if (readlink(link, path, 4095) < 0 || !strstr(path, "/cluster/")) return 0;
    errno = ENOLCK;
    return -1;
}
"""


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs a C compiler")
def test_a_file_system_without_locks(tmp_path):
    subprocess.run(
        ["gcc", "-shared", "-fPIC", "-xc", "-", "-o", "no.so"], input=NO_LOCKS.encode(), check=True
    )
    os.mkdir("cluster")
    program = """
import netCDF4, pytest
from sdcv.cli.main import main
pytest.raises(OSError, netCDF4.Dataset, "cluster/refused.nc", "w")
for line in (
    "sample --size 4x4 --g2 0.5 --mass 0.2 --draws 20 --seed 1 -o cluster/a.nc",
    *2 * ["improve cluster/a.nc -o cluster/b.nc"],
    "show cluster/b.nc",
):
    assert main(line.split()) == 0
"""
    variables = os.environ | {"LD_PRELOAD": str(tmp_path / "no.so")}
    variables.pop("HDF5_USE_FILE_LOCKING", None)
    subprocess.run([sys.executable, "-c", program], env=variables, check=True)
