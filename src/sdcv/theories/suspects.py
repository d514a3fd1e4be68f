"""Helpers with which a theory says what else may have made draws that fail the check."""

from sdcv.theories.protocol import Suspect, Theory

PLAUSIBLE_FACTOR = 10
"""A coupling further than this from the stated one points to misread numbers, not to a slip."""


def is_plausible(found: float, stated: float) -> bool:
    """Whether a coupling that the draws suggest could be the one that the user meant."""
    return stated / PLAUSIBLE_FACTOR <= found <= stated * PLAUSIBLE_FACTOR


def halved_staggered_mass(halved: Theory, mass: float) -> Suspect:
    """For a program whose hopping term has no ½, and whose mass is therefore twice ours."""
    remark = "That is right if your program's hopping term has no factor ½"
    return Suspect("the normalisation of the mass", {"mass": mass}, halved, remark=remark)
