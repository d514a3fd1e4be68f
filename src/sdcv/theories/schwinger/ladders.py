"""Which variates are measured, and in which order each observable's fit takes them.

The choices were made once, on other seeds and sizes than the study's.
"""

from dataclasses import dataclass
from enum import Enum, auto

from sdcv.generator.ladder import Rung
from sdcv.theories.schwinger.parameters import Parameters


class Move(Enum):
    """A constant shift of the field, which a jump adds or takes away."""

    INSTANTON = auto()
    SPACE_TWIST = auto()
    """π/nx on every link in space."""
    TIME_TWIST = auto()


class Function(Enum):
    """What a generator is applied to."""

    PION = auto()
    CONDENSATE = auto()
    LOG_DET = auto()
    CHARGE_SQUARED = auto()
    CHARGE_SIZE = auto()
    ETA = auto()


class Diffusion(Enum):
    """How Langevin's noise on the plaquettes is correlated."""

    PHOTON = auto()
    """As the massive photon, so that all modes relax alike."""
    LOCAL = auto()
    """As independent noise on the links gives."""
    SMOOTH = auto()
    """As the photon, smeared over about one lattice spacing."""


@dataclass(frozen=True)
class Smoothing:
    """A valence fermion on the links A - (1 - ρ) B sin θ, with its mass raised.

    It is raised from zero if it is negative. A valence at a positive mass has no zero modes. One
    that had would have poles that the sea's determinant does not cancel, and variates with no mean.
    """

    rho: float
    mass_shift: float
    mass_shift_times_beta: float


@dataclass(frozen=True)
class Jump(Rung):
    """Barker's generator for ± a move."""

    move: Move
    function: Function
    shift: int = 0
    """Take the variate of τ + shift."""


@dataclass(frozen=True)
class PlaquetteLangevin(Rung):
    """Langevin applied to the mean of cos(harmonic θ)."""

    diffusion: Diffusion
    harmonic: int = 1
    softness: int = 0
    """The power of a factor that keeps only the long wavelengths."""


@dataclass(frozen=True)
class ValenceLangevin(Rung):
    """Langevin applied to LOG_DET or to the CONDENSATE of a valence fermion."""

    valence: Smoothing
    function: Function


INSTANTON, SPACE_TWIST, TIME_TWIST = Move
PION, CONDENSATE, LOG_DET, CHARGE_SQUARED, CHARGE_SIZE, ETA = Function
PHOTON, LOCAL, SMOOTH = Diffusion

HEAVY = Smoothing(1.0, 0.03, 0.15)
LIGHT = Smoothing(0.75, 0.0, 0.05)
COLD = Smoothing(0.35, 0.03, 0.4)

LADDERS: dict[str, tuple[Rung, ...]] = {
    "pion": (
        Jump(INSTANTON, PION),
        ValenceLangevin(LIGHT, CONDENSATE),
        Jump(SPACE_TWIST, LOG_DET),
        Jump(INSTANTON, CHARGE_SQUARED),
        Jump(TIME_TWIST, PION),
        PlaquetteLangevin(PHOTON, softness=1),
        Jump(INSTANTON, CHARGE_SIZE),
        PlaquetteLangevin(PHOTON, softness=4),
        ValenceLangevin(COLD, CONDENSATE),
        Jump(SPACE_TWIST, PION),
        ValenceLangevin(HEAVY, CONDENSATE),
        Jump(TIME_TWIST, LOG_DET),
        Jump(SPACE_TWIST, PION, shift=1),
        ValenceLangevin(LIGHT, LOG_DET),
        PlaquetteLangevin(PHOTON),
        Jump(INSTANTON, CONDENSATE),
        Jump(INSTANTON, LOG_DET),
        ValenceLangevin(COLD, LOG_DET),
        Jump(INSTANTON, PION, shift=-1),
        Jump(INSTANTON, PION, shift=1),
        Jump(TIME_TWIST, CONDENSATE),
        Jump(SPACE_TWIST, PION, shift=-1),
        Jump(SPACE_TWIST, CONDENSATE),
        ValenceLangevin(HEAVY, LOG_DET),
        PlaquetteLangevin(LOCAL),
    ),
    "plaquette": (
        PlaquetteLangevin(PHOTON),
        ValenceLangevin(COLD, LOG_DET),
        Jump(INSTANTON, CHARGE_SQUARED),
        ValenceLangevin(LIGHT, LOG_DET),
        PlaquetteLangevin(PHOTON, softness=2),
        ValenceLangevin(COLD, CONDENSATE),
        Jump(SPACE_TWIST, CONDENSATE),
        ValenceLangevin(HEAVY, LOG_DET),
        ValenceLangevin(HEAVY, CONDENSATE),
        PlaquetteLangevin(PHOTON, harmonic=2),
        PlaquetteLangevin(SMOOTH),
        Jump(TIME_TWIST, LOG_DET),
        PlaquetteLangevin(PHOTON, harmonic=3),
        PlaquetteLangevin(LOCAL),
        Jump(SPACE_TWIST, LOG_DET),
        ValenceLangevin(LIGHT, CONDENSATE),
        PlaquetteLangevin(PHOTON, softness=1),
    ),
    "condensate": (
        Jump(INSTANTON, CONDENSATE),
        ValenceLangevin(HEAVY, CONDENSATE),
        Jump(INSTANTON, CHARGE_SQUARED),
        Jump(SPACE_TWIST, CONDENSATE),
        ValenceLangevin(LIGHT, CONDENSATE),
        Jump(TIME_TWIST, LOG_DET),
        PlaquetteLangevin(PHOTON, softness=4),
        Jump(INSTANTON, CHARGE_SIZE),
        ValenceLangevin(COLD, CONDENSATE),
        ValenceLangevin(LIGHT, LOG_DET),
        Jump(SPACE_TWIST, LOG_DET),
        Jump(INSTANTON, LOG_DET),
        Jump(TIME_TWIST, CONDENSATE),
        PlaquetteLangevin(PHOTON, softness=1),
        ValenceLangevin(COLD, LOG_DET),
        ValenceLangevin(HEAVY, LOG_DET),
        PlaquetteLangevin(PHOTON),
    ),
}


LARGE_EXTENT = 20
"""From this shorter extent on, the pion's own jumps add almost nothing, and one valence gives most
of what three do. Together they would be four fifths of the cost."""


def _pays_when_large(rung: Rung, has_zero_modes: bool) -> bool:
    if isinstance(rung, Jump) and rung.function is PION:
        return has_zero_modes and rung.move is INSTANTON
    return not isinstance(rung, ValenceLangevin) or rung.valence is LIGHT


def _for_large(column: str, has_zero_modes: bool) -> tuple[Rung, ...]:
    return tuple(rung for rung in LADDERS[column] if _pays_when_large(rung, has_zero_modes))


def ladders_at(model: Parameters) -> dict[str, tuple[Rung, ...]]:
    """Those that pay at these parameters. Only a negative Wilson mass can have zero modes."""
    if min(model.nt, model.nx) < LARGE_EXTENT:
        return LADDERS
    return {column: _for_large(column, model.mass < 0) for column in LADDERS}


def changes_the_charge(name: str) -> bool:
    """Whether the rung of this name has mean zero only if the draws weigh Q's sectors rightly."""
    return name.startswith(f"{Jump.__name__}({INSTANTON.name},")
