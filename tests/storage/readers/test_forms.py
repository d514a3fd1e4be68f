import pickle

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from sdcv import InputError, Thirring
from sdcv.storage.readers.chains import Reading, read_chains
from sdcv.storage.readers.layout import Layout

MODEL = Thirring(4, 6, 0.5, 0.2)._theory
FIELDS = np.random.default_rng(0).uniform(-3, 3, (12, 2, 4, 6))
ROWS = FIELDS.reshape(12, -1)


def text(separator=" ", end="\n", form="{:.9f}"):
    return "".join(separator.join(map(form.format, row)) + end for row in ROWS)


def npy(values, **options):
    def write(path):
        with path.open("wb") as file:
            np.save(file, values, **options)

    return write


def npz(**arrays):
    def write(path):
        with path.open("wb") as file:
            np.savez(file, **arrays)

    return write


def hdf5(path):
    with h5py.File(path, "w") as file:
        file["run/links"], file["run/beta"] = np.exp(1j * FIELDS), 4.0


def netcdf(dims, values, **options):
    return lambda path: xr.Dataset({"field": (dims, values)}).to_netcdf(path, **options)


def written(content, tmp_path):
    path = tmp_path / "my file.dat"
    if callable(content):
        content(path)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


SAME = {
    "npy": npy(FIELDS),
    "flat": npy(ROWS),
    "sites flattened": npy(FIELDS.reshape(12, 2, 24)),
    "float32, big-endian": npy(FIELDS.astype(">f4")),
    "Fortran order": npy(np.asfortranarray(FIELDS)),
    "other range": npy(FIELDS % (2 * np.pi) + 4 * np.pi),
    "phases": npy(np.exp(1j * FIELDS).astype("c8")),
    "npz": npz(A=FIELDS, seed=3, plaquette=np.ones(12)),
    "hdf5": hdf5,
    "netcdf": netcdf(("n", "a", "b", "c"), FIELDS),
    "netcdf 3": netcdf(("n", "link"), ROWS, format="NETCDF3_CLASSIC"),
    "named dimensions": netcdf(("x", "draw", "mu", "t"), FIELDS.transpose(3, 0, 1, 2)),
    "spaces": text(),
    "commas and CRLF": text(", ", "\r\n"),
    "tabs": text("\t", "\t\n"),
    "semicolons and decimal commas": text(";").replace(".", ","),
    "spaces and decimal commas": text().replace(".", ","),
    "quoted": text(",", form='"{:.9f}"'),
    "BOM": text(",").encode("utf-8-sig"),
    "UTF-16": text().encode("utf-16"),
    "title and comments": ("Läuft 4 6, g2 0.5\n# note\n\n" + text(end=" # ok\n\n")).encode(
        "cp1252"
    ),
    "header": ",".join(f"A{i}" for i in range(48)) + "\n" + text(",") + ",,,\n",
    "pandas": pd.DataFrame(ROWS).to_csv(),
    "Fortran exponents": text(form="{:.9E}").replace("E", "D"),
    "complex text": lambda path: np.savetxt(path, np.exp(1j * ROWS)),
}
LINES = text().splitlines(keepends=True)
REFUSED = {
    "pickle": (pickle.dumps(FIELDS), "pickle.*numpy.save"),
    "object array": (npy(np.array([{}, []], object), allow_pickle=True), "pickle.*numpy.save"),
    "NaN": (npy(np.where(np.arange(12)[:, None] == 7, np.nan, ROWS)), "draw 7 .*NaN"),
    "modulus": (npy(2 * np.exp(1j * FIELDS)), "draw 0 .*modulus"),
    "other layout": (npy(FIELDS.transpose(0, 2, 3, 1)), "fits --layout t,x,mu"),
    "other size": (npy(ROWS[:, :32]), r"draw 0 has shape \(32,\)"),
    "one draw": (npy(FIELDS[0]), "one configuration"),
    "few draws": (npy(FIELDS[:3]), "too few draws: 3"),
    "two arrays": (npz(a=FIELDS, b=FIELDS), "--variable"),
    "short row": ("".join(LINES[:5]) + "1 2 3\n", r"line 6 \(draw 5\) has 3 numbers"),
    "damaged first row": ("x" + text(), r"line 1 \(draw 0\), column 1"),
    "spreadsheet error": ("#DIV/0!," + text(",").split(",", 1)[1], "column 1: '#DIV/0!' is not"),
    "bracketed negative": ("(0.5) " + text().split(" ", 1)[1], r"column 1: '\(0.5\)' is not"),
    "extra column": (text(end=" 0.5\n"), "first column does not count"),
    "empty": (b"", "empty"),
    "binary": (b"\x01\x02\x00\x07" * 99, "not text"),
    "truncated zip": (b"PK\x03\x04abc", "truncated"),
}


@pytest.mark.parametrize("name", SAME)
def test_every_form_gives_the_same_links(name, tmp_path):
    (chain,), _ = read_chains(written(SAME[name], tmp_path), MODEL, Reading())
    assert chain.dtype == np.float64
    assert_allclose(np.exp(1j * chain), np.exp(1j * FIELDS), atol=1e-6)


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_the_file_and_the_cause(name, tmp_path):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=f"my file.dat: .*{message}"):
        read_chains(written(content, tmp_path), MODEL, Reading())


@pytest.mark.parametrize("name", ["npy", "hdf5", "netcdf", "netcdf 3"])
def test_truncated_files_are_refused(name, tmp_path):
    path = written(SAME[name], tmp_path)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(InputError, match="truncated"):
        read_chains(path, MODEL, Reading())


def test_options(tmp_path):
    theirs = FIELDS[:, ::-1].transpose(0, 2, 3, 1).reshape(12, -1)
    path = written(npz(a=0 * theirs, b=theirs), tmp_path)
    (chain,), _ = read_chains(path, MODEL, Reading("t,x,mu", True, "b", skip=2))
    assert np.array_equal(chain, FIELDS[2:])


def test_a_chain_dimension_gives_several_chains(tmp_path):
    path = written(netcdf(("chain", "draw", "link"), np.stack([ROWS, -ROWS])), tmp_path)
    assert np.array_equal(read_chains(path, MODEL, Reading())[0], [FIELDS, -FIELDS])


@pytest.mark.parametrize("layout", Layout.every(), ids=str)
def test_layouts_round_trip(layout):
    assert np.array_equal(layout.arrange(layout.stored(FIELDS), MODEL), FIELDS)
