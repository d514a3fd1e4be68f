"""What the figure of a result shows: its data, its labels and its limits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import draws_of

import sdcv

pytestmark = pytest.mark.xdist_group("figures")


@pytest.fixture(scope="module")
def result():
    model = sdcv.Thirring(24, 4, 0.2, 0.4)
    return model.improve(draws_of(model, 300))


@pytest.fixture(scope="module")
def panels(result):
    return sdcv.plot(result).axes


def points_in(axes):
    """Of each series with error bars, by its label: x, y and the half length of the bars."""
    found = {}
    for series in axes.containers:
        line, _, (bars,) = series.lines
        errors = [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()]
        found[series.get_label()] = (*(np.array(one, float) for one in line.get_data()), errors)
    return found


def band_in(axes, number=0):
    """The lower and the upper edge of a horizontal band."""
    patch = axes.patches[number]
    heights = patch.get_patch_transform().transform(patch.get_path().vertices)[:, 1]
    return heights.min(), heights.max()


def test_the_correlator_is_the_means_with_their_errors(result, panels):
    shown = points_in(panels[0])
    assert list(shown) == ["raw", "improved, generator"]
    for (tau, values, errors), name in zip(shown.values(), ("raw_mean", "mean"), strict=True):
        assert_allclose(tau, result["tau"], atol=0.2)
        assert_allclose(values, abs(result[name]))
        assert_allclose(errors, result[f"{name}_error"], rtol=1e-6)
    low, high = panels[0].get_ylim()
    seen = np.delete(values, 12)  # a fermion's correlator vanishes at nt/2
    assert panels[0].get_yscale() == "log" and low < seen.min() and seen.max() < high
    assert panels[0].get_ylabel() == r"$|C(\tau)|$"
    assert panels[0].get_title() == r"$24\times4$, $g^2=0.2$, $m=0.4$, 300 draws"


def test_the_errors_stand_below_it(result, panels):
    raw, improved = (line.get_ydata() for line in panels[2].lines)
    assert_allclose([raw, improved], [result["raw_mean_error"], result["mean_error"]])
    assert (panels[2].get_xlabel(), panels[2].get_ylabel()) == (r"$\tau$", r"error of $C(\tau)$")


@pytest.mark.parametrize(("panel", "which"), [(1, "raw"), (3, "improved")])
def test_the_band_is_the_mass_with_its_whole_error(result, panels, panel, which):
    axes, fit = panels[panel], sdcv.fit_mass(result, which)
    assert_allclose(band_in(axes), [fit.value - fit.error, fit.value + fit.error])
    assert axes.get_title("left").startswith(f"{which}: {str(fit).split(',')[0]}, $p$ = ")
    low, high = axes.get_ylim()
    ((_, values, _),) = points_in(axes).values()
    assert low < fit.value - fit.error and fit.value + fit.error < high
    assert len(values) > 3 and (low < values).all() and (values < high).all()


def test_a_mass_that_is_not_trusted_says_why():
    model = sdcv.Thirring(8, 4, 0.1, 0.25)
    figure = sdcv.plot(sdcv.fit_mass(model.improve(draws_of(model, 200))))
    assert figure.axes[0].get_title("left").endswith("lattice too short")


def test_a_constant_is_taken_out_of_the_effective_mass():
    tau, rng = np.arange(32), np.random.default_rng(0)
    exact = np.exp(-0.4 * tau) + np.exp(-0.4 * (32 - tau)) + 0.05
    fit = sdcv.fit_mass(exact + 1e-4 * rng.normal(size=(400, 32)), shape="boson")
    ((_, values, errors),) = points_in(sdcv.plot(fit).axes[0]).values()
    assert len(values) > 4 and (abs(values - 0.4) < 4.5 * np.array(errors)).all()


def test_a_matrix_has_a_series_and_a_band_for_each_state():
    tau, rng, energies = np.arange(24), np.random.default_rng(1), np.array([0.3, 0.5])
    overlaps = {"l": np.array([1, 0.8]), "s": np.array([1, -0.4])}
    entries = {}
    for i, j in (("l", "l"), ("l", "s"), ("s", "s")):
        exact = overlaps[i] * overlaps[j] @ np.exp(-np.outer(energies, tau))
        entries[i, j] = exact + 2e-3 * np.exp(-0.3 * tau) * rng.normal(size=(500, 24))
    (axes,) = sdcv.plot(sdcv.fit_mass(entries, shape="open")).axes
    levels = [np.median(values) for _, values, _ in points_in(axes).values()]
    assert_allclose(levels, energies, atol=0.01)
    assert_allclose([np.mean(band_in(axes, n)) for n in (0, 1)], energies, atol=0.01)
    low, high = axes.get_ylim()
    assert low < energies[0] and energies[1] < high
