"""A chain written in a random form, and then damaged at random."""

import gzip
import lzma
import tempfile
from pathlib import Path

import h5py
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import read
from scipy.io import FortranFile, savemat

from sdcv import InputError

FIELDS = np.random.default_rng(0).uniform(-3, 3, (14, 2, 4, 6))
AXES = ("draw", "mu", "t", "x")
FORMS = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(
            ["npy", "npz", "hdf5", "groups", "matlab", "rows", "values", "links", "raw", "records"]
        ),
        "order": st.permutations(AXES),
        "time_first": st.booleans(),
        "phases": st.booleans(),
        "precision": st.sampled_from(["<4", ">4", "<8", ">8"]),
        "packer": st.sampled_from([None, None, gzip, lzma]),
    }
)


def write(path, kind, order, time_first, phases, precision, packer):
    """Return the options that read it."""
    if kind in ("groups", "rows", "links", "records"):
        order = sorted(order, key=lambda axis: axis != "draw")
    dtype = f"{precision[0]}{'c' if phases else 'f'}{int(precision[1]) * (1 + phases)}"
    stored = (FIELDS[:, ::-1] if time_first else FIELDS).transpose([AXES.index(a) for a in order])
    values = np.ascontiguousarray(np.exp(1j * stored) if phases else stored).astype(dtype)
    options = {"layout": ",".join(order), "time_first": time_first}
    with path.open("w+b") as file:
        if kind in ("npy", "npz"):
            (np.save if kind == "npy" else np.savez)(file, values)
        elif kind in ("hdf5", "groups"):
            with h5py.File(file, "w") as tree:
                tree.update(
                    {"A": values}
                    if kind == "hdf5"
                    else {f"c{3 * n}/U": v for n, v in enumerate(values)}
                )
        elif kind == "matlab":
            savemat(file, {"A": values})
        elif kind in ("rows", "values"):
            np.savetxt(file, values.reshape(len(values), -1) if kind == "rows" else values.ravel())
        elif kind == "links":
            parts = [values.real.ravel(), values.imag.ravel()][: 1 + phases]
            np.savetxt(
                file,
                np.column_stack([*np.indices(values.shape).reshape(4, -1), *parts]),
                "%.9g",
                ",",
            )
            options["columns"] = options.pop("layout") + (",re,im" if phases else ",angle")
        elif kind == "raw":
            file.write(b"header" + values.tobytes())
            options |= {"dtype": dtype, "header_bytes": 6}
        else:
            records = FortranFile(file, "w", np.dtype(precision[0] + "u4"))
            for field in values:
                records.write_record(field)
            options["dtype"] = dtype
    if packer:
        path.write_bytes(packer.compress(path.read_bytes()))
    return options


def is_start(chain):
    return np.allclose(
        np.exp(1j * chain.fields), np.exp(1j * FIELDS[: len(chain.fields)]), atol=1e-5
    )


def written(folder, form):
    """The file and its options, once it has been seen to read back whole."""
    options = write(path := Path(folder, "run"), **form)
    (chain,) = read(path, **options)
    assert len(chain.fields) == len(FIELDS) and is_start(chain) and not chain.cautions
    return path, options


def read_or_refused(path, options):
    """The chain; or None, after a refusal that names the file."""
    try:
        (chain,) = read(path, **options)
    except InputError as error:
        assert str(path) in str(error)
        return None
    return chain


@settings(max_examples=120)
@given(FORMS)
def test_it_is_read_back(form):
    with tempfile.TemporaryDirectory() as folder:
        assert written(folder, form)


@settings(max_examples=120)
@given(FORMS, st.integers(1, 900))
def test_a_cut_is_refused_or_loses_only_its_draw_with_a_warning(form, missing):
    with tempfile.TemporaryDirectory() as folder:
        path, options = written(folder, form)
        path.write_bytes(content := path.read_bytes()[:-missing])
        chain = read_or_refused(path, options)
    if chain is None:
        # These forms show where a draw ends, so their whole draws must be kept.
        assert form["packer"] or form["kind"] not in ("rows", "records")
        return
    between_draws = content.endswith(b"\n") or (
        form["kind"] in ("raw", "records") and missing % 8 == 0
    )
    assert is_start(chain) and len(chain.fields) >= len(FIELDS) - 5
    assert len(chain.fields) == len(FIELDS) or chain.cautions or between_draws


@settings(max_examples=120)
@given(
    FORMS.filter(lambda form: form["kind"] != "matlab"),
    st.floats(0, 0.99),
    st.binary(min_size=1, max_size=8),
)
def test_other_bytes_give_finite_draws_or_a_refusal(form, place, junk):
    with tempfile.TemporaryDirectory() as folder:
        path, options = written(folder, form)
        content = path.read_bytes()
        at = int(place**3 * len(content))
        path.write_bytes(damaged := content[:at] + junk + content[at + len(junk) :])
        chain = read_or_refused(path, options)
    if chain is None:
        assert damaged != content
        return
    assert np.isfinite(chain.fields).all()
    has_checksum = form["packer"] or form["kind"] == "npz"
    assert is_start(chain) or not has_checksum
