"""φ⁴ theory and the oscillator as Theories."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.lattice.basis import invariant_basis
from sdcv.sampling.chain import Kernel
from sdcv.statistics.subtraction import Fitted
from sdcv.theories.keys import checked_positive, checked_within, parse_size, spelt
from sdcv.theories.protocol import Observable, Theory
from sdcv.theories.scalar.action import Scalar, correlator
from sdcv.theories.scalar.fit import fit_by_momentum
from sdcv.theories.scalar.kernel import ScalarSweep
from sdcv.theories.scalar.oscillator import Oscillator
from sdcv.theories.scalar.variates import composite_variates

MASS2_RANGE = (-100.0, 100.0)
QUARTIC_RANGE = (0.0, 1e3)
SPACING_RANGE = (1e-3, 4.0)
SITES_RANGE = (4, 8192)


@dataclass(frozen=True)
class ScalarTheory(Theory):
    """The zero-momentum correlator of φ⁴ theory."""

    model: Scalar
    family, example = "bosonic", "L20x20_lambda0.5_msq0.1"
    observables = {"scalar": Observable(mass_shape="boson")}

    @classmethod
    def from_key(cls, key: str) -> Self | None:
        if not (match := re.fullmatch(r"L([^_]+)_lambda([^_]+)_msq([^_]+)", key)):
            return None
        mass2 = checked_within("mass2", float(match[3]), MASS2_RANGE)
        quartic = checked_positive("quartic", float(match[2]), QUARTIC_RANGE)
        return cls(Scalar(parse_size(match[1]), mass2, quartic))

    @property
    def key(self) -> str:
        size = "x".join(map(str, self.shape))
        return f"L{size}_lambda{spelt(self.model.quartic)}_msq{spelt(self.model.mass2)}"

    @property
    def shape(self) -> tuple[int, ...]:
        return self.model.shape

    @property
    def attrs(self) -> dict[str, Any]:
        extents = dict(zip(("nt", "nx", "ny"), self.shape, strict=False))
        return {"key": self.key, "mass2": self.model.mass2, "quartic": self.model.quartic} | extents

    @property
    def columns(self) -> Columns:
        return {
            "phi": (("t", "x", "y")[: len(self.shape)], "scalar field φ"),
            "correlator": (("tau",), "observable"),
            "basis": (("variate",), "basis variates F[r], with g = φ"),
            "correlator_variates": (
                ("momentum", "variate"),
                "composite variates, most useful first",
            ),
        }

    def action(self, fields: Array) -> Array:
        return self.model.action(fields)

    def gradient(self, fields: Array) -> Array:
        return self.model.action_gradient(fields)

    def kernel(self) -> Kernel:
        return ScalarSweep(self.model)

    def _observable(self, fields: Array) -> Array:
        return correlator(fields)

    def measure(self, fields: Array, probes: bool = False) -> Block:
        parts = (fields, np.ones_like(fields), self.gradient(fields))
        basis = invariant_basis(*(part[:, None] for part in parts))
        return {"correlator": self._observable(fields), "basis": basis.reshape(len(fields), -1)}

    def ladder(self, observable: str, count: int | None = None) -> Callable[[Array], Block]:
        return lambda phi: {"correlator_variates": composite_variates(phi, self.gradient(phi))}

    def fit_ladder(self, raw: Array, variates: Array, lengths: Sequence[int]) -> Fitted:
        return fit_by_momentum(raw, variates, lengths, self.shape[0])


@dataclass(frozen=True)
class OscillatorTheory(ScalarTheory):
    """The kinetic energy, direct at τ = 0 and virial at τ = 1. The field is φ = x/√a."""

    particle: Oscillator
    example, methods = "N64_lambda24_a0.125", ("dense",)
    observables = {"kinetic": Observable()}

    @classmethod
    def of(cls, sites: int, spacing: float, quartic: float) -> Self:
        """The theory of a checked Oscillator."""
        particle = Oscillator(
            int(checked_positive("sites", sites, SITES_RANGE)),
            checked_positive("spacing", spacing, SPACING_RANGE),
            checked_positive("quartic", quartic, QUARTIC_RANGE),
        )
        return cls(particle.scalar, particle)

    @classmethod
    def from_key(cls, key: str) -> Self | None:
        match = re.fullmatch(r"N([0-9]+)_lambda([^_]+)_a([^_]+)", key)
        return cls.of(int(match[1]), float(match[3]), float(match[2])) if match else None

    @property
    def key(self) -> str:
        particle = self.particle
        return f"N{particle.sites}_lambda{spelt(particle.quartic)}_a{spelt(particle.spacing)}"

    @property
    def result_attrs(self) -> dict[str, Any]:
        particle = self.particle
        own = {"spacing": particle.spacing, "quartic": particle.quartic}
        return {"key": self.key, **own, "exact": particle.exact_kinetic()}

    def _observable(self, fields: Array) -> Array:
        paths, particle = np.sqrt(self.particle.spacing) * fields, self.particle
        return np.stack([particle.direct_kinetic(paths), particle.virial_kinetic(paths)], axis=1)
