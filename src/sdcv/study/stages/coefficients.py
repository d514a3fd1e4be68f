"""The paper's leading-order coefficients, and its scan, as files."""

from __future__ import annotations

from collections.abc import Sequence

from sdcv.pipeline.datasets import Contents, tau_axis
from sdcv.pipeline.estimate import estimate_in_detail
from sdcv.pipeline.measurements import Chains
from sdcv.theories.thirring.perturbative import perturbative_coefficients
from sdcv.theories.thirring.theory import ThirringTheory


def coefficients(theory: ThirringTheory) -> Contents:
    """They need no Monte Carlo input."""
    values = perturbative_coefficients(theory.nt, theory.nx, theory.g2, theory.mass)
    table = ("tau mu nu t x", values, "coefficients c[τ, mu, nu, r]")
    return Contents({**tau_axis(theory.nt), "coefficients": table}, theory.attrs)


def scan(
    theory: ThirringTheory,
    measurements: Chains,
    variates: Chains,
    masses: Sequence[float],
    train_fraction: float,
) -> tuple[Contents, Contents]:
    """The estimates at the selected m̃, and the whole scan."""
    return estimate_in_detail(
        theory, measurements, variates, "scan", masses=masses, train_fraction=train_fraction
    )
