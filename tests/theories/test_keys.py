import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdcv import InputError
from sdcv.theories.keys import MASS_RANGE, chain_entropy
from sdcv.theories.registry import theory_of
from sdcv.theories.thirring.parameters import G2_RANGE, Parameters
from sdcv.theories.thirring.theory import ThirringTheory

EXTENTS = st.integers(2, 256).map(lambda half: 2 * half)


@given(st.builds(Parameters, EXTENTS, EXTENTS, st.floats(*G2_RANGE), st.floats(*MASS_RANGE)))
def test_round_trip(model):
    assert theory_of(ThirringTheory(model).key).model == model


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("L4x4_gsq0.10_m1", "write it as L4x4_gsq0.1_m1"),
        ("L04x4_gsq1e1_m1.0", "write it as L4x4_gsq10_m1"),
        ("L5x4_gsq1_m1", "even"),
        ("L4x4_gsq-1_m1", "positive"),
        ("L4x4_gsq1_mnan", "finite"),
        ("L4x4_gsqone_m1", "one"),
        ("L4x4_m1", "the form is"),
        ("L4x4_beta2_m-0_wilson", "write it as L4x4_beta2_m0_wilson"),
        ("L4x4_beta2_m-0.1_staggered", "positive"),
        ("L4x4_beta2_m1_overlap", "'wilson' or 'staggered'"),
    ],
)
def test_bad_keys(key, message):
    with pytest.raises(InputError, match=message):
        theory_of(key)


def test_bad_bosonic_key():
    with pytest.raises(InputError, match="write it as L4x4_lambda24_msq0.1"):
        theory_of("L4x4_lambda24.0_msq0.1")


def test_each_part_of_a_seed_matters():
    seeds = {chain_entropy(s, k, c) for s in (1, 11) for k in ("a", "1a") for c in (0, 1)}
    assert len(seeds) == 8
