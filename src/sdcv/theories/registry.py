"""The theories that the workflow and the command line know."""

from collections.abc import Mapping
from typing import Any

from sdcv.errors import InputError
from sdcv.theories.keys import parse_size
from sdcv.theories.protocol import Theory
from sdcv.theories.scalar.theory import OscillatorTheory, ScalarTheory
from sdcv.theories.schwinger.theory import SchwingerTheory
from sdcv.theories.thirring.theory import ThirringTheory

THEORIES: dict[str, type[Theory]] = {
    "thirring": ThirringTheory,
    "schwinger": SchwingerTheory,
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


def readable() -> dict[str, type[Theory]]:
    """The theories whose configurations users can bring, the default first."""
    return {name: kind for name, kind in THEORIES.items() if kind.options}


def described(
    values: Mapping[str, Any], missing: str = "needs the key {}", prefix: str = ""
) -> Theory:
    """From ``size``, a theory's options, and ``theory``; None stands for a value not given."""
    name = values.get("theory") or next(iter(readable()))
    kind: Any = readable()[name]
    known = {option for other in readable().values() for option in other.options}
    given = {option: values[option] for option in sorted(known) if values.get(option) is not None}
    if stray := [option for option in given if option not in kind.options]:
        owner = next(other for other, theory in readable().items() if stray[0] in theory.options)
        raise InputError(
            f"{prefix}{stray[0]} is for {prefix}theory {owner}, and the theory is {name}"
        )
    absent = [
        " or ".join(prefix + option for option in choice)
        for choice in (("size",), *kind.required)
        if all(values.get(option) is None for option in choice)
    ]
    if absent:
        raise InputError(missing.format(", ".join(absent)))
    return kind(*parse_size(values["size"]), **given)
