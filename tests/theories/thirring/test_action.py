import numpy as np
import pytest
import slow
from numpy.testing import assert_allclose
from support import REFERENCE, model_of, random_field

from sdcv import Thirring
from sdcv.lattice.two_dimensional.geometry import link_sites, links_of
from sdcv.theories.thirring import propagator
from sdcv.theories.thirring.propagator import Propagator

EXACT = ["action", "action_gradient", "condensate", "correlator", "meson_correlator", "basis"]


@pytest.mark.parametrize("case", REFERENCE["fixed_fields"], ids=["weak", "strong"])
def test_reference_values(case):
    model = model_of(case)
    k = np.arange(2 * model.volume)
    field = (case["amplitude"] * np.sin(1 + k + 0.1 * k**2)).reshape(model.shape)
    for name in EXACT:
        assert_allclose(getattr(model, name)(field), case[name], atol=1e-10, rtol=0, err_msg=name)
    for name in ("langevin_variate", "heatbath_variate"):
        found = getattr(model, name)(field, case["valence_mass"])
        assert_allclose(found, case[name], atol=1e-5, rtol=0, err_msg=name)
    assert_allclose(model.perturbative_coefficients(), case["perturbative_coefficients"], atol=1e-8)


@pytest.mark.parametrize(
    ("nt", "nx", "mass"),
    [(4, 4, 0.3), (6, 10, 0.1), (40, 8, 0.02), (24, 12, 1e-4), (20, 34, 0.02), (6, 70, 1e-4)],
)
def test_block_recursion_is_a_dense_inverse_even_at_light_mass(nt, nx, mass):
    fields = np.stack([random_field(nt, nx), random_field(nt, nx, 3.0)])
    fast = Propagator(links_of(fields), mass)
    for draw, field in enumerate(fields):
        inverse = slow.propagator(field, mass)
        flat = inverse.reshape(nt * nx, -1)
        assert_allclose(fast.local[0][draw].ravel(), np.diag(flat), atol=1e-8)
        assert_allclose(fast.local[1][draw].ravel(), flat[link_sites(nt, nx)], atol=1e-8)
        assert_allclose(fast.walls[draw], inverse.reshape(nt, nx, nt, -1, 2).sum(3), atol=1e-8)
        assert_allclose(fast.log_determinant()[draw], slow.log_det(field, mass))


@pytest.mark.parametrize(("nt", "nx"), [(4, 6), (10, 4), (16, 16)])
def test_free_correlator_has_its_closed_form(nt, nx):
    energy, tau = np.arcsinh(0.3), np.arange(nt)
    shape = np.exp(-energy * tau) - (-1.0) ** tau * np.exp(-energy * (nt - tau))
    expected = shape / (np.cosh(energy) * (1 + np.exp(-energy * nt)))
    assert_allclose(
        Thirring(nt, nx, 1, 0.3).correlator(np.zeros((2, nt, nx))), expected, atol=1e-12
    )


def test_gradient_against_finite_differences():
    model, field = Thirring(6, 4, 0.7, 0.1), random_field(6, 4)
    assert_allclose(model.action_gradient(field), slow.gradient(model.action, field), atol=1e-7)


def test_determinant_is_gauge_invariant_and_the_action_is_not():
    field, gauge = random_field(6, 8), random_field(6, 8, 2.0)[0] ** 2
    moved = field + np.stack([np.roll(gauge, -1, 1) - gauge, np.roll(gauge, -1, 0) - gauge])
    assert_allclose(*Propagator(links_of(np.stack([field, moved])), 0.1).log_determinant())
    model = Thirring(6, 8, 1, 0.1)
    assert abs(model.action(field) - model.action(moved)) > 1


@pytest.mark.parametrize("shift", [(1, 0), (0, 1), (3, 5)])
def test_correlator_and_basis_are_translation_invariant(shift):
    model, field = Thirring(6, 8, 0.5, 0.1), random_field(6, 8)
    moved = np.roll(field, shift, (1, 2))
    assert_allclose(model.correlator(moved), model.correlator(field), atol=1e-12)
    assert_allclose(model.basis(moved), model.basis(field), atol=1e-10)


def test_meson_from_one_slice():
    field = random_field(6, 4)
    expected = np.roll((np.abs(slow.propagator(field, 0.2)[2]) ** 2).sum(axis=(0, 2)), -2) / 4
    assert_allclose(Thirring(6, 4, 1, 0.2).meson_correlator(field, source=2), expected)


@pytest.mark.parametrize(
    ("nt", "nx", "mass"), [(4, 4, 0.3), (6, 18, 0.1), (22, 4, 0.02), (16, 16, 1e-4), (20, 26, 0.05)]
)
def test_nested_dissection_agrees_with_the_block_recursion(nt, nx, mass, monkeypatch):
    links = links_of(np.stack([random_field(nt, nx), random_field(nt, nx, 3.0)]))
    blocks = Propagator(links, mass)
    monkeypatch.setattr(propagator, "SMALLEST_DISSECTED", 4)
    fronts = Propagator(links, mass)
    for ask in (
        Propagator.log_determinant,
        Propagator.between_walls,
        lambda p: p.local[0],
        lambda p: p.local[1],
        lambda p: p.walls,
        lambda p: p.sandwich(links[:, 0].real, links**2),
    ):
        assert_allclose(ask(fronts), ask(blocks), atol=1e-7 * np.abs(ask(blocks)).max())
