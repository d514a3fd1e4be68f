"""What the pipeline asks of a theory. Fields come stacked, with draws on axis 0."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Block, Columns
from sdcv.sampling.chain import Kernel
from sdcv.sampling.hmc import HybridMonteCarlo
from sdcv.statistics.ladder_fit import cross_fit
from sdcv.statistics.subtraction import Fitted
from sdcv.theories.suspects import Suspect


@dataclass(frozen=True)
class Observable:
    """A quantity along τ, named ``column``, whose ladder is the column ``<column>_variates``."""

    column: str = "correlator"
    companions: tuple[str, ...] = ()
    """Numbers that are improved with it, each by a ladder of its own."""
    mass_shape: str | None = None
    folder: str = "variates"
    """Where the workflow stores its ladder."""


@dataclass(frozen=True)
class Variates:
    """Quantities (draw, n) whose means are zero.

    ``unseen`` has the same shape. Its mean is the variance from events that are too rare for a
    sample to show, where the theory knows it, and otherwise zero.
    """

    values: Array
    unseen: Array

    @classmethod
    def plain(cls, values: Array) -> "Variates":
        """Variates of whose rare events nothing is known."""
        return cls(values, np.zeros(values.shape))


@dataclass(frozen=True)
class Ladder:
    """The variates for one observable on all draws."""

    fitted: Array
    """(draw, τ, variate) or (draw, variate), most useful first."""
    fixed: Variates | None = None
    """One variate (draw, τ) whose right coefficient is known. It is added before the fit."""


class Estimable:
    """All that the check and the fits need, once the draws are measured."""

    observables: ClassVar[Mapping[str, Observable]] = {"correlator": Observable()}
    """By name, the default first."""
    methods: ClassVar[tuple[str, ...]] = ("dense", "lasso", "generator")
    watched: ClassVar[tuple[str, ...]] = ("correlator",)
    """The columns whose τ_int the check takes."""
    advice = (
        "The gradient may have the wrong sign or parameters, the draws may not be thermalised, "
        "or the fields may be constrained, like unit vectors, which need variates of their own"
    )
    """What to suspect if a variate's mean is not zero."""

    @property
    def attrs(self) -> dict[str, Any]:
        """What every file records of the theory."""
        return {}

    @property
    def result_attrs(self) -> dict[str, Any]:
        """The same for the estimates."""
        return self.attrs

    def settling(self, measured: Block) -> Array | None:
        """A near-normal series that shows an unthermalised start."""
        return None

    def pointed(self, chains: Sequence[Block]) -> Variates | None:
        """The few variates that a wrong parameter breaks most."""
        return None

    def cautions(self, chains: Sequence[Block]) -> list[str]:
        """Warnings about chains that pass the check."""
        return []

    def stored_ladder(self, column: str, chains: Sequence[Block], variates: Block) -> Ladder:
        """A column's ladder, as far as these chains can be trusted to sample its means."""
        return Ladder(variates[f"{column}_variates"])

    def fit_ladder(self, raw: Array, variates: Array, lengths: Sequence[int]) -> Fitted:
        """Subtract a ladder (draw, τ, variate), or one (draw, variate) that every τ shares."""
        return cross_fit(raw, variates, lengths)

    def fit_own(
        self,
        method: str,
        raw: Array,
        basis: Callable[[], Iterator[Array]],
        lengths: Sequence[int],
        **settings: Any,
    ) -> Fitted:
        """Those of ``methods`` that only this theory has. ``basis`` gives blocks of draws."""
        raise NotImplementedError(method)


class Theory(Estimable, ABC):
    """A theory at one point of its parameters."""

    family: ClassVar[str]
    """Its folder in ``results``."""
    example: ClassVar[str]
    field: ClassVar[str] = "phi"
    """The column that holds a field."""
    periodic: ClassVar[bool] = False
    options: ClassVar[Mapping[str, tuple[type, str]]] = {}
    """For a theory that reads users' files: the type and meaning of each parameter but the size."""
    required: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """The options that have no default. Of each inner tuple, one must be given."""

    @classmethod
    def from_key(cls, key: str) -> Self | None:
        """The inverse of ``key``; None for a key of another form."""
        return None

    @property
    @abstractmethod
    def key(self) -> str:
        """The ensemble's name."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The shape of one field."""

    @property
    @abstractmethod
    def columns(self) -> Columns:
        """Every quantity that is stored draw by draw."""

    @abstractmethod
    def action(self, fields: Array) -> Array:
        """S."""

    @abstractmethod
    def gradient(self, fields: Array) -> Array:
        """∂S."""

    @abstractmethod
    def measure(self, fields: Array, probes: bool = False) -> Block:
        """Observables, and the zero-mean ``basis``. Probes are for draws of a doubtful action."""

    @abstractmethod
    def ladder(self, observable: str, count: int | None = None) -> Callable[[Array], Block]:
        """A function from fields to the variates of an observable, or its first ``count``."""

    @property
    def block_draws(self) -> int:
        """How many draws to hold at once."""
        return max(1, 2**16 // math.prod(self.shape))

    @property
    def basis_size(self) -> int:
        """The number of variates in the basis."""
        return math.prod(self.shape)

    def cost(self, stage: str) -> tuple[float, float]:
        """The working bytes of a stage, and its seconds a draw, on one core of an AMD EPYC."""
        return 1e8, 1e-6 * math.prod(self.shape)

    def plain(self, fields: Array) -> Array:
        """The default observable alone: all that one would measure without variates."""
        return self.measure(fields)[next(iter(self.observables.values())).column]

    def invariants(self, fields: Array) -> Array:
        """Local numbers that are the same in every way of writing a draw."""
        return np.sin(fields) if self.periodic else fields

    def boundary_shift(self, boundary: str | Sequence[str]) -> Array:
        """What to add to a draw whose fermions have this boundary, so that they have ours."""
        raise InputError(
            f"{self.key} cannot be read with another boundary: that needs a gauge theory, in which "
            "the links can absorb it"
        )

    def other_conventions(self, boundary: str | Sequence[str] | None) -> Iterator[Suspect]:
        """Ways in which other programs mean the same parameters, to try if the check fails."""
        return iter(())

    def other_parameters(self, measured: Block) -> Iterator[Suspect]:
        """Plausible other parameters, to try if no convention fits."""
        return iter(())

    def kernel(self) -> Kernel:
        """A step of the sampler."""
        action = (lambda f: float(self.action(f[None])[0]), lambda f: self.gradient(f[None])[0])
        return HybridMonteCarlo(lambda field, rng: action, 1.0, self.periodic)

    def start(self, rng: np.random.Generator) -> Array:
        """Where a chain begins."""
        return np.zeros(self.shape)

    def monitor(self, fields: Array) -> Array:
        """Cheap, slow quantities (draw, n), which set the thinning."""
        flat = fields.reshape(len(fields), -1)
        return np.stack([flat.mean(axis=1) ** 2, (flat * flat).mean(axis=1)], axis=1)
