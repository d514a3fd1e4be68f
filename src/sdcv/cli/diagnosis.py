"""Other ways to read a user's files, to try when their draws fail the check."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Block
from sdcv.pipeline.diagnosis import Trial, likely_cause
from sdcv.pipeline.workers import Workers
from sdcv.readers.form import Reading
from sdcv.readers.layout import Layout
from sdcv.theories.protocol import Theory
from sdcv.theories.suspects import Suspect

OTHER_PRECISION = {"f8": "f4", "f4": "f8", "c16": "c8", "c8": "c16"}
CONFIRMING_SITES = 20_000
"""How many sites of draws may be measured only to confirm which component is time."""
LARGEST_CONFIRMED = 64 * 64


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

    theory: Any
    reading: Reading
    chains: Sequence[Array]
    read: Callable[[Theory, Reading], list[Array]]

    @property
    def layout(self) -> Layout:
        """The stated one."""
        return Layout.parse(self.reading.layout, self.reading.time_first)

    def _shift(self, theory: Theory) -> Array | float:
        return (
            0.0 if self.reading.boundary is None else theory.boundary_shift(self.reading.boundary)
        )

    def _rearranged(
        self, cause: str, options: Mapping[str, Any], theory: Theory, layout: Layout
    ) -> Trial:
        def convert(draws: Array) -> Array:
            stored = self.layout.stored(draws - self._shift(self.theory))
            return layout.arrange(stored, theory.shape) + self._shift(theory)

        return Trial(Suspect(cause, options, theory, convert), self.chains)

    def _other_precision(self) -> Iterator[Trial]:
        stated = self.reading.dtype or ""
        order, kind = (stated[0], stated[1:]) if stated.startswith(("<", ">")) else ("", stated)
        with suppress(InputError, TypeError, KeyError):
            dtype = order + OTHER_PRECISION[np.dtype(kind or "V").str[1:]]
            chains = self.read(self.theory, replace(self.reading, dtype=dtype))
            quoted = f"'{dtype}'" if order else dtype
            yield Trial(Suspect("the precision", {"dtype": quoted}, self.theory), chains)

    def conventions(self) -> Iterator[Trial]:
        """Swapped extents, the other precision, each layout, and then the theory's own."""
        _, nt, nx = self.theory.shape
        if nt != nx:
            turned = replace(self.theory, nt=nx, nx=nt)
            yield self._rearranged("the size", {"size": f"{nx}x{nt}"}, turned, self.layout)
        yield from self._other_precision()
        for other in self.layout.variants():
            if other != self.layout:
                options: dict[str, Any] = {"layout": other.text}
                if other.time_first or self.layout.time_first:
                    options["time_first"] = other.time_first
                yield self._rearranged("the layout", options, self.theory, other)
        for suspect in self.theory.other_conventions(self.reading.boundary):
            yield Trial(suspect, self.chains)

    def can_be_followed(self, trial: Trial) -> bool:
        """Whether the files, read with a trial's options, give its draws. Shapes can forbid it."""
        suspect = trial.suspect
        if not suspect.options.keys() & {"size", "layout", "boundary"}:
            return True
        known = {field.name for field in fields(Reading)} & suspect.options.keys()
        try:
            reading = replace(self.reading, **{name: suspect.options[name] for name in known})
            found = self.read(suspect.theory, reading)[0][:1]
        except InputError:
            return False
        return np.allclose(np.exp(1j * found), np.exp(1j * suspect.convert(self.chains[0][:1])))

    def likely_cause(self, measured: Sequence[Block], workers: Workers) -> str:
        """A few sentences of advice."""
        trials = list(self.conventions())
        return likely_cause(
            self.theory, self.chains, measured, trials, as_flags, self.can_be_followed, workers
        )

    def assumed_convention(self) -> str | None:
        """A note, unless the draws rule out that component 0 is time.

        On a square lattice they never quite do: with the axes exchanged too, that is nearly a
        symmetry.
        """
        _, nt, nx = self.theory.shape
        if nt != nx and nt * nx <= LARGEST_CONFIRMED:
            swapped = replace(self.layout, time_first=True)
            trial = self._rearranged("the layout", {}, self.theory, swapped)
            while (
                trial.holds and trial.stride != 1 and trial.draws * nt * nx < CONFIRMING_SITES / 2
            ):
                trial.test_further()
            if not trial.holds:
                return None
        return (
            f"Note: assumed that component 0 is space, with {self.layout}, which these draws "
            "cannot confirm. If it is time, give --time-first"
        )
