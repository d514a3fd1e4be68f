"""What is measured on a draw, and the variates that are measured for it."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from sdcv.errors import InputError
from sdcv.generator.poles import faded_rates
from sdcv.lattice.arrays import Array, Block
from sdcv.lattice.fields import FieldKind
from sdcv.lattice.slices import Factors
from sdcv.theories.fermions.generator import Generator, Response
from sdcv.theories.fermions.ladders import DETERMINANT_FUNCTIONS, OWN_STRIDE
from sdcv.theories.fermions.own_observables import IMAGINARY_PARTS, observable_variates, observed
from sdcv.theories.fermions.sources import correlator, sources_of
from sdcv.theories.fermions.structure import PHASE_TOLERANCE, SIGN_PROBLEM, Structure
from sdcv.theories.fermions.valences import (
    RELEVANT_RATE,
    mean_field,
    responses,
    usual_jolts,
)


def _stacked(draws: list[Mapping[str, Array | float]]) -> Block:
    return {name: np.array([draw[name] for draw in draws]) for name in draws[0]}


class Measurer:
    """Of one model. Fields come as (draw, *shape)."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure

    @cached_property
    def sources(self) -> dict[str, Array]:
        """By the name of their column. The first is ``correlator``."""
        (_, first), *others = sources_of(self.structure).items()
        return {"correlator": first, **dict(others)}

    @property
    def own_names(self) -> list[str]:
        """The names of the user's observables."""
        return list(self.structure.statement.observables or {})

    @cached_property
    def mean(self) -> Array:
        """The flat field φ̄."""
        return mean_field(self.structure)

    @cached_property
    def usual_jolts(self) -> Array:
        """Of each valence."""
        return usual_jolts(self.structure, self.mean)

    def correlator(self, factors: Factors, column: str = "correlator") -> Array:
        """Of one source, as (nt,)."""
        return correlator(factors, self.sources[column], self.structure.statement.nt)

    def raw(self, fields: Array) -> Array:
        """The first source's correlator alone, as (draw, nt)."""
        structure = self.structure
        return np.array(
            [self.correlator(structure.factorised(structure.values(f.ravel()))) for f in fields]
        )

    def observed(self, field: Array, factors: Factors) -> dict[str, Array | float]:
        """Every correlator, the condensate and the user's observables on one field."""
        green = self.structure.green(factors)
        found: dict[str, Array | float] = {
            name: self.correlator(factors, name) for name in self.sources
        }
        found["condensate"] = np.diagonal(green, axis1=2, axis2=3).real.mean()
        own = observed(self.structure.statement, field, green)
        found |= dict(zip(self.own_names, own.real, strict=True))
        return found | ({IMAGINARY_PARTS: own.imag} if self.own_names else {})

    def _bosonic_variates(self, generator: Generator) -> list[float]:
        """Of S_B, of Σφ and of Σφ²; for angles, with sin φ and cos φ."""
        is_angle = self.structure.statement.space.kind is FieldKind.ANGLE
        functions = (np.sin, np.cos) if is_angle else (np.positive, np.square)
        return [generator.bosonic_variate(), *map(generator.local_variate, functions)]

    def _measured(self, field: Array) -> dict[str, Array | float]:
        generator = Generator(self.structure, field.ravel())
        sea = generator.sea
        if abs(self.structure.phase_of(sea.factors) - self.structure.phase) > PHASE_TOLERANCE:
            raise InputError(SIGN_PROBLEM)
        basis = [generator.variate(sea.log_ratios), *self._bosonic_variates(generator)]
        return self.observed(field, sea.factors) | {
            "valence_log_det": float(sea.factors.determinant[1].sum()),
            "basis": np.array(basis),
        }

    def measured(self, fields: Array) -> Block:
        """The observables, and as ``basis`` the variates of log |det D| and of the bosons."""
        return _stacked([self._measured(field) for field in fields])

    def _of_valence(
        self, generator: Generator, valence: Response | None, number: int
    ) -> dict[str, Array | float]:
        nt = self.structure.statement.nt
        found: dict[str, Array | float] = {
            f"{name}_variates": np.zeros(nt) for name in self.sources
        }
        found |= {
            f"{name}_variates": 0.0
            for name in (*self.own_names, *DETERMINANT_FUNCTIONS, "valence_trace")
        }
        if valence is None:
            return found | {"valence_nearness": -1.0}
        rates = faded_rates(generator.rates, valence.jolts, self.usual_jolts[number])
        change = valence.change_of_green(rates)
        for name, vectors in self.sources.items():
            found[f"{name}_variates"] = correlator(valence.factors, vectors, nt, change)
        if number % OWN_STRIDE == 0 and self.own_names:
            own = observable_variates(generator, valence, rates)
            found |= {
                f"{name}_variates": value for name, value in zip(self.own_names, own, strict=True)
            }
        for name, function in DETERMINANT_FUNCTIONS.items():
            found[f"{name}_variates"] = generator.variate(function(valence), rates)
        is_relevant = generator.rates[:, None] > RELEVANT_RATE
        return found | {
            "valence_trace_variates": generator.variate(valence.trace_changes.sum(axis=1), rates),
            "valence_nearness": np.where(is_relevant, valence.ratios.real, 1.0).min(),
        }

    def _variates(self, field: Array) -> dict[str, Array | float]:
        generator = Generator(self.structure, field.ravel())
        valences = enumerate(responses(generator, self.mean))
        each = _stacked([self._of_valence(generator, one, n) for n, one in valences])
        found: dict[str, Array | float] = {name: values.T for name, values in each.items()}
        found["valence_free_variates"] = np.array(self._bosonic_variates(generator))
        return found

    def variates(self, fields: Array) -> Block:
        """The variates of every valence, along the last axis; and how near each came to a zero."""
        return _stacked([self._variates(field) for field in fields])
