"""What else may have made draws that fail the check."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sdcv.lattice.arrays import Array, Block
from sdcv.lattice.fields import Boundary

if TYPE_CHECKING:
    from sdcv.theories.protocol import Theory

PLAUSIBLE_FACTOR = 10
"""A coupling further than this from the stated one points to misread numbers, not to a slip."""


@dataclass(frozen=True)
class Suspect:
    """Another description of the same draws."""

    cause: str
    """Like ``the boundary``."""
    options: Mapping[str, Any]
    """What the user would give to state it. False and None mean that an option is left out."""
    theory: Theory
    convert: Callable[[Array], Array] = np.asarray
    """From draws as they were read to draws as these options would read them."""
    remark: str = ""


@dataclass(frozen=True)
class Diagnosis:
    """A theory's suspects. Those of the layout and the precision are the same for all theories."""

    conventions: Callable[[Boundary], Iterable[Suspect]] = lambda boundary: ()
    """From the stated boundary to other programs' ways of meaning the same parameters."""
    parameters: Callable[[Block], Iterable[Suspect]] = lambda measured: ()
    """From the quantities on all draws to plausible other parameters, if no convention fits."""


def is_plausible(found: float, stated: float) -> bool:
    """Whether a coupling that the draws suggest could be the one that the user meant."""
    return stated / PLAUSIBLE_FACTOR <= found <= stated * PLAUSIBLE_FACTOR


def halved_staggered_mass(halved: Theory, mass: float) -> Suspect:
    """For a program whose hopping term has no ½, and whose mass is therefore twice ours."""
    remark = "That is right if your program's hopping term has no factor ½"
    return Suspect("the normalisation of the mass", {"mass": mass}, halved, remark=remark)
