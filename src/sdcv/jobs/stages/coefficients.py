"""The Thirring model's perturbative coefficients, as a file."""

from sdcv.pipeline.datasets import Contents, tau_axis
from sdcv.theories.protocol import attrs_of
from sdcv.theories.thirring.perturbative import perturbative_coefficients
from sdcv.theories.thirring.theory import ThirringTheory


def coefficients(theory: ThirringTheory) -> Contents:
    """They need no Monte Carlo input."""
    model = theory.model
    values = perturbative_coefficients(model.nt, model.nx, model.g2, model.mass)
    table = ("tau mu nu t x", values, "coefficients c[τ, mu, nu, r]")
    return Contents({**tau_axis(model.nt), "coefficients": table}, attrs_of(theory))
