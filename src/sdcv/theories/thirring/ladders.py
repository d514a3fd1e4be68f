"""Which generator variates are measured, and in which order the fit takes them.

The choices were made once, on ensembles that the study does not use. Each is a function of
g² and m alone, so the count does not depend on the lattice or on the data.

Two variates that gain more are left out on purpose: Langevin on C at ρ near 1, and the heat
bath on C at a second light mass. Rare near-zero modes carry their means, so a fit that has
seen none returns error bars that are too small. Run the coverage study after any change here.
"""

from dataclasses import dataclass
from enum import Enum, auto

from sdcv.generator import functions
from sdcv.generator.functions import DeterminantFunction
from sdcv.generator.ladder import Rung


class Process(Enum):
    """A Markov process that preserves exp(-S). Its generator turns any function into a variate."""

    HEAT_BATH = auto()
    LANGEVIN = auto()


class Function(Enum):
    """The functions of a propagator that have tuned kernels."""

    CORRELATOR = auto()
    PION = auto()
    MATRIX = auto()
    """The fermion's correlators between the plain source and the smeared one."""


@dataclass(frozen=True)
class Smoothing:
    """A valence fermion: links ρU + (1 - ρ)U₀, and the mass m + s g² + k Σ (1 - cos A).

    U₀ is the link at A = 0, and the sum runs over a site's four links.
    """

    rho: float
    local_mass: float
    """k: how much the mass rises where the links are far from A = 0."""
    mass_shift: float
    """s: by how many g² the mass is raised everywhere."""


@dataclass(frozen=True)
class Generated(Rung):
    """A generator applied to a function of a valence fermion."""

    process: Process
    function: Function | DeterminantFunction
    """Of the functions of the determinant, Langevin takes only LOG_DET."""
    valence: Smoothing
    shift: int = 0
    """Take the variate of τ + shift, which costs nothing more."""


@dataclass(frozen=True)
class MassSlope(Rung):
    """A generator on log det(HEAVY) - log det(SEA). That slope in mass is nearly the condensate."""

    process: Process


@dataclass(frozen=True)
class Perturbative(Rung):
    """The paper's leading-order variate, at the mass m + ``mass_shift`` g²."""

    mass_shift: float
    screened: bool = False
    """With the fermion loop's correction to the photon."""


@dataclass(frozen=True)
class Trace(Rung):
    """F[0,0,0] + F[1,1,0], the identity that fixes g²."""


HEAT_BATH, LANGEVIN = Process
CORRELATOR, PION, MATRIX = Function
LOG_DET = functions.log_det
LIGHT, DRESSED = 1 / 8, 1 / 4

SEA = Smoothing(1.0, 0.0, 0.0)
HEAVY = Smoothing(1.0, 0.0, 0.1)
NEAR = Smoothing(0.95, 0.12, 0.0)
WARM = Smoothing(0.9, 0.08, 0.0)
COOL = Smoothing(0.65, 0.12, 0.05)
COLD = Smoothing(0.4, 0.1, 0.125)
PLAIN = Smoothing(0.65, 0.0, 0.15)

