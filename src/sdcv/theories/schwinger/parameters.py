"""What defines a Schwinger ensemble, and its limits."""

from dataclasses import dataclass

from sdcv.errors import InputError
from sdcv.theories.keys import MASS_RANGE, checked_extent, checked_positive, checked_within

BETA_RANGE = (1e-3, 1e3)
WILSON_MASS_RANGE = (-2.0, MASS_RANGE[1])
FLAVOURS = {"wilson": 2, "staggered": 1}


@dataclass(frozen=True)
class Parameters:
    """An ``nt`` × ``nx`` lattice, β, the bare mass, and ``wilson`` or ``staggered`` fermions."""

    nt: int
    nx: int
    beta: float
    mass: float
    fermions: str = "wilson"

    def __post_init__(self) -> None:
        if not isinstance(self.fermions, str) or self.fermions not in FLAVOURS:
            raise InputError(f"fermions is 'wilson' or 'staggered', not {self.fermions!r}")
        for name in ("nt", "nx"):
            object.__setattr__(self, name, checked_extent(name, getattr(self, name)))
        object.__setattr__(self, "beta", checked_positive("beta", self.beta, BETA_RANGE))
        if self.fermions == "wilson":
            mass = checked_within("mass", self.mass, WILSON_MASS_RANGE)
        else:
            mass = checked_positive("mass", self.mass, MASS_RANGE)
        object.__setattr__(self, "mass", mass)

    @property
    def volume(self) -> int:
        """The number of sites, V."""
        return self.nt * self.nx

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a field A[mu, t, x]; mu = 0 is space and mu = 1 is time."""
        return (2, self.nt, self.nx)

    @property
    def flavours(self) -> int:
        """The power N of |det D|."""
        return FLAVOURS[self.fermions]
