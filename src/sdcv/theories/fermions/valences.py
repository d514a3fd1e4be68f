"""Valence fermions: the same matrix on a field that is drawn towards its mean.

Their correlators follow the true one and fluctuate less. All of this depends on the model alone.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldKind
from sdcv.theories.fermions.generator import Generator, Response, values_and_patches
from sdcv.theories.fermions.structure import Structure
from sdcv.theories.fermions.widths import random_field

RHOS = (0.85, 0.65, 0.4)
RHOS_WITHOUT_MASS = (0.85, 0.7, 0.5, 0.25)
MEAN_FIELD_STEPS = 25
TRIAL_FIELDS = 7
RELEVANT_RATE = 0.01
"""A move with a smaller rate does not count in how near a valence comes to a zero."""


@dataclass(frozen=True)
class Valence:
    """D(φ̄ + ρ(φ - φ̄)), or for angles ρ D(φ) + (1 - ρ) D(φ̄); with its mass raised."""

    rho: float
    mass_shift: float = 0.0

    def __str__(self) -> str:
        return f"ρ = {self.rho:g}" + (
            f" with the mass raised by {self.mass_shift:.2g}" if self.mass_shift else ""
        )


SEA = Valence(1.0)


def valences_of(structure: Structure) -> list[Valence]:
    """The sea first, and those that share a ρ next to each other."""
    if structure.mass_term is None:
        return [SEA, *map(Valence, RHOS_WITHOUT_MASS)]
    return [SEA, *(Valence(rho, shift) for rho in RHOS for shift in ((1 - rho) / 4, 0.0))]


def mean_field(structure: Structure) -> Array:
    """φ̄. For a real field, where the fermions' force balances the bosonic one.

    Each step moves every variable half of the way to the peak of its own weight.
    """
    statement, (field, width) = structure.statement, structure.spread
    for _ in range(MEAN_FIELD_STEPS if statement.space.kind is FieldKind.REAL else 0):
        try:
            up, down = Generator(structure, field).rates
        except np.linalg.LinAlgError:
            break
        step = np.clip(3 * (up - down), -0.5, 0.5) * width
        if np.abs(step / width).max() < 1e-3:
            break
        field = field + step
    return field


def _drawn_in(generator: Generator, rho: float, mean: Array) -> tuple[Array, Array]:
    """The values and the patches at this ρ."""
    sea, structure = generator.sea, generator.sea.structure
    if structure.statement.space.kind is FieldKind.ANGLE:
        return rho * sea.values + (1 - rho) * structure.values(mean), rho * sea.patches
    field, moves = (mean + rho * (one - mean) for one in (generator.field, generator.moves))
    return values_and_patches(structure, field, moves)


def responses(generator: Generator, mean: Array) -> Iterator[Response | None]:
    """Of each valence in turn; None for one that is singular on this field."""
    structure, rho = generator.sea.structure, 1.0
    yield generator.sea
    for valence in valences_of(structure)[1:]:
        if valence.rho != rho:
            rho = valence.rho
            values, patches = _drawn_in(generator, rho, mean)
        mass = 0 if structure.mass_term is None else valence.mass_shift * structure.mass_term
        try:
            yield Response(structure, values + mass, patches)
        except np.linalg.LinAlgError:
            yield None


def usual_jolts(structure: Structure, mean: Array) -> Array:
    """For each valence, the largest jolts of a likely move on a typical field about the mean."""
    rng, found = np.random.default_rng(3), []
    shift = mean - structure.spread.centre
    for _ in range(TRIAL_FIELDS):
        with suppress(np.linalg.LinAlgError):
            generator = Generator(
                structure, random_field(structure.statement, structure.spread, rng) + shift
            )
            is_likely = generator.rates > RELEVANT_RATE
            found.append(
                [
                    one.jolts[:, is_likely].max(axis=1, initial=0) if one else np.zeros(2)
                    for one in responses(generator, mean)
                ]
            )
    return np.median(found, axis=0) if found else np.full((len(valences_of(structure)), 2), np.inf)