CORRELATOR_LADDER: tuple[Rung, ...] = (
    Generated(HEAT_BATH, CORRELATOR, WARM),
    Generated(HEAT_BATH, CORRELATOR, COLD),
    Generated(HEAT_BATH, LOG_DET, PLAIN),
    Generated(HEAT_BATH, CORRELATOR, SEA),
    Generated(HEAT_BATH, LOG_DET, WARM),
    Generated(HEAT_BATH, CORRELATOR, PLAIN),
    Generated(LANGEVIN, CORRELATOR, PLAIN),
    Perturbative(DRESSED, screened=True),
    Generated(HEAT_BATH, CORRELATOR, NEAR),
    Generated(HEAT_BATH, LOG_DET, NEAR),
    Generated(HEAT_BATH, LOG_DET, COOL),
    Generated(LANGEVIN, LOG_DET, PLAIN),
    Perturbative(LIGHT),
    Perturbative(DRESSED),
    Generated(HEAT_BATH, LOG_DET, SEA),
    Generated(LANGEVIN, LOG_DET, HEAVY),
    Generated(HEAT_BATH, CORRELATOR, COOL),
    Trace(),
    Generated(HEAT_BATH, LOG_DET, COLD),
    Generated(LANGEVIN, LOG_DET, SEA),
    Generated(HEAT_BATH, LOG_DET, HEAVY),
    Generated(HEAT_BATH, CORRELATOR, COLD, shift=1),
    Generated(HEAT_BATH, CORRELATOR, COOL, shift=1),
    Generated(HEAT_BATH, CORRELATOR, WARM, shift=1),
    Generated(HEAT_BATH, CORRELATOR, PLAIN, shift=-2),
    Generated(HEAT_BATH, CORRELATOR, WARM, shift=2),
    Generated(HEAT_BATH, CORRELATOR, COLD, shift=-2),
    Generated(HEAT_BATH, CORRELATOR, PLAIN, shift=1),
    Generated(HEAT_BATH, CORRELATOR, COOL, shift=2),
    Generated(HEAT_BATH, CORRELATOR, COOL, shift=-2),
    Generated(LANGEVIN, LOG_DET, NEAR),
    Generated(HEAT_BATH, CORRELATOR, NEAR, shift=1),
    Generated(HEAT_BATH, CORRELATOR, NEAR, shift=-2),
)
PION_LADDER: tuple[Rung, ...] = (
    Generated(HEAT_BATH, PION, SEA),
    Generated(HEAT_BATH, LOG_DET, PLAIN),
    Generated(HEAT_BATH, PION, WARM),
    Generated(HEAT_BATH, LOG_DET, COOL),
    Generated(HEAT_BATH, PION, COOL),
    Generated(HEAT_BATH, PION, COLD),
    Generated(HEAT_BATH, LOG_DET, SEA),
    Generated(HEAT_BATH, LOG_DET, HEAVY),
    Generated(HEAT_BATH, PION, WARM, shift=-1),
    Generated(LANGEVIN, LOG_DET, HEAVY),
    Generated(HEAT_BATH, PION, WARM, shift=-2),
    Generated(HEAT_BATH, PION, COOL, shift=-1),
    Trace(),
    Generated(HEAT_BATH, PION, SEA, shift=-2),
    Generated(HEAT_BATH, PION, COLD, shift=-1),
    Generated(HEAT_BATH, LOG_DET, COLD),
    Generated(HEAT_BATH, PION, WARM, shift=1),
    Generated(HEAT_BATH, PION, SEA, shift=-1),
    Generated(HEAT_BATH, PION, COOL, shift=-2),
    Generated(LANGEVIN, LOG_DET, PLAIN),
    Generated(HEAT_BATH, PION, COLD, shift=-2),
    Generated(HEAT_BATH, PION, WARM, shift=2),
    Generated(HEAT_BATH, PION, SEA, shift=2),
    Generated(HEAT_BATH, LOG_DET, WARM),
)
CONDENSATE_LADDER: tuple[Rung, ...] = (
    MassSlope(HEAT_BATH),
    Generated(HEAT_BATH, LOG_DET, PLAIN),
    MassSlope(LANGEVIN),
    Generated(HEAT_BATH, LOG_DET, WARM),
    Generated(LANGEVIN, LOG_DET, HEAVY),
    Generated(HEAT_BATH, LOG_DET, HEAVY),
    Generated(HEAT_BATH, LOG_DET, COOL),
    Generated(LANGEVIN, LOG_DET, PLAIN),
    Generated(HEAT_BATH, LOG_DET, COLD),
    Trace(),
)


MATRIX_LADDER: tuple[Rung, ...] = tuple(
    Generated(HEAT_BATH, MATRIX, valence) for valence in (WARM, COLD, SEA, PLAIN, NEAR, COOL)
)
"""Each entry of the matrix takes these, and then the plain correlator's ladder."""
