"""The four numbers that define a Thirring ensemble, and their limits."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from sdcv.errors import InputError

MIN_EXTENT = 4
MAX_EXTENT = 512
G2_RANGE = (1e-5, 1e3)
MASS_RANGE = (1e-4, 1e2)


def checked_extent(name: str, value: object) -> int:
    """Return a lattice extent as an int, or raise InputError."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    extent = int(value)
    if extent < MIN_EXTENT or extent % 2:
        raise InputError(f"{name} must be even and at least {MIN_EXTENT}, not {extent}")
    if extent > MAX_EXTENT:
        raise InputError(f"{name} = {extent} is past the limit of {MAX_EXTENT}")
    return extent


def checked_positive(name: str, value: object, limits: tuple[float, float]) -> float:
    """Return a coupling or a mass as a float, or raise InputError."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not (math.isfinite(number) and number > 0):
        raise InputError(f"{name} must be positive and finite, not {number:g}")
    low, high = limits
    if not low <= number <= high:
        raise InputError(f"{name} = {number:g} is past the limits, {low:g} to {high:g}")
    return number


@dataclass(frozen=True)
class Parameters:
    """An ``nt`` × ``nx`` lattice, the coupling g² and the bare mass."""

    nt: int
    nx: int
    g2: float
    mass: float

    def __post_init__(self) -> None:
        for name in ("nt", "nx"):
            object.__setattr__(self, name, checked_extent(name, getattr(self, name)))
        for name, limits in (("g2", G2_RANGE), ("mass", MASS_RANGE)):
            object.__setattr__(self, name, checked_positive(name, getattr(self, name), limits))

    @property
    def volume(self) -> int:
        """The number of sites, V."""
        return self.nt * self.nx

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a field A[mu, t, x]; mu = 0 is space and mu = 1 is time."""
        return (2, self.nt, self.nx)

    @property
    def beta(self) -> float:
        """The coefficient 2/g² of -Σ cos A in the action."""
        return 2 / self.g2

    @property
    def block_draws(self) -> int:
        """How many draws to hold at once: enough to hide Python, few enough for the cache."""
        return max(1, 24_000 // (self.volume * max(self.nt, self.nx)))
