"""Other conventions and parameters of the Schwinger model, to try when draws fail the check."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Block
from sdcv.theories.schwinger.boundary import KINDS, OURS, parse_boundary
from sdcv.theories.schwinger.parameters import USUAL_FLAVOURS
from sdcv.theories.suspects import Suspect, halved_staggered_mass, is_plausible

if TYPE_CHECKING:
    from sdcv.theories.schwinger.theory import SchwingerTheory

MASS_STEPS = (-0.4, -0.2, -0.1, 0.1, 0.2, 0.5)
LIKELY_KAPPA = (0.15, 0.35)
"""Wilson masses from 1.3 down to -0.6. Heavier ones could not be told from quenched draws."""
VALENCE_MASS = 0.1
"""With which quenched draws are tried, if the stated mass is not positive."""


def conventions(theory: SchwingerTheory, boundary: str | Sequence[str] | None) -> Iterator[Suspect]:
    """Another boundary, no fermions, κ typed as the mass, and the staggered factor of 2."""
    for other in itertools.product(KINDS, repeat=2):
        if other != parse_boundary(boundary):
            shift = theory.boundary_shift(other) - theory.boundary_shift(boundary)
            option = other[0] if other[1] == OURS[1] else ",".join(other)
            yield Suspect("the boundary", {"boundary": option}, theory, partial(np.add, shift))
    if theory.flavours:
        mass = theory.mass if theory.mass > 0 else VALENCE_MASS
        yield Suspect(
            "that the draws are quenched",
            {"flavours": 0},
            replace(theory, flavours=0, mass=mass),  # type: ignore[call-arg]
            remark="The mass is then a valence mass, which must be above 0" * (theory.mass <= 0),
        )
    with suppress(InputError):
        if theory.flavours and theory.fermions == "staggered":
            yield halved_staggered_mass(replace(theory, mass=theory.mass / 2), theory.mass / 2)
        elif theory.flavours and LIKELY_KAPPA[0] <= theory.mass <= LIKELY_KAPPA[1]:
            swapped: dict[str, Any] = {"kappa": theory.mass, "mass": None}
            yield Suspect("κ given as the mass", swapped, replace(theory, **swapped))


def suggested_beta(beta: float, measured: Block) -> float:
    """The β at which its identity holds, which is linear in it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(beta - measured["trace"].mean() / measured["trace_slope"].mean())


def parameters(theory: SchwingerTheory, measured: Block) -> Iterator[Suspect]:
    """The β that the draws suggest, other flavours, the other kind of fermion, and other masses."""
    beta = float(f"{suggested_beta(theory.beta, measured):.3g}")
    if is_plausible(beta, theory.beta):
        with suppress(InputError):
            remark = f"The data suggest β = {beta:g}"
            yield Suspect("the coupling", {"beta": beta}, replace(theory, beta=beta), remark=remark)
    usual = USUAL_FLAVOURS[theory.fermions]
    changes: list[tuple[str, dict[str, Any]]] = [
        ("the number of flavours", {"flavours": flavours})
        for flavours in (usual / 2, usual, 2 * usual)
        if flavours != theory.flavours
    ]
    if theory.flavours:
        (other,) = USUAL_FLAVOURS.keys() - {theory.fermions}
        changes.append(("the kind of fermion", {"fermions": other}))
        changes += [("the mass", {"mass": round(theory.mass + step, 2)}) for step in MASS_STEPS]
    for cause, change in changes:
        with suppress(InputError):
            yield Suspect(cause, change, replace(theory, **change))
