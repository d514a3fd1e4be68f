import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import REFERENCE, model_of

import sdcv
from sdcv.theories.thirring.exact import _Sector, exact_means


@pytest.mark.parametrize("case", REFERENCE["exact_spectra"], ids=lambda case: f"{case['nx']}")
def test_masses(case):
    found = model_of(case).exact_masses()
    assert_allclose(
        [found["fermion"], found["pion"]],
        [case["fermion_mass"], case["pion_mass"]],
        atol=1e-8,
        rtol=0,
    )


@pytest.mark.parametrize("case", [*REFERENCE["exact_means"], *REFERENCE["exact_spectra"][:2]])
def test_means(case):
    correlator, condensate = exact_means(model_of(case))
    assert_allclose(correlator, case["correlator"], atol=1e-8, rtol=0)
    if "condensate" in case:
        assert condensate == pytest.approx(case["condensate"], abs=1e-8)


@pytest.mark.parametrize(("g2", "mass"), [(1000, 0.1), (1e-5, 1e-4), (5, 3)])
def test_against_plain_products_at_the_corners(g2, mass):
    model = sdcv.Thirring(6, 4, g2, mass)
    sectors = [_Sector(model, filled) for filled in range(9)]

    def evolved(sector, vectors, start, count):
        for t in range(start, start + count):
            vectors = sector.step(t % 2, vectors)
        return vectors

    expected = np.zeros(6)
    for tau, t, filled in np.ndindex(6, 2, 8):
        below, here = sectors[filled : filled + 2]
        inner = here.wall(1, t).T @ evolved(below, here.wall(0, t).toarray(), t, tau)
        expected[tau] += np.trace(evolved(here, inner, t + tau, 6 - tau))
    total = sum(np.trace(evolved(sector, np.eye(sector.size), 0, 6)) for sector in sectors)
    assert_allclose(model.exact_correlator(), expected / (4 * total), atol=1e-8, rtol=0)


def test_a_wide_lattice_is_refused():
    with pytest.raises(sdcv.InputError, match="up to nx = 6"):
        sdcv.Thirring(4, 8, 1, 1).exact_correlator()
    with pytest.raises(sdcv.InputError, match="up to nx = 10"):
        sdcv.Thirring(4, 12, 1, 1).exact_masses()
