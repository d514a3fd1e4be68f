"""The four numbers that define a Thirring ensemble, and their limits."""

from dataclasses import dataclass

from sdcv.theories.keys import MASS_RANGE, checked_extent, checked_positive

G2_RANGE = (1e-5, 1e3)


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
