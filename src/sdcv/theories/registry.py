"""The theories that the workflow and the command line know."""

from sdcv.errors import InputError
from sdcv.theories.protocol import Theory
from sdcv.theories.scalar.theory import OscillatorTheory, ScalarTheory
from sdcv.theories.thirring.theory import ThirringTheory

THEORIES: dict[str, type[Theory]] = {
    "thirring": ThirringTheory,
    "scalar": ScalarTheory,
    "oscillator": OscillatorTheory,
}
FAMILIES = tuple(dict.fromkeys(theory.family for theory in THEORIES.values()))


def theory_of(key: str, family: str | None = None) -> Theory:
    """The theory that a key names. Any other spelling is refused, and told the right one."""
    kinds = [kind for kind in THEORIES.values() if family in (None, kind.family)]
    try:
        theory = next(filter(None, (kind.from_key(key) for kind in kinds)), None)
        if theory is None:
            raise InputError(f"the form is like {' or '.join(kind.example for kind in kinds)}")
    except ValueError as error:
        raise InputError(f"bad ensemble key {key}: {error}") from None
    if theory.key != key:
        raise InputError(f"bad ensemble key {key}: write it as {theory.key}")
    return theory
