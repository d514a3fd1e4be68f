"""A fitted mass, and the reasons not to trust one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from sdcv.deferred import pd
from sdcv.lattice.arrays import Array
from sdcv.statistics.formatting import with_error
from sdcv.statistics.mass.correlator import Correlator


class Reason(StrEnum):
    """Why a mass is not trusted, in a few words."""

    WRONG_SHAPE = "the correlator does not have the stated symmetry"
    TRANSPOSED = "the data look transposed"
    SHORT_LATTICE = "the lattice is too short for this mass"
    CLOSE_STATE = "an excited state is too close to separate"
    BAD_FIT = "no model fits"
    WEAK_SIGNAL = "the signal is too weak to fix the mass"
    NO_SIGNAL = "there is no signal of a decaying state"
    NO_DECAY = "the correlator does not fall as a state does"
    SHARED_DRAWS = "the chains are not independent"
    CHAINS_DIFFER = "the chains disagree with each other"
    FEW_DRAWS = "there are too few independent draws"


@dataclass(frozen=True)
class Doubt:
    """One reason, with its figures and its cure."""

    reason: Reason
    detail: str
    """With a place like ``{nt}`` for each option, and ``{average}`` for averaging sources."""
    options: Mapping[str, int | str] = field(default_factory=dict)
    """What to give, as a cure."""

    def text(self, as_flags: bool = False) -> str:
        """With its options spelt for the command line, or else for Python."""
        spelt = {
            name: f"--{name.replace('_', '-')} {value}" if as_flags else f"{name}={value!r}"
            for name, value in self.options.items()
        }
        spelt["average"] = "give --average-files" if as_flags else "average them, draw by draw"
        return f"{self.reason}: {self.detail.format(**spelt)}"


@dataclass(frozen=True)
class BestFit:
    """The fit with most weight, of those whose window covers half of the signal."""

    tau: Array
    """The points in its window."""
    curve: Array
    """Its values there."""
    background: Array
    """Its thermal terms and its constant, for every τ up to its last."""
    constant: float = 0.0
    """Its constant, if it has one."""


@dataclass(frozen=True)
class MassFit:
    """A mass per unit of time, with its error and whether it can be quoted."""

    value: float
    error: float
    """``statistical``, ``spread``, ``prior_shift`` and the thermal shift, added in quadrature."""
    p_value: float
    """That of the best fit in a long window, so it tells whether the model describes the data."""
    doubts: tuple[Doubt, ...]
    """Why it is not trusted, the gravest first."""
    models: pd.DataFrame = field(repr=False, compare=False)
    """Each fit with its window, χ² and weight, the heaviest first."""
    statistical: float = field(default=math.nan, repr=False, compare=False)
    spread: float = field(default=math.nan, repr=False, compare=False)
    """Between the models."""
    prior_shift: float = field(default=math.nan, repr=False, compare=False)
    """How far a state close above it could move it, if the data leave room for one."""
    best: BestFit | None = field(default=None, repr=False, compare=False)
    correlator: Correlator | None = field(default=None, repr=False, compare=False)
    """What was fitted."""

    @property
    def trusted(self) -> bool:
        """Whether the mass can be quoted."""
        return not self.doubts

    @property
    def warning(self) -> str:
        """Why it is not trusted and what to do; empty if it is trusted."""
        return ". Also, ".join(doubt.text() for doubt in self.doubts)

    @property
    def reason(self) -> str:
        """The gravest doubt in a few words; empty if it is trusted."""
        return str(self.doubts[0].reason) if self.doubts else ""

    def text(self, as_flags: bool = False) -> str:
        """In one line. Its advice names flags of the command line, or else arguments."""
        shown = with_error(self.value, self.error)
        shown += f", p = {self.p_value:.2g}" if math.isfinite(self.p_value) else ""
        shown += ", with a constant" if self.best and self.best.constant else ""
        warning = ". Also, ".join(doubt.text(as_flags) for doubt in self.doubts)
        return shown + (f", not trusted: {warning}" if warning else "")

    def __str__(self) -> str:
        return self.text()
