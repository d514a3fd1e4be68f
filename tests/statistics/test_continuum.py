import numpy as np
import pytest

import sdcv

SPACINGS = np.array([4, 6, 8, 12, 16]) ** -0.5


def masses(values, error=0.004):
    return [(a * value, a * error) for a, value in zip(SPACINGS, values, strict=True)]


def test_a_line_in_a_squared_against_the_normal_equations():
    values = 0.8 + 0.6 * SPACINGS**2 + np.random.default_rng(0).normal(0, 0.001, 5)
    (_, limit), covariance = np.polyfit(SPACINGS**2, values, 1, w=np.full(5, 250), cov="unscaled")
    found = sdcv.continuum_limit(masses(values), SPACINGS)
    first = found.fits.iloc[0]
    assert (first["limit"], first["limit_error"]) == pytest.approx((limit, covariance[1, 1] ** 0.5))
    assert len(found.fits) == 4 and found.fits["weight"].sum() == pytest.approx(1)
    in_other_units = sdcv.continuum_limit(masses(values), 1e3 * SPACINGS)
    assert 1e3 * in_other_units.error == pytest.approx(found.error)


@pytest.mark.parametrize("bend", [0 * SPACINGS, SPACINGS**4, 0.2 * SPACINGS**2 * np.log(SPACINGS)])
def test_the_error_covers_the_limit_whatever_the_form(bend):
    noise, truth = (
        np.random.default_rng(1).normal(0, 0.004, (60, 5)),
        0.8 + 0.6 * SPACINGS**2 + bend,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sdcv.statistics.continuum.BAD_P_VALUE", 0)
        limits = [sdcv.continuum_limit(masses(truth + row), SPACINGS) for row in noise]
    assert np.mean([abs(one.value - 0.8) < 2 * one.error for one in limits]) > 0.8


def test_what_cannot_be_trusted_is_said():
    with pytest.warns(UserWarning, match="no form fits"):
        sdcv.continuum_limit(masses([1, 0.8, 1, 0.8, 1]), SPACINGS)
    with pytest.warns(UserWarning, match="only the form a²"):
        sdcv.continuum_limit(masses(np.ones(5))[:3], SPACINGS[:3])
    for given, spacings, cause in (
        (masses(np.ones(5))[:2], SPACINGS[:2], "3 different spacings"),
        (masses([1, np.nan, 1, 1, 1]), SPACINGS, "mass 1 has no value"),
        (masses(np.ones(5)), SPACINGS[:4], "as many spacings"),
        ([1, 2, 3], SPACINGS[:3], "a pair"),
    ):
        with pytest.raises(sdcv.InputError, match=cause):
            sdcv.continuum_limit(given, spacings)
