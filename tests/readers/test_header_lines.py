import numpy as np
import pytest
from reading import read

import sdcv

FIELDS = np.random.default_rng(0).normal(size=(12, 2, 4, 6))


def link_rows(field):
    return [(t, x, mu, field[mu, t, x]) for t, x, mu in np.ndindex(4, 6, 2)]


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("0.8123", np.ravel, {}),
        ("0.8123", lambda field: field.reshape(1, -1), {}),
        ("4 6\n2.0\n0.8123", lambda field: field.reshape(-1, 6), {}),
        ("0.8123", link_rows, {"columns": "t,x,mu,angle"}),
    ],
)
def test_numbers_before_each_draw_are_named_and_can_be_skipped(tmp_path, header, rows, options):
    for number, field in enumerate(FIELDS):
        np.savetxt(tmp_path / f"gauge{number}.dat", rows(field), header=header, comments="")
    count = len(header.splitlines())
    with pytest.raises(sdcv.InputError, match=f"give --header-lines {count}$"):
        read(tmp_path, **options)
    (chain,) = read(tmp_path, header_lines=count, **options)
    assert np.array_equal(chain.fields, FIELDS)


def test_the_option_is_for_text(tmp_path):
    np.save(tmp_path / "run.npy", FIELDS)
    (chain,) = read(tmp_path / "run.npy", header_lines=1)
    assert np.array_equal(chain.fields, FIELDS) and "was not used" in chain.notes[0]
    with pytest.raises(sdcv.InputError, match="give --header-bytes"):
        read(tmp_path / "run.npy", header_lines=1, dtype="f8")
