"""A fitted mass, and the reasons not to trust one."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import StrEnum

from sdcv.deferred import pd
from sdcv.lattice.arrays import Array
from sdcv.statistics.formatting import with_error


class Reason(StrEnum):
    """Why a mass is not trusted, in a few words."""

    SHORT_LATTICE = "the lattice is too short for this mass"
    CLOSE_STATE = "an excited state is too close to separate"
    BAD_FIT = "no model fits"
    WEAK_SIGNAL = "the signal is too weak to fix the mass"
    NO_SIGNAL = "there is no signal of a decaying state"
    FEW_DRAWS = "there are too few independent draws"


@dataclass(frozen=True)
class Doubt:
    """One reason, with its figures and its cure."""

    reason: Reason
    detail: str

    def __str__(self) -> str:
        return f"{self.reason}: {self.detail}"


@dataclass(frozen=True)
class BestFit:
    """The fit with most weight."""

    tau: Array
    """The points in its window."""
    curve: Array
    """Its values there."""


@dataclass(frozen=True)
class MassFit:
    """A mass in lattice units, with its error and whether it can be quoted."""

    value: float
    error: float
    """In all: ``statistical``, ``spread`` and the thermal shift, added in quadrature."""
    p_value: float
    """That of the fit with most weight."""
    doubts: tuple[Doubt, ...]
    """Why it is not trusted, the gravest first."""
    models: pd.DataFrame = field(repr=False, compare=False)
    """Each fit with its window, χ² and weight, the heaviest first."""
    statistical: float = field(default=math.nan, repr=False, compare=False)
    spread: float = field(default=math.nan, repr=False, compare=False)
    """Between the models."""
    best: BestFit | None = field(default=None, repr=False, compare=False)

    @property
    def trusted(self) -> bool:
        """Whether the mass can be quoted."""
        return not self.doubts

    @property
    def warning(self) -> str:
        """Why it is not trusted and what to do; empty if it is trusted."""
        return ". Also, ".join(map(str, self.doubts))

    @property
    def reason(self) -> str:
        """The gravest doubt in a few words; empty if it is trusted."""
        return str(self.doubts[0].reason) if self.doubts else ""

    def __str__(self) -> str:
        shown = with_error(self.value, self.error)
        shown += f", p = {self.p_value:.2g}" if math.isfinite(self.p_value) else ""
        return shown + (f", not trusted: {self.warning}" if self.warning else "")
