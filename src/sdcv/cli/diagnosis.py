"""Other ways to read a user's files, to try when their draws fail the check."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import size_text
from sdcv.pipeline.diagnosis import Trial, likely_cause
from sdcv.pipeline.improve import FailedDraws
from sdcv.pipeline.screen import Draws, screen_chain
from sdcv.pipeline.workers import Workers
from sdcv.readers.form import Reading
from sdcv.readers.layout import Layout
from sdcv.theories.focus import focused
from sdcv.theories.protocol import Suspect, Theory
from sdcv.theories.registry import described, description_of

OTHER_PRECISION = {"f8": "f4", "f4": "f8", "c16": "c8", "c8": "c16"}
"""A raw file does not say its precision, so the other one is a suspect."""
CONFIRMING_SITES = 20_000
"""How many sites of draws may be measured only to confirm which component is time."""
LARGEST_CONFIRMED = 64 * 64
"""On a larger volume, the draws that would confirm it take too long to measure."""


def as_flags(options: Mapping[str, Any]) -> str:
    """Like ``--layout t,x,mu --time-first``."""
    dropped, given = [], []
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if value is None or value is False:
            dropped.append(f"no {flag} and")
        elif value is True:
            given.append(flag)
        else:
            given.append(f"{flag} {value:g}" if isinstance(value, float) else f"{flag} {value}")
    return " ".join(dropped + given)


@dataclass(frozen=True)
class Input:
    """A user's draws, how they were described, and how to read them again."""

    theory: Theory
    reading: Reading
    draws: Sequence[Draws]
    """As they were read."""
    read: Callable[[Theory, Reading], Sequence[Draws]]

    @cached_property
    def chains(self) -> list[Array]:
        """The fields that the check saw."""
        return [
            screen_chain(one, self.theory.space, self.reading.boundary).fields for one in self.draws
        ]

    def _read_as(self, theory: Theory, reading: Reading) -> list[Array]:
        return Input(theory, reading, self.read(theory, reading), self.read).chains

    @property
    def layout(self) -> Layout:
        """The stated one."""
        return Layout.parse(self.theory.space, self.reading.layout, self.reading.time_first)

    def _shift(self, theory: Theory) -> Array | int:
        return theory.space.shift_for(self.reading.boundary)

    def _rearranged(
        self, cause: str, options: Mapping[str, Any], theory: Theory, layout: Layout
    ) -> Trial:
        def convert(draws: Array) -> Array:
            stored = self.layout.stored(draws - self._shift(self.theory))
            return layout.arrange(stored) + self._shift(theory)

        return Trial(Suspect(cause, options, theory, convert), self.chains)

    def _other_precision(self) -> Iterator[Trial]:
        stated = self.reading.dtype or ""
        order, kind = (stated[0], stated[1:]) if stated.startswith(("<", ">")) else ("", stated)
        with suppress(InputError, TypeError, KeyError):
            dtype = order + OTHER_PRECISION[np.dtype(kind or "V").str[1:]]
            chains = self._read_as(self.theory, replace(self.reading, dtype=dtype))
            quoted = f"'{dtype}'" if order else dtype
            yield Trial(Suspect("the precision", {"dtype": quoted}, self.theory), chains)

    def _other_sizes(self) -> Iterator[Trial]:
        if self.theory.action_digest:  # a user's model has no --size
            return
        stated = self.theory.space.extents
        for size in map(size_text, sorted(set(permutations(stated)) - {stated})):
            with suppress(InputError):
                turned = described(description_of(self.theory) | {"size": size})
                turned = focused(turned, next(iter(self.theory.observables)))
                yield self._rearranged(
                    "the size", {"size": size}, turned, replace(self.layout, space=turned.space)
                )

    def conventions(self) -> Iterator[Trial]:
        """Swapped extents, the other precision, each layout, and then the theory's own."""
        yield from self._other_sizes()
        yield from self._other_precision()
        for other in self.layout.variants():
            if other != self.layout:
                options: dict[str, Any] = {"layout": other.text}
                if other.time_first or self.layout.time_first:
                    options["time_first"] = other.time_first
                yield self._rearranged("the layout", options, self.theory, other)
        for suspect in self.theory.diagnosis.conventions(self.reading.boundary):
            yield Trial(suspect, self.chains)

    def can_be_followed(self, trial: Trial) -> bool:
        """Whether the files, read with a trial's options, give its draws. Shapes can forbid it."""
        suspect = trial.suspect
        if not suspect.options.keys() & {"size", "layout", "boundary"}:
            return True
        known = {field.name for field in fields(Reading)} & suspect.options.keys()
        try:
            reading = replace(self.reading, **{name: suspect.options[name] for name in known})
            found = self._read_as(suspect.theory, reading)[0][:1]
        except InputError:
            return False
        assumed = suspect.convert(self.chains[0][:1])
        return np.allclose(np.exp(1j * found), np.exp(1j * assumed))  # angles may differ by 2π

    def likely_cause(self, failure: FailedDraws, workers: Workers) -> str:
        """A few sentences of advice."""
        trials = list(self.conventions())
        return likely_cause(self.theory, failure, trials, as_flags, self.can_be_followed, workers)

    def assumed_convention(self) -> str | None:
        """A note, unless the draws rule out that component 0 is time.

        On a square lattice they never quite do: with the axes exchanged too, that is nearly a
        symmetry.
        """
        space = self.theory.space
        if not space.has_directions:
            return None
        if len(set(space.extents)) > 1 and space.volume <= LARGEST_CONFIRMED:
            swapped = replace(self.layout, time_first=True)
            trial = self._rearranged("the layout", {}, self.theory, swapped)
            while (
                trial.holds
                and trial.stride != 1
                and trial.draws * space.volume < CONFIRMING_SITES / 2
            ):
                trial.test_further()
            if not trial.holds:
                return None
        return (
            f"Note: assumed that component 0 is space, with {self.layout}, which these draws "
            "cannot confirm. If it is time, give --time-first"
        )
